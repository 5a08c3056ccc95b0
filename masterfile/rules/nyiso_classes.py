"""What a NYISO unit registers: its class and its upper operating limits (ICAP manual, Attachment M).

UOL-N is the normal limit, and UOL-E the emergency one. An ambient-dependent unit has a curve of
them. Any other unit's curve is flat, and is given as one row with no condition.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from typing import Any, NamedTuple

from masterfile.rules.grdt_columns import BAD_VALUE, DUPLICATE_ROW
from ulr_portal.sheets.codes import REQUIRED
from ulr_portal.sheets.columns import Column, Kind, Layout
from ulr_portal.sheets.findings import Finding, error
from ulr_portal.sheets.tables import Table
from ulr_portal.wording import grouped

SOURCE = "Attachment M"
SHORT_CURVE = error("short-curve", SOURCE, "An ambient-dependent unit's curve has fewer than two points")
NOT_FLAT = error("curve-not-flat", "Portal", "Any other unit gives a condition, or more than one row")
BELOW_NORMAL = error("emergency-below-normal", SOURCE, "UOL-E is below UOL-N")
NO_EMERGENCY_RANGE = error("no-emergency-range", SOURCE, "A CLR's UOL-E is nowhere above its UOL-N")
NO_NORMAL_RANGE = error("no-normal-range", SOURCE, "A curve's UOL-N is nowhere above zero")
SHORT_OF_OBLIGATION = error("curve-below-obligation", SOURCE, "A curve never reaches the ICAP obligation")
ABOVE_PMAX = error("above-pmax", "Portal", "A curve or an offer is above the resource's PMax")

ROUNDING = Decimal("0.5")
"""MW. The attachment itself offers 98 for 97.9."""
ELR_HOURS = 4

# fmt: off
CURVE = Layout("Curve", (
    Column("CONDITION", "condition", "Condition", Kind.NUMBER,
           "The temperature or flow. Blank if the unit is not ambient-dependent.", needed=True),
    Column("UOL_N", "uol_n", "UOL-N (MW)", Kind.NUMBER, "Enter the normal upper limit.", required=True),
    Column("UOL_E", "uol_e", "UOL-E (MW)", Kind.NUMBER, "The emergency upper limit. Blank if it is the normal one."),
))
# fmt: on


class Point(NamedTuple):
    condition: Decimal
    uol_n: Decimal
    uol_e: Decimal


class UpperLimits(NamedTuple):
    uol_n: Decimal
    uol_e: Decimal


@dataclass(frozen=True)
class Registration:
    limited: str
    """CLR, ELR or empty."""
    obligation: Decimal
    daily_mwh: Decimal | None = None
    curve: Sequence[Point] = ()
    flat: UpperLimits | None = None
    """The limits of a unit that has no curve, if they are known."""
    emergency_hours: Decimal | None = None
    """How long at a time a CLR can stay above its UOL-N. None for no limit."""
    pmin: Decimal | None = None
    pmax: Decimal | None = None

    def at(self, condition: Decimal) -> Point | None:
        """On the straight line between two points."""
        for low, high in pairwise(self.curve):
            if low.condition <= condition <= high.condition:
                span = high.condition - low.condition
                part = condition - low.condition
                uol_n = low.uol_n + (high.uol_n - low.uol_n) * part / span
                uol_e = low.uol_e + (high.uol_e - low.uol_e) * part / span
                return Point(condition, round(uol_n, 3), round(uol_e, 3))
        return None

    @property
    def tolerance(self) -> Decimal:
        """Only a figure that is read off a curve needs rounding."""
        return ROUNDING if self.curve else Decimal()

    @property
    def obliged_field(self) -> str:
        """A CLR or an ELR meets its obligation with UOL-E, and any other unit with UOL-N."""
        return "uol_e" if self.limited else "uol_n"


def _sound_rows(table: Table) -> list[tuple[int, dict[str, Any]]]:
    return [(number, row) for number, row in table.records() if number not in table.faulty]


def _limits_of(row: dict[str, Any]) -> UpperLimits:
    return UpperLimits(row["uol_n"], row["uol_n"] if row["uol_e"] is None else row["uol_e"])


def curve_of(table: Table) -> list[Point]:
    rows = (row for _, row in _sound_rows(table) if row["condition"] is not None)
    return sorted(Point(row["condition"], *_limits_of(row)) for row in rows)


def flat_limits_of(table: Table) -> UpperLimits | None:
    """None unless the table is one sound row with no condition."""
    rows = _sound_rows(table)
    if not rows or any(check_flat_curve(table)):
        return None
    _, row = rows[0]
    return _limits_of(row)


def limits_in_order(table: Table, number: int, row: dict[str, Any]) -> Iterator[Finding]:
    if row["uol_n"] < 0:
        yield BAD_VALUE.at(table.place(number, "uol_n"), "UOL-N is negative.", "Use zero or more.")
    elif row["uol_e"] is not None and row["uol_e"] < row["uol_n"]:
        fix = f"Use {grouped(row['uol_n'])} or more."
        yield BELOW_NORMAL.at(table.place(number, "uol_e"), "UOL-E is below UOL-N.", fix)


def check_curve(table: Table) -> Iterator[Finding]:
    """The shape of an ambient-dependent unit's curve."""
    seen: dict[Decimal, int] = {}
    for number, row in _sound_rows(table):
        yield from limits_in_order(table, number, row)
        place = table.place(number, "condition")
        if row["condition"] is None:
            yield REQUIRED.at(place, "CONDITION is blank.", "Enter the temperature or flow.")
        elif (first := seen.setdefault(row["condition"], number)) != number:
            yield DUPLICATE_ROW.at(place, f"Row {first} has this condition.", "Remove one.")
    if len(table.numbers) == 1:
        yield SHORT_CURVE.at(None, "The curve has one point.", "Add another.")


