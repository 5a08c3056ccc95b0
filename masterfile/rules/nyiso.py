"""NYISO's CLR, ELR and ambient classes, and the check of a day-ahead offer (ICAP manual, Attachment M)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from math import ceil
from typing import Any, NamedTuple

from masterfile.rules.grdt_columns import BAD_VALUE, DUPLICATE_ROW
from ulr_portal.sheets.codes import REQUIRED
from ulr_portal.sheets.columns import Column, Kind, Layout
from ulr_portal.sheets.findings import Finding, error, in_reading_order, warning
from ulr_portal.sheets.tables import Table
from ulr_portal.wording import counted, grouped, listed

SOURCE = "Attachment M"
SHORT_CURVE = error("short-curve", SOURCE, "A curve has fewer than two points")
BELOW_NORMAL = error("emergency-below-normal", SOURCE, "UOL-E is below UOL-N")
BELOW_OBLIGATION = error(
    "below-obligation", SOURCE, "An offer is below the ICAP obligation, as adjusted for the conditions"
)
OFF_CURVE = warning("off-curve", SOURCE, "An offer departs from the registered curve")
OUTSIDE_CURVE = error("outside-curve", "Portal", "A condition lies beyond the curve's ends")
HOURS = error("offer-hours", "Portal", "The rows do not cover the hours 0 to 23 once each")
ENERGY_WITHHELD = error("energy-withheld", SOURCE, "An ELR's UOL-N offers less than its daily energy limit")
IMPOSSIBLE = error(
    "impossible-schedule", SOURCE, "A schedule is above UOL-E, or above an ELR's daily energy limit"
)

ROUNDING = Decimal("0.5")
"""MW. The attachment itself offers 98 for 97.9."""
ELR_HOURS = 4

# fmt: off
CURVE = Layout("Curve", (
    Column("CONDITION", "condition", "Condition", Kind.NUMBER, "Enter the temperature or flow.", required=True),
    Column("UOL_N", "uol_n", "UOL-N (MW)", Kind.NUMBER, "Enter the normal upper limit.", required=True),
    Column("UOL_E", "uol_e", "UOL-E (MW)", Kind.NUMBER, "The emergency upper limit. Blank if it is the normal one."),
))
OFFER = Layout("Offer", (
    Column("HOUR", "hour", "From hour", Kind.NUMBER, "Enter the hour beginning, from 0 to 23.", required=True),
    Column("LAST_HOUR", "last_hour", "To hour", Kind.NUMBER, "For a block of hours: the last one's beginning."),
    Column("CONDITION", "condition", "Forecast condition", Kind.NUMBER, "Needed for an ambient unit."),
    Column("UOL_N", "uol_n", "UOL-N (MW)", Kind.NUMBER, "Enter the normal upper limit.", required=True),
    Column("UOL_E", "uol_e", "UOL-E (MW)", Kind.NUMBER, "Enter the emergency upper limit.", required=True),
    Column("SCHEDULED", "scheduled", "Scheduled (MW)", Kind.NUMBER, "To check a schedule too."),
))
# fmt: on


class Point(NamedTuple):
    condition: Decimal
    uol_n: Decimal
    uol_e: Decimal


@dataclass(frozen=True)
class Registration:
    limited: str
    """CLR, ELR or empty."""
    obligation: Decimal
    daily_mwh: Decimal | None = None
    curve: Sequence[Point] = ()

    def at(self, condition: Decimal) -> Point | None:
        """On the straight line between two points."""
        for low, high in pairwise(self.curve):
            if low.condition <= condition <= high.condition:
                span, part = high.condition - low.condition, condition - low.condition
                return Point(
                    condition,
                    *(round(a + (b - a) * part / span, 3) for a, b in zip(low[1:], high[1:], strict=True)),
                )
        return None


def curve_of(table: Table) -> list[Point]:
    rows = (row for number, row in table.records() if number not in table.faulty)
    return sorted(
        Point(r["condition"], r["uol_n"], r["uol_n"] if r["uol_e"] is None else r["uol_e"]) for r in rows
    )


def _limits_in_order(table: Table, number: int, row: dict[str, Any]) -> Iterator[Finding]:
    if row["uol_n"] < 0:
        yield BAD_VALUE.at(table.place(number, "uol_n"), "UOL-N is negative.", "Use zero or more.")
    elif row["uol_e"] is not None and row["uol_e"] < row["uol_n"]:
        yield BELOW_NORMAL.at(
            table.place(number, "uol_e"), "UOL-E is below UOL-N.", f"Use {grouped(row['uol_n'])} or more."
        )


def check_curve(table: Table) -> Iterator[Finding]:
    seen: dict[Decimal, int] = {}
    for number, row in table.records():
        if number not in table.faulty:
            yield from _limits_in_order(table, number, row)
            if (first := seen.setdefault(row["condition"], number)) != number:
                yield DUPLICATE_ROW.at(
                    table.place(number, "condition"), f"Row {first} has this condition.", "Remove one."
                )
    if len(table.numbers) == 1:
        yield SHORT_CURVE.at(None, "The curve has one point.", "Add another.")


class Block(NamedTuple):
    """A row of the offer, with what the class allows and asks in its hours."""

    hour: int
    last_hour: int
    uol_n: Decimal
    uol_e: Decimal
    scheduled: Decimal | None
    normal: Decimal | None
    emergency: Decimal | None
    obligation: Decimal

    @property
    def hours(self) -> range:
        return range(self.hour, self.last_hour + 1)


def check_offer(table: Table, unit: Registration) -> tuple[list[Block], list[Finding]]:
    blocks, findings = [], list(table.findings)
    for number, row in table.records():
        block = None if number in table.faulty else _block(table, number, row, unit)
        if isinstance(block, Block):
            blocks.append(block)
            findings += [*_limits_in_order(table, number, row), *_block_faults(table, number, block, unit)]
        elif block:
            findings.append(block)
    if blocks and len(blocks) == len(table.numbers):
        findings += _day_faults(blocks, unit)
    return blocks, in_reading_order(findings)


def _block(table: Table, number: int, row: dict[str, Any], unit: Registration) -> Block | Finding:
    first, last = row["hour"], row["hour"] if row["last_hour"] is None else row["last_hour"]
    if first not in range(24) or last not in range(24) or last < first:
        return HOURS.at(
            table.place(number, "hour"), "These are no hours of a day.", "Use 0 to 23, the earlier first."
        )
    if unit.curve and row["condition"] is None:
        return REQUIRED.at(table.place(number, "condition"), "CONDITION is blank.", "Enter the forecast.")
    point = unit.at(row["condition"]) if unit.curve else None
    if unit.curve and not point:
        message = (
            f"The curve runs from {grouped(unit.curve[0].condition)} to {grouped(unit.curve[-1].condition)}."
        )
        return OUTSIDE_CURVE.at(
            table.place(number, "condition"), message, "Check the forecast, or register a longer curve."
        )
    normal, emergency = point[1:] if point else (None, None)
    obligation = (
        unit.obligation
        if point is None
        else min(unit.obligation, point.uol_e if unit.limited else point.uol_n)
    )
    return Block(
        int(first), int(last), row["uol_n"], row["uol_e"], row["scheduled"], normal, emergency, obligation
    )


def _block_faults(table: Table, number: int, block: Block, unit: Registration) -> Iterator[Finding]:
    """A CLR or an ELR meets its obligation with UOL-E, and any other unit with UOL-N."""
    field = "uol_e" if unit.limited else "uol_n"
    if getattr(block, field) < block.obligation - (ROUNDING if unit.curve else 0):
        message = f"The ICAP obligation in these hours is {grouped(block.obligation)} MW."
        yield BELOW_OBLIGATION.at(
            table.place(number, field), message, "Offer at least that, or report a derate."
        )
    for field, capability in (("uol_n", block.normal), ("uol_e", block.emergency)):
        departure = 0 if capability is None else getattr(block, field) - capability
        if capability is not None and (
            departure > ROUNDING or (departure < -ROUNDING and (field, unit.limited) == ("uol_n", "CLR"))
        ):
            yield OFF_CURVE.at(
                table.place(number, field),
                f"The curve gives {grouped(capability)} MW.",
                "Offer what the unit can do.",
            )
    if (block.scheduled or 0) > block.uol_e:
        yield IMPOSSIBLE.at(
            table.place(number, "scheduled"), "The schedule is above UOL-E.", "Ask for a derate."
        )


def _day_faults(blocks: list[Block], unit: Registration) -> Iterator[Finding]:
    covered = [hour for block in blocks for hour in block.hours]
    if wrong := [hour for hour in range(24) if covered.count(hour) != 1]:
        yield HOURS.at(
            None, f"Hour {listed(wrong)} is missing or repeated.", "Give each hour from 0 to 23 once."
        )
    elif unit.limited == "ELR" and (most := unit.daily_mwh):
        offered = sum((block.uol_n * len(block.hours) for block in blocks), Decimal())
        # Poor conditions lower the energy that it owes, as they lower its obligation.
        if offered < (owed := round(most * max(block.obligation for block in blocks) / unit.obligation, 2)):
            message = (
                f"UOL-N offers {grouped(offered)} MWh over the day, and the unit owes {grouped(owed)} MWh."
            )
            yield ENERGY_WITHHELD.at(None, message, "Raise UOL-N in more hours.")
        if (
            scheduled := Decimal(sum(max(block.scheduled or 0, 0) * len(block.hours) for block in blocks))
        ) > most:
            hours = counted(ceil((scheduled - most) / max(block.scheduled or 0 for block in blocks)), "hour")
            message = f"The schedule takes {grouped(scheduled)} MWh, and the daily energy limit is {grouped(most)} MWh."
            yield IMPOSSIBLE.at(None, message, f"Ask for an ELR derate of {hours}.")
