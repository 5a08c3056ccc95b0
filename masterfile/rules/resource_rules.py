"""The rules that compare a ULPDT with the resources in the Master File."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from difflib import get_close_matches
from operator import attrgetter

from masterfile.rules import codes
from masterfile.rules.resources import LONG_START_MINUTES, KnownResource, Profile
from masterfile.rules.row_rules import longest_period
from masterfile.rules.ulpdt import PERIODS, Granularity, LimitType, Line
from ulr_portal.sheets.findings import Finding
from ulr_portal.trade_dates import us
from ulr_portal.wording import grouped, listed

READ = attrgetter("sc_id", "res_id", "config_id", "granularity", "min_use_limit", "max_use_limit")
"""What these rules read, beside the start. Values that have passed once are not checked again."""
MOST_SUGGESTIONS = 25
"""Searching for a near ID is slow, and a file with many unknown IDs is the wrong file."""


def check_resources(
    rows: Sequence[Line], resources: Mapping[str, KnownResource], today: date, sc_id: str | None = None
) -> Iterator[Finding]:
    """`resources` holds only what the user may see, so no finding can tell of another company."""
    nearest: dict[str, list[str]] = {}
    passed = set()
    for row in rows:
        if not row.res_id:
            continue
        if resource := resources.get(row.res_id):
            if resource.retired_from:
                yield from is_not_retired(row, resource.retired_from, today)
            if row.use_limit_type == LimitType.ENERGY and (finding := energy_can_bind(row, resource.profile)):
                yield finding
            tenure = resource.tenures[0] if len(resource.tenures) == 1 else None
            stays = row.start and tenure and tenure.first_day <= row.start <= tenure.last_day
            if (values := (*READ(row), stays or row.start)) not in passed:
                findings = [
                    *names_the_right_sc(row, resource, today, sc_id),
                    *names_a_configuration(row, resource.profile),
                    *daily_needs_a_short_start(row, resource.profile),
                    *capacities_match(row, resource.profile),
                ]
                yield from findings
                if not findings:
                    passed.add(values)
            continue
        if row.res_id not in nearest and len(nearest) < MOST_SUGGESTIONS:
            nearest[row.res_id] = get_close_matches(row.res_id, resources, n=1, cutoff=0.8)
        near = nearest.get(row.res_id)
        fix = f"Did you mean {near[0]}?" if near else "Use an ID from your list of resources."
        yield codes.UNKNOWN_RESOURCE.at(row.at("res_id"), f"{row.res_id} is not one of your resources.", fix)


def names_the_right_sc(
    row: Line, resource: KnownResource, today: date, sc_id: str | None
) -> Iterator[Finding]:
    """Guidebook 2.3.2: the SC on the plan's start date. One that took over a running plan may act too."""
    if not (row.sc_id and row.start and resource.tenures):
        return
    right = resource.sc_on(max(row.start, today))
    if right is None:
        message = f"{row.res_id} is not assigned to you on {us(max(row.start, today))}."
        yield codes.WRONG_SC.at(row.at("sc_id"), message, "Check the start date against the resource's page.")
    elif sc_id not in (None, right):
        message = f"{row.res_id} is with {right}, and this upload is for {sc_id}."
        yield codes.WRONG_SC.at(row.at("sc_id"), message, "Send each SC's rows separately.")
    elif row.sc_id not in (right, resource.sc_on(row.start)):
        message = f"The SC of {row.res_id} for this plan is {right}, not {row.sc_id}."
        yield codes.WRONG_SC.at(row.at("sc_id"), message, f"Use {right}.", replacement=right)


def names_a_configuration(row: Line, profile: Profile) -> Iterator[Finding]:
    if row.config_id and not profile.config(row.config_id):
        known = listed((config.config_id for config in profile.configs), "or")
        fix = f"Use {known}, or leave it blank for the whole plant." if known else "Leave the cell blank."
        message = f"{row.res_id} has no configuration {row.config_id}."
        yield codes.UNKNOWN_CONFIG.at(row.at("config_id"), message, fix)


def daily_needs_a_short_start(row: Line, profile: Profile) -> Iterator[Finding]:
    """Guidebook 2.2: the day-ahead market already sees a long-start unit's daily limits."""
    if row.granularity != Granularity.DAILY:
        return
    minutes = profile.longest_startup
    if minutes is None:
        message = f"The start-up time of {row.res_id} is not known, so the rule for DAILY cannot be checked."
        fix = f"Register it. A DAILY limit needs {LONG_START_MINUTES} minutes or less."
        yield codes.STARTUP_UNKNOWN.at(row.at("granularity"), message, fix)
    elif minutes > LONG_START_MINUTES:
        message = (
            f"{row.res_id} takes up to {grouped(minutes)} minutes to start, "
            f"and a DAILY limit needs {LONG_START_MINUTES} or less."
        )
        fix = "Remove the row. Use the daily starts in the GRDT, or bid a daily energy limit."
        yield codes.DAILY_LONG_START.at(row.at("granularity"), message, fix)


def capacities_match(row: Line, profile: Profile) -> Iterator[Finding]:
    """Guidebook 2.3.2: the two capacity levels are the PMin and the PMax."""
    unit = profile.config(row.config_id) if row.config_id else profile
    if unit is None:
        return
    for field, name, registered in (
        ("min_use_limit", "PMin", unit.pmin),
        ("max_use_limit", "PMax", unit.pmax),
    ):
        given = getattr(row, field)
        if given is not None and registered is not None and given != registered:
            message = f"{grouped(given)} MW differs from the registered {name} of {grouped(registered)} MW."
            yield codes.CAPACITY_MISMATCH.at(
                row.at(field), message, f"Use the {name}, or leave the cell blank."
            )


def is_not_retired(row: Line, retired_from: date, today: date) -> Iterator[Finding]:
    if row.start and retired_from <= max(row.start, today):
        message = f"{row.res_id} is retired from {us(retired_from)}."
        fix = "Remove the row, or ask an administrator to reinstate the resource."
        yield codes.RETIRED.at(row.at("res_id"), message, fix)


def energy_can_bind(row: Line, profile: Profile) -> Finding | None:
    """An energy limit above what PMax makes in its period is probably a slip, such as kWh for MWh."""
    unit = profile.config(row.config_id) if row.config_id else profile
    if not (unit and unit.pmax and row.limitation and row.granularity):
        return None
    if not (row.start and row.end and row.start <= row.end):
        return None
    most = unit.pmax * 24 * longest_period(row.granularity, row.start, row.end)
    if row.limitation <= most:
        return None
    message = (
        f"{grouped(row.limitation)} MWh {PERIODS[row.granularity]} can never be reached: "
        f"{grouped(unit.pmax)} MW makes at most {grouped(most)} MWh in the period."
    )
    return codes.NEVER_BINDS.at(
        row.at("limitation"), message, "Check the figure, its unit and the granularity."
    )
