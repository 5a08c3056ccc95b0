"""The check of a day-ahead or real-time offer against a unit's NYISO class (ICAP manual, Attachment M)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from itertools import groupby
from math import ceil
from typing import Any, NamedTuple

from masterfile.rules.grdt_columns import BAD_VALUE
from masterfile.rules.nyiso_classes import (
    ELR_HOURS,
    SOURCE,
    Registration,
    UpperLimits,
    limits_in_order,
    within_pmax,
)
from ulr_portal.sheets.codes import REQUIRED
from ulr_portal.sheets.columns import Column, Kind, Layout
from ulr_portal.sheets.findings import Finding, Place, error, in_reading_order, warning
from ulr_portal.sheets.tables import Table
from ulr_portal.wording import counted, grouped, listed

BELOW_OBLIGATION = error(
    "below-obligation", SOURCE, "A day-ahead offer is below the ICAP obligation, after conditions and derates"
)
UNEXPLAINED = warning("derate-not-given", SOURCE, "A real-time offer is below that obligation")
OFF_CURVE = error(
    "off-curve", SOURCE, "An offer is above the unit's capability, or a CLR's UOL-N is below it"
)
NOT_SUSTAINED = error(
    "limit-not-sustained", SOURCE, "An ELR's daily energy limit cannot keep up its UOL-E for four hours"
)
PARTLY_CHECKED = warning(
    "capability-not-known", "Portal", "The class has no registered limits, so the check is incomplete"
)
UNBOUNDED = error(
    "no-capability", "Portal", "An offer is above the obligation, and neither limits nor PMax are registered"
)
OUTSIDE_CURVE = error("outside-curve", "Portal", "A condition lies beyond the curve's ends")
BAD_DERATE = error("bad-derate", "Portal", "A derate is more than the unit has")
BAD_REDUCTION = error(
    "bad-reduced-limit", SOURCE, "A reduced limit is outside UOL-N to UOL-E, or the unit is no CLR or ELR"
)
HOURS = error("offer-hours", "Portal", "An hour is repeated, or a day-ahead offer lacks one of 0 to 23")
ENERGY_WITHHELD = error(
    "energy-withheld", SOURCE, "An ELR's day-ahead UOL-N offers less than its daily energy limit"
)
IMPOSSIBLE = error(
    "impossible-schedule",
    SOURCE,
    "A schedule is above UOL-E, an ELR's daily energy limit, or a CLR's time limit",
)

# fmt: off
OFFER = Layout("Offer", (
    Column("HOUR", "hour", "From hour", Kind.NUMBER, "Enter the hour beginning, from 0 to 23.", required=True),
    Column("LAST_HOUR", "last_hour", "To hour", Kind.NUMBER, "For a block of hours: the last one's beginning."),
    Column("CONDITION", "condition", "Forecast condition", Kind.NUMBER, "Needed for an ambient unit."),
    Column("UOL_N", "uol_n", "UOL-N (MW)", Kind.NUMBER, "Enter the normal upper limit.", required=True),
    Column("UOL_E", "uol_e", "UOL-E (MW)", Kind.NUMBER, "Enter the emergency upper limit.", required=True),
    Column("SCHEDULED", "scheduled", "Scheduled (MW)", Kind.NUMBER, "To check a schedule too."),
    Column("DERATE", "derate", "Derated by (MW)", Kind.NUMBER, "The capacity that is reported as unavailable."),
    Column("REDUCED_UOL", "reduced_uol", "Reduced limit (MW)", Kind.NUMBER,
           "The limit to which a CLR or an ELR asks to have its schedule cut."),
))
# fmt: on

ZERO = Decimal()
DAY_HOURS = range(24)


class Market(StrEnum):
    DAY_AHEAD = "day_ahead"
    REAL_TIME = "real_time"

    @property
    def label(self) -> str:
        return self.value.replace("_", "-").capitalize()


class Block(NamedTuple):
    """A row of the offer, with what the class allows and asks in its hours, after any derate."""

    hour: int
    last_hour: int
    uol_n: Decimal
    uol_e: Decimal
    scheduled: Decimal | None
    normal: Decimal | None
    emergency: Decimal | None
    obligation: Decimal
    derate: Decimal = ZERO
    reduced_uol: Decimal | None = None

    @property
    def hours(self) -> range:
        return range(self.hour, self.last_hour + 1)

    @property
    def output(self) -> Decimal:
        """The schedule, cut to any reduced limit. Charging gives no energy back."""
        scheduled = max(self.scheduled or ZERO, ZERO)
        return scheduled if self.reduced_uol is None else min(scheduled, self.reduced_uol)


@dataclass(frozen=True)
class OfferRow:
    table: Table
    number: int
    cells: dict[str, Any]

    def at(self, field: str) -> Place:
        return self.table.place(self.number, field)


def check_offer(
    table: Table, unit: Registration, market: Market = Market.DAY_AHEAD
) -> tuple[list[Block], list[Finding]]:
    blocks = []
    findings = list(table.findings)
    for number, cells in table.records():
        if number in table.faulty:
            continue
        row = OfferRow(table, number, cells)
        if unreadable := [*_hours_faults(row), *_condition_faults(row, unit), *_derate_faults(row, unit)]:
            findings += unreadable
            continue
        block = _block(row, unit)
        blocks.append(block)
        findings += _row_faults(row, block, unit, market)
    if blocks and len(blocks) == len(table.numbers):
        findings += _day_faults(blocks, unit, market)
    findings += _what_was_not_checked(blocks, unit)
    return blocks, in_reading_order(findings)


def _last_hour(row: OfferRow) -> Decimal:
    return row.cells["hour"] if row.cells["last_hour"] is None else row.cells["last_hour"]


def _hours_faults(row: OfferRow) -> Iterator[Finding]:
    first = row.cells["hour"]
    last = _last_hour(row)
    if first not in DAY_HOURS or last not in DAY_HOURS or last < first:
        yield HOURS.at(row.at("hour"), "These are no hours of a day.", "Use 0 to 23, the earlier first.")


def _condition_faults(row: OfferRow, unit: Registration) -> Iterator[Finding]:
    if not unit.curve:
        return
    if row.cells["condition"] is None:
        yield REQUIRED.at(row.at("condition"), "CONDITION is blank.", "Enter the forecast.")
    elif unit.at(row.cells["condition"]) is None:
        ends = f"{grouped(unit.curve[0].condition)} to {grouped(unit.curve[-1].condition)}"
        fix = "Check the forecast, or register a longer curve."
        yield OUTSIDE_CURVE.at(row.at("condition"), f"The curve runs from {ends}.", fix)


def _derate_faults(row: OfferRow, unit: Registration) -> Iterator[Finding]:
    derate = row.cells["derate"] or ZERO
    registered = [point.uol_e for point in unit.curve]
    if unit.flat:
        registered.append(unit.flat.uol_e)
    most = max(registered, default=unit.pmax)
    if derate < 0:
        yield BAD_VALUE.at(row.at("derate"), "The derate is negative.", "Give the MW that are unavailable.")
    elif most is not None and derate > most:
        message = f"The unit has {grouped(most)} MW at most."
        yield BAD_DERATE.at(row.at("derate"), message, "Give the MW that are unavailable.")


def _less(megawatts: Decimal, derate: Decimal) -> Decimal:
    return max(megawatts - derate, ZERO)


def _block(row: OfferRow, unit: Registration) -> Block:
    derate = row.cells["derate"] or ZERO
    limits = unit.flat
    obligation = unit.obligation
    if unit.curve and (point := unit.at(row.cells["condition"])):
        limits = UpperLimits(point.uol_n, point.uol_e)
        obligation = min(obligation, getattr(point, unit.obliged_field))
    return Block(
        hour=int(row.cells["hour"]),
        last_hour=int(_last_hour(row)),
        uol_n=row.cells["uol_n"],
        uol_e=row.cells["uol_e"],
        scheduled=row.cells["scheduled"],
        normal=_less(limits.uol_n, derate) if limits else None,
        emergency=_less(limits.uol_e, derate) if limits else None,
        obligation=_less(obligation, derate),
        derate=derate,
        reduced_uol=row.cells["reduced_uol"],
    )


def _row_faults(row: OfferRow, block: Block, unit: Registration, market: Market) -> list[Finding]:
    """A cell gets the first of its faults alone, since the later ones follow from it."""
    found = [
        *limits_in_order(row.table, row.number, row.cells),
        *_within_capability(row, block, unit),
        *within_pmax(row.table, row.number, row.cells, unit.pmax),
        *_elr_sustains_its_limit(row, block, unit),
        *_clr_offers_its_normal_capability(row, block, unit),
        *_meets_obligation(row, block, unit, market),
        *_reduced_limit_is_allowed(row, block, unit),
        *_schedule_is_within_offer(row, block),
    ]
    first_by_cell: dict[str | None, Finding] = {}
    for finding in found:
        first_by_cell.setdefault(finding.cell, finding)
    return list(first_by_cell.values())


def _capability(block: Block, megawatts: Decimal) -> str:
    after = " after the derate" if block.derate else ""
    return f"{grouped(megawatts)} MW in these hours{after}"


def _within_capability(row: OfferRow, block: Block, unit: Registration) -> Iterator[Finding]:
    """Both limits must be achievable, in either market."""
    ceilings = {"uol_n": block.normal, "uol_e": block.emergency}
    for field, ceiling in ceilings.items():
        if ceiling is None and block.derate and unit.pmax is not None:
            ceiling = _less(unit.pmax, block.derate)
        if ceiling is not None and getattr(block, field) > ceiling + unit.tolerance:
            message = f"The unit can reach {_capability(block, ceiling)}."
            yield OFF_CURVE.at(row.at(field), message, "Offer no more than that.")


def _elr_sustains_its_limit(row: OfferRow, block: Block, unit: Registration) -> Iterator[Finding]:
    if unit.limited != "ELR" or not unit.daily_mwh:
        return
    most = unit.daily_mwh / ELR_HOURS
    if block.uol_e > most:
        message = f"{grouped(unit.daily_mwh)} MWh a day keeps up {grouped(most)} MW for {ELR_HOURS} hours."
        yield NOT_SUSTAINED.at(row.at("uol_e"), message, "Offer no more than that.")


def _clr_offers_its_normal_capability(row: OfferRow, block: Block, unit: Registration) -> Iterator[Finding]:
    """Only an ELR may shape its UOL-N. A CLR that lowered it would withhold capacity."""
    if unit.limited != "CLR":
        return
    if block.normal is not None:
        if block.uol_n < block.normal - unit.tolerance:
            message = f"A CLR offers its normal capability, which is {_capability(block, block.normal)}."
            yield OFF_CURVE.at(row.at("uol_n"), message, "Offer that, or give the derate.")
        return
    # The normal capability is not known, but it is above zero and no less than PMin.
    is_too_low = block.uol_n + block.derate <= 0 or block.uol_n + block.derate < (unit.pmin or ZERO)
    if is_too_low:
        message = f"A CLR offers its normal capability, which cannot be as low as {grouped(block.uol_n)} MW."
        yield OFF_CURVE.at(row.at("uol_n"), message, "Offer what it can hold, or give the derate.")


def _meets_obligation(row: OfferRow, block: Block, unit: Registration, market: Market) -> Iterator[Finding]:
    """The obligation is to offer day-ahead, so a real-time offer below it is only warned of."""
    if getattr(block, unit.obliged_field) < block.obligation - unit.tolerance:
        rule = BELOW_OBLIGATION if market == Market.DAY_AHEAD else UNEXPLAINED
        message = f"The ICAP obligation in these hours is {grouped(block.obligation)} MW."
        yield rule.at(row.at(unit.obliged_field), message, "Offer at least that, or give the derate.")


def _reduced_limit_is_allowed(row: OfferRow, block: Block, unit: Registration) -> Iterator[Finding]:
    if block.reduced_uol is None:
        return
    place = row.at("reduced_uol")
    if not unit.limited:
        yield BAD_REDUCTION.at(place, "Only a CLR or an ELR may ask for a reduced limit.", "Leave it blank.")
    elif block.uol_n <= block.uol_e and not block.uol_n <= block.reduced_uol <= block.uol_e:
        fix = f"Use {grouped(block.uol_n)} to {grouped(block.uol_e)} MW."
        yield BAD_REDUCTION.at(place, "A reduced limit lies between the offer's UOL-N and UOL-E.", fix)


def _schedule_is_within_offer(row: OfferRow, block: Block) -> Iterator[Finding]:
    if block.output > block.uol_e:
        yield IMPOSSIBLE.at(row.at("scheduled"), "The schedule is above UOL-E.", "Ask for a derate.")


def _day_faults(blocks: Sequence[Block], unit: Registration, market: Market) -> Iterator[Finding]:
    covered = [hour for block in blocks for hour in block.hours]
    if market == Market.DAY_AHEAD:
        wrong = [hour for hour in DAY_HOURS if covered.count(hour) != 1]
        fault = "missing or repeated"
        fix = "Give each hour from 0 to 23 once."
    else:
        wrong = [hour for hour in DAY_HOURS if covered.count(hour) > 1]
        fault = "repeated"
        fix = "Give each hour once."
    if wrong:
        yield HOURS.at(None, f"Hour {listed(wrong)} is {fault}.", fix)
        return
    if unit.limited == "ELR" and unit.daily_mwh:
        if market == Market.DAY_AHEAD:
            yield from _elr_offers_its_energy(blocks, unit, unit.daily_mwh)
        yield from _schedule_is_within_energy(blocks, unit.daily_mwh)
    if unit.limited == "CLR" and unit.emergency_hours:
        yield from _schedule_is_within_time_limit(blocks, unit.emergency_hours)


def _elr_offers_its_energy(blocks: Sequence[Block], unit: Registration, limit: Decimal) -> Iterator[Finding]:
    """Poor conditions and derates lower the energy that it owes, as they lower its obligation."""
    in_proportion = limit * max(block.obligation for block in blocks) / unit.obligation
    attainable = ZERO
    for block in blocks:
        megawatts = block.obligation if block.normal is None else block.normal
        attainable += megawatts * len(block.hours)
    owed = round(min(in_proportion, attainable), 2)
    offered = sum((block.uol_n * len(block.hours) for block in blocks), ZERO)
    if round(offered, 2) < owed:
        message = f"UOL-N offers {grouped(offered)} MWh over the day, and the unit owes {grouped(owed)} MWh."
        yield ENERGY_WITHHELD.at(None, message, "Raise UOL-N in more hours.")


def _schedule_is_within_energy(blocks: Sequence[Block], limit: Decimal) -> Iterator[Finding]:
    scheduled = sum((block.output * len(block.hours) for block in blocks), ZERO)
    if scheduled > limit:
        hours = ceil((scheduled - limit) / max(block.output for block in blocks))
        message = f"The schedule takes {grouped(scheduled)} MWh, and the daily energy limit is {grouped(limit)} MWh."
        yield IMPOSSIBLE.at(None, message, f"Ask for an ELR derate of {counted(hours, 'hour')}.")


def _schedule_is_within_time_limit(blocks: Sequence[Block], most_hours: Decimal) -> Iterator[Finding]:
    above_normal = {hour for block in blocks if block.output > block.uol_n for hour in block.hours}
    runs = groupby(DAY_HOURS, key=lambda hour: hour in above_normal)
    longest = max((len(list(hours)) for is_above, hours in runs if is_above), default=0)
    if longest > most_hours:
        message = (
            f"The schedule is above UOL-N for {counted(longest, 'hour')} in a row, "
            f"and the unit's limit is {grouped(most_hours)}."
        )
        yield IMPOSSIBLE.at(None, message, "Ask for a reduced limit in some of those hours.")


def _what_was_not_checked(blocks: Sequence[Block], unit: Registration) -> Iterator[Finding]:
    """A stored class may have no limits. Its approval then shows only that it can reach its obligation."""
    if unit.curve or unit.flat or not blocks:
        return
    is_above_obligation = any(block.uol_e > block.obligation for block in blocks)
    fix = "Apply for the class again, with its limits."
    if is_above_obligation and unit.pmax is None:
        message = (
            "Neither the class's limits nor the resource's PMax is known, so nothing supports this offer."
        )
        yield UNBOUNDED.at(None, message, fix)
    elif is_above_obligation or unit.limited == "CLR":
        message = "The class has no registered UOL-N and UOL-E, so the offer could not be held to them."
        yield PARTLY_CHECKED.at(None, message, fix)
