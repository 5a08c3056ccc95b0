"""Operation against the resources in the Master File."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

from masterfile.rules.codes import UNKNOWN_CONFIG, UNKNOWN_RESOURCE
from masterfile.rules.resources import Profile
from ulr_portal.sheets.findings import Finding, Place, Severity
from ulr_portal.wording import grouped, listed
from usage.rules import codes
from usage.rules.operation import Operation, Unit

PMAX_TOLERANCE = Decimal("1.5")
"""Gross output and a cold day can pass PMax. Far above it, the figure is probably in kWh."""


def check_operation(
    read: Operation, profiles: Mapping[str, Profile], mapped: Mapping[str, str]
) -> Iterator[Finding]:
    """`mapped` gives each CEMS unit's resource. Both hold only the SC's own."""
    is_empty = not read.balances and all(
        unit.is_cems and name not in mapped for name, unit in read.units.items()
    )
    for name, unit in read.units.items():
        if unit.is_cems and name not in mapped:
            message, fix = (
                f"The unit {name} is mapped to no resource.",
                "If it is yours, map it and send the file again.",
            )
            yield codes.UNMAPPED_UNIT.at(
                unit.at("unit"), message, fix, severity=Severity.ERROR if is_empty else None
            )
        elif profile := profiles.get(mapped[name] if unit.is_cems else name):
            yield from _hours_fit(unit, profile)
        else:
            yield _unknown(name, unit.at("res_id"))
    for balance, table, number in read.balances.values():
        if balance.res_id not in profiles:
            yield _unknown(balance.res_id, table.place(number, "res_id"))
        elif balance.config_id and not profiles[balance.res_id].config(balance.config_id):
            yield _no_config(profiles[balance.res_id], balance.config_id, table.place(number, "config_id"))


def _hours_fit(unit: Unit, profile: Profile) -> Iterator[Finding]:
    firsts = {hour.config_id: at for at, hour in reversed(unit.hours.items()) if hour.run_time}
    for config_id, at in firsts.items():
        if config_id and not profile.config(config_id):
            yield _no_config(profile, config_id, unit.at("config_id", at))
        elif profile.configs and not config_id:
            message = f"{profile.res_id} is an MSG, and runs with no configuration named, so each start counts once."
            yield codes.CONFIG_MISSING.at(
                unit.at("config_id", at), message, "Give CONFIG_ID to count implied starts."
            )
    at, peak = max(unit.hours.items(), key=lambda pair: pair[1].mwh)
    if profile.pmax and peak.mwh > PMAX_TOLERANCE * profile.pmax:
        message = f"{grouped(peak.mwh)} MWh in an hour is far above the PMax of {grouped(profile.pmax)} MW."
        yield codes.ABOVE_PMAX.at(
            unit.at("load" if unit.is_cems else "mwh", at), message, "Check the unit and the ID."
        )


def _unknown(res_id: str, place: Place) -> Finding:
    return UNKNOWN_RESOURCE.at(
        place, f"{res_id} is not one of this SC's resources.", "Correct the ID on all its rows."
    )


def _no_config(profile: Profile, config_id: str, place: Place) -> Finding:
    known = listed((config.config_id for config in profile.configs), "or")
    return UNKNOWN_CONFIG.at(
        place, f"{profile.res_id} has no configuration {config_id}.", f"Use {known or 'a blank'}."
    )