def check_flat_curve(table: Table) -> Iterator[Finding]:
    """The shape of any other unit's."""
    rows = _sound_rows(table)
    for number, row in rows:
        yield from limits_in_order(table, number, row)
    message = "The request names no ambient condition, so the limits are the same in all conditions."
    fix = "Give one row and leave its condition blank, or name the condition in the request."
    if len(table.numbers) > 1:
        yield NOT_FLAT.at(None, message, fix)
    elif rows and rows[0][1]["condition"] is not None:
        yield NOT_FLAT.at(table.place(table.numbers[0], "condition"), message, fix)


def check_capability(table: Table, unit: Registration) -> Iterator[Finding]:
    """A well-formed curve, against the class that is asked for and the resource."""
    rows = _sound_rows(table)
    for number, row in rows:
        yield from within_pmax(table, number, row, unit.pmax)
    limits = [_limits_of(row) for _, row in rows]
    highest = max(getattr(point, unit.obliged_field) for point in limits)
    if all(point.uol_n == 0 for point in limits):
        yield NO_NORMAL_RANGE.at(
            None, "UOL-N is zero throughout.", "Give what the unit can hold continuously."
        )
    elif unit.limited == "CLR" and all(point.uol_e == point.uol_n for point in limits):
        message = "A CLR can go above its UOL-N, and this UOL-E is never higher."
        yield NO_EMERGENCY_RANGE.at(None, message, "Give its UOL-E, or choose another class.")
    elif highest < unit.obligation - unit.tolerance:
        name = "UOL-E" if unit.limited else "UOL-N"
        message = (
            f"{name} reaches {grouped(highest)} MW, and the ICAP obligation is {grouped(unit.obligation)} MW."
        )
        yield SHORT_OF_OBLIGATION.at(None, message, "Correct the limits or the obligation.")


def within_pmax(table: Table, number: int, row: dict[str, Any], pmax: Decimal | None) -> Iterator[Finding]:
    if pmax is None:
        return
    for field in ("uol_n", "uol_e"):
        if row[field] is not None and row[field] > pmax:
            message = f"The resource's PMax is {grouped(pmax)} MW."
            yield ABOVE_PMAX.at(
                table.place(number, field), message, "Use no more, or correct PMax with a GRDT."
            )
