"""The rules that a GRDT must meet, on its own and against the Master File."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import fields, replace
from typing import Any

from masterfile.rules import co_location, codes
from masterfile.rules import grdt_columns as columns
from masterfile.rules.grdt import OFFLINE, Entry, Grdt
from masterfile.rules.grdt_columns import MSG_CONFIG, RESOURCE, STARTUP, TRANSITION
from masterfile.rules.grdt_limits import implied_starts_stay_as_approved, limits_keep_their_standing
from masterfile.rules.grdt_standing import Standing
from masterfile.rules.implied_starts import MOST_CONFIGS, registered_starts, starts_spent
from masterfile.rules.resources import Profile
from masterfile.rules.ulpdt import LimitType
from ulr_portal.sheets.columns import Layout
from ulr_portal.sheets.findings import Finding, in_reading_order
from ulr_portal.wording import grouped, listed


def check_grdt(grdt: Grdt, standings: Mapping[str, Standing], *, known_only: bool = False) -> list[Finding]:
    findings = list(grdt.findings)
    for res_id, entry in grdt.entries.items():
        if known_only and res_id not in standings:
            message = f"{res_id} is not one of your resources, or is with another SC than the first."
            findings.append(
                codes.UNKNOWN_RESOURCE.at(entry.first.at("res_id"), message, "Remove it, or correct the ID.")
            )
            continue
        standing = standings.get(res_id, Standing())
        profile = entry.applied_to(standing.profile or Profile(res_id))
        findings += (finding for rule in RULES for finding in rule(entry, profile, standing))
    return in_reading_order(findings)


IDENTITIES: dict[Layout, Callable[[dict[str, Any]], Hashable]] = {
    RESOURCE: lambda row: row["res_id"],
    MSG_CONFIG: lambda row: row["config_id"],
    STARTUP: lambda row: None if row.get("segment") is None else (row.get("config_id"), row["segment"]),
    TRANSITION: lambda row: (row["source"], row["target"]),
}


def nothing_is_listed_twice(entry: Entry, profile: Profile, standing: Standing) -> Iterator[Finding]:
    for layout, records in entry.tabs.items():
        seen: dict[Hashable, int] = {}
        for record in records:
            identity = IDENTITIES[layout](record.values)
            if identity and (first := seen.setdefault(identity, record.number)) != record.number:
                yield columns.DUPLICATE_ROW.at(
                    record.at("res_id"), f"This repeats row {first}.", "Remove one of them."
                )


def levels_are_in_order(entry: Entry, profile: Profile, standing: Standing) -> Iterator[Finding]:
    for record in (*entry.tabs.get(RESOURCE, ()), *entry.tabs.get(MSG_CONFIG, ())):
        unit: Any = profile.config(record.values.get("config_id", "")) or profile
        if None not in (unit.pmin, unit.pmax) and unit.pmin > unit.pmax:
            message = f"MIN_GEN of {grouped(unit.pmin)} MW is above MAX_GEN of {grouped(unit.pmax)} MW."
            yield codes.MIN_ABOVE_MAX.at(record.at("pmin"), message, "Check both; they may be swapped.")


def only_an_msg_has_up_to_ten_configs(
    entry: Entry, profile: Profile, standing: Standing
) -> Iterator[Finding]:
    records = entry.tabs.get(MSG_CONFIG, [])
    if profile.configs and entry.given.get("is_msg") is False:
        message = f"{entry.res_id} has configurations, and its MSG_YN is N."
        yield columns.NOT_MSG.at(entry.first.at("is_msg"), message, "Use Y, or remove the configurations.")
    distinct = list({record.values["config_id"]: record for record in records}.values())
    if len(distinct) > MOST_CONFIGS:
        message = f"{entry.res_id} has {len(distinct)} configurations, and an MSG may have {MOST_CONFIGS}."
        yield columns.TOO_MANY_CONFIGS.at(
            distinct[MOST_CONFIGS].at("config_id"), message, "Merge or remove some."
        )


def configurations_exist(entry: Entry, profile: Profile, standing: Standing) -> Iterator[Finding]:
    if MSG_CONFIG not in entry.tabs and standing.profile is None:
        return
    known = listed((config.config_id for config in profile.configs), "or")
    for record in (*entry.tabs.get(STARTUP, ()), *entry.tabs.get(TRANSITION, ())):
        for name in ("config_id", "source", "target"):
            if (config_id := record.values.get(name)) not in (None, OFFLINE) and not profile.config(
                config_id
            ):
                fix = f"Use {known}." if known else "Add it on the MSG_CONFIG tab."
                yield codes.UNKNOWN_CONFIG.at(
                    record.at(name), f"{entry.res_id} has no configuration {config_id}.", fix
                )
        if "source" in record.values and record.values["source"] == record.values["target"]:
            yield columns.BAD_TRANSITION.at(
                record.at("target"), "This leads back to where it starts.", "Remove the row."
            )


def implied_starts_fit_the_limits(entry: Entry, profile: Profile, standing: Standing) -> Iterator[Finding]:
    """Guidebook 4.1. A value that is registered already stands, so that a download uploads again."""
    records = [record for record in entry.tabs.get(MSG_CONFIG, ()) if "implied_starts" in record.values]
    types = standing.limit_types
    any_given = any(record.values["implied_starts"] is not None for record in records)
    needs_all = any_given or LimitType.START in (types or ())
    only_others = bool(types) and LimitType.START not in (types or ())
    no_start_limit = entry.given.get("use_limit") is False if types is None else LimitType.START not in types
    for record in records:
        config_id, value, place = (
            record.values["config_id"],
            record.values["implied_starts"],
            record.at("implied_starts"),
        )
        old = standing.profile.config(config_id) if standing.profile else None
        if old and old.implied_starts == value and (value is not None or not any_given):
            continue
        if value is not None and only_others:
            message = f"{entry.res_id} has no START limit, so it has no implied starts."
            yield columns.STARTS_NOT_NEEDED.at(place, message, "Leave the cell blank.", replacement="")
        elif value is not None and value > 1 and no_start_limit:
            message = f"Only a use-limited MSG with a START limit may exceed 1, and {entry.res_id} is none."
            yield columns.STARTS_ABOVE_ONE.at(
                place, message, "Propose the value on the ticket for the start limit."
            )
        elif value is None and needs_all and not only_others:
            fix = "Give every configuration a whole number. Zero is allowed."
            yield columns.STARTS_MISSING.at(place, f"{config_id} has no implied starts.", fix)


def the_isos_fields_are_untouched(entry: Entry, profile: Profile, standing: Standing) -> Iterator[Finding]:
    for name, held in (("sc_id", standing.sc_id), ("use_limit", standing.flagged)):
        if held is not None and entry.given.get(name) not in (None, held):
            right = held if isinstance(held, str) else "NY"[held]
            message = f"Only the ISO sets {RESOURCE.by_field[name].name}."
            yield columns.ISO_ONLY.at(entry.first.at(name), message, f"Put back {right}.", replacement=right)
    registered = [starts for p in (profile, standing.profile) if p and (starts := registered_starts(p))]
    for record in entry.tabs.get(TRANSITION, ()):
        source, target = (
            None if record.values[end] == OFFLINE else record.values[end] for end in ("source", "target")
        )
        derived = [
            starts_spent(r, source, target) for r in registered if {source, target} - {None} <= r.keys()
        ]
        if derived and record.values.get("implied_starts") not in (None, *derived):
            message = f"Only the ISO sets a transition's implied starts. It derives {derived[0]}."
            yield columns.ISO_ONLY.at(
                record.at("implied_starts"), message, "Leave the cell blank.", replacement=""
            )


def hybrid_and_co_located_resources_stay_fit(
    entry: Entry, profile: Profile, standing: Standing
) -> Iterator[Finding]:
    if fault := co_location.hybrid_fault(profile):
        yield co_location.BAD_HYBRID.at(entry.first.at("ver_ngr"), *fault)
    if not standing.acc_area:
        return
    bars = list(co_location.bars(profile, standing.acc_area))
    if standing.profile and standing.profile.pnode != profile.pnode:
        bars += co_location.check_pnode(profile, standing.acc_pnode)
    for bar in bars:
        place = entry.first.at("res_id")
        yield replace(bar, sheet=place.sheet, cell=place.cell, fix="Undo the change, or leave the ACC first.")


RULES = (
    hybrid_and_co_located_resources_stay_fit,
    nothing_is_listed_twice,
    levels_are_in_order,
    only_an_msg_has_up_to_ten_configs,
    configurations_exist,
    implied_starts_fit_the_limits,
    implied_starts_stay_as_approved,
    the_isos_fields_are_untouched,
    limits_keep_their_standing,
)


def carried_over(base: Any, proposed: Any, later: Any) -> Any:
    """`later` with only what `proposed` changes in `base`, so that a change dated ahead is kept."""
    names = [f.name for f in fields(base) if getattr(proposed, f.name) != getattr(base, f.name)]
    changes = {name: getattr(proposed, name) for name in names}
    if "configs" in changes:
        changes["configs"] = tuple(
            carried_over(old, config, ahead)
            if (old := base.config(config.config_id)) and (ahead := later.config(config.config_id))
            else config
            for config in proposed.configs
        )
    return replace(later, **changes)
