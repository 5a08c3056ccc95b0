"""The rules that a ULPDT must meet on its own, with no Master File at hand."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum
from functools import lru_cache
from operator import attrgetter

from masterfile.rules import codes
from masterfile.rules.ulpdt import PERIODS, Granularity, LimitKey, LimitType, Line, cited_ticket, citing
from ulr_portal.sheets.codes import REQUIRED
from ulr_portal.sheets.findings import Finding, Severity
from ulr_portal.trade_dates import DAY, add_months, add_years, month_end, us
from ulr_portal.wording import counted, grouped


class Stage(StrEnum):
    TICKET = "ticket"
    MASTERFILE = "masterfile"


@dataclass(frozen=True)
class Occasion:
    """When and for what a ULPDT is checked."""

    stage: Stage
    today: date
    ticket: int | None = None
    """The ticket that the file is attached to."""
    fixed: frozenset[LimitKey] = field(default_factory=frozenset)
    """The limitations that are known to be fixed."""

    @property
    def strictness(self) -> Severity:
        return Severity.WARNING if self.stage is Stage.TICKET else Severity.ERROR


def starts_on_month_start(row: Line, occasion: Occasion) -> Iterator[Finding]:
    """Guidebook 2.3.2: only a daily limitation may start inside a month."""
    if row.start and row.start.day != 1 and row.granularity not in (None, Granularity.DAILY):
        fix, nearest = _one_of(row.start, row.start.replace(day=1), month_end(row.start) + DAY)
        message = f"{row.granularity} limits start on the first of a month, not on {us(row.start)}."
        yield codes.START_NOT_MONTH_START.at(row.at("start"), message, fix, replacement=nearest)


def ends_on_month_end(row: Line, occasion: Occasion) -> Iterator[Finding]:
    """Guidebook 2.3.2: only a daily limitation may end inside a month."""
    if row.end and row.end != month_end(row.end) and row.granularity not in (None, Granularity.DAILY):
        fix, nearest = _one_of(row.end, row.end.replace(day=1) - DAY, month_end(row.end))
        message = f"{row.granularity} limits end on the last day of a month, not on {us(row.end)}."
        yield codes.END_NOT_MONTH_END.at(row.at("end"), message, fix, replacement=nearest)


def _one_of(day: date, before: date, after: date) -> tuple[str, str | None]:
    """The fix for a day between two month boundaries. There is a single right answer only close to one."""
    nearest = min(before, after, key=lambda boundary: abs(boundary - day))
    if abs(nearest - day) <= 3 * DAY:
        return f"Use {us(nearest)}.", us(nearest)
    return f"Use {us(before)} or {us(after)}.", None


def runs_forward_and_has_not_ended(row: Line, occasion: Occasion) -> Iterator[Finding]:
    """Guidebook 2.3.2 refuses ended rows; FAQ 7 wants whole years on a ticket, where they are history."""
    if row.start and row.end and row.end < row.start:
        message = f"The plan ends on {us(row.end)}, before it starts on {us(row.start)}."
        yield codes.END_BEFORE_START.at(row.at("end"), message, "Check both dates; they may be swapped.")
    elif row.end and row.end < occasion.today:
        on_ticket = occasion.stage is Stage.TICKET
        fix = "It stays on the ticket as history, and will not be loaded." if on_ticket else "Remove the row."
        message = f"This row ended on {us(row.end)}."
        yield codes.ENDED.at(row.at("end"), message, fix, severity=occasion.strictness)


def starts_by_next_year(row: Line, occasion: Occasion) -> Iterator[Finding]:
    """Guidebook B.1: a limitation is registered for this calendar year or the next."""
    if row.start and row.start.year > occasion.today.year + 1:
        message = (
            f"The plan starts in {row.start.year}; it can start no later than {occasion.today.year + 1}."
        )
        fix = f"Correct the date, or remove the row and file it in {row.start.year - 1}."
        yield codes.BEYOND_NEXT_YEAR.at(row.at("start"), message, fix)


def spans_fitting_months(row: Line, occasion: Occasion) -> Iterator[Finding]:
    """Guidebook B.1: an annual plan runs in twelve-month steps. Guidebook 3.0: status lasts one of them."""
    if not row.start or not row.end or row.end < row.start:
        return
    months = (row.end.year - row.start.year) * 12 + row.end.month - row.start.month + 1
    whole_months = row.start.day == 1 and row.end == month_end(row.end)
    if row.granularity == Granularity.ANNUALLY and whole_months and months % 12:
        end = add_years(row.start, max(1, round(months / 12))) - DAY
        message = f"An ANNUALLY limit covers whole years, and this row covers {counted(months, 'month')}."
        yield codes.ANNUAL_SPAN.at(row.at("end"), message, f"Use {us(end)}, or another granularity.")
    elif row.end >= add_years(row.start, 1):
        message = "This row covers more than twelve months, and use-limited status lasts only twelve."
        yield codes.LONG_SPAN.at(row.at("end"), message, "You may keep the row, but renew each year.")


def has_a_usable_value(row: Line, occasion: Occasion) -> Iterator[Finding]:
    """Guidebook 2.3.2: the limitation is above zero. FAQ 7: a dynamic one may wait for its value."""
    if row.limitation is None:
        if "limitation" in row.faulty:
            return
        if row.key in occasion.fixed:
            message = "LIMITATION is blank, and this limitation is fixed."
            yield REQUIRED.at(row.at("limitation"), message, "Enter the figure from the document.")
        else:
            message = "LIMITATION is blank, so this row waits and is not loaded."
            fix = "That is fine for a dynamic value. Send the figure once you know it."
            yield codes.BLANK_LIMITATION.at(row.at("limitation"), message, fix)
    elif row.limitation <= 0:
        message = f"The limitation is {grouped(row.limitation)}."
        yield codes.NOT_POSITIVE.at(row.at("limitation"), message, "Enter a number above zero.")
    elif row.use_limit_type == LimitType.START and row.limitation % 1:
        message = f"{grouped(row.limitation)} is not a whole number of starts."
        fix = f"Use a whole number, such as {max(1, int(row.limitation))}."
        yield codes.NOT_WHOLE.at(row.at("limitation"), message, fix)


def can_bind(row: Line, occasion: Occasion) -> Iterator[Finding]:
    """A run-hour limit above the hours that its period has is probably a slip."""
    if row.use_limit_type != LimitType.RUNHOURS or not (row.limitation and row.granularity):
        return
    if row.start and row.end and row.start <= row.end:
        hours = 24 * longest_period(row.granularity, row.start, row.end)
        if row.limitation > hours:
            message = (
                f"{grouped(row.limitation)} run-hours {PERIODS[row.granularity]} can never be reached: "
                f"the period has {hours:,} hours."
            )
            yield codes.NEVER_BINDS.at(row.at("limitation"), message, "Check the figure and the granularity.")


@lru_cache(maxsize=4096)
def longest_period(granularity: str, start: date, end: date) -> int:
    """The days in the longest of a row's periods."""
    if granularity == Granularity.DAILY:
        return 1
    if granularity == Granularity.OTHER:
        return (end - start).days + 1
    months = 1 if granularity == Granularity.MONTHLY else 12
    firsts = (first for step in range(4) if (first := add_months(start, step * months)) <= end)
    return max((add_months(first, months) - first).days for first in firsts)


def capacities_in_order(row: Line, occasion: Occasion) -> Iterator[Finding]:
    low, high = row.min_use_limit, row.max_use_limit
    if low is not None and high is not None and low > high:
        message = f"The minimum of {grouped(low)} MW is above the maximum of {grouped(high)} MW."
        yield codes.MIN_ABOVE_MAX.at(row.at("min_use_limit"), message, "Check both; they may be swapped.")


def cites_its_ticket(row: Line, occasion: Occasion) -> Iterator[Finding]:
    """Guidebook 2.3.2: DOC_NAME carries the ticket number."""
    if not row.doc_name:
        return
    cited = cited_ticket(row.doc_name)
    if cited is None or occasion.ticket not in (None, cited):
        message = (
            "DOC_NAME cites no ticket." if cited is None else f"DOC_NAME cites ticket {cited}, not this one."
        )
        words = f'"CIDI ticket {occasion.ticket}"' if occasion.ticket else '"CIDI ticket" and the number'
        yield codes.NO_TICKET_REFERENCE.at(
            row.at("doc_name"),
            message,
            f"Begin it with {words}.",
            replacement=citing(row.doc_name, occasion.ticket) if occasion.ticket else None,
            severity=occasion.strictness,
        )


def other_needs_consultation(row: Line, occasion: Occasion) -> Iterator[Finding]:
    """Guidebook 2.2: the ISO and the SC agree the values of an OTHER limitation."""
    for name, value in (("use_limit_type", row.use_limit_type), ("granularity", row.granularity)):
        if value == "OTHER":
            fix = "Use a standard value if the limit can be translated into one."
            yield codes.NEEDS_CONSULTATION.at(
                row.at(name), "OTHER calls for a consultation with the ISO.", fix
            )


ROW_RULES: dict[tuple[str, ...], tuple[Callable[[Line, Occasion], Iterator[Finding]], ...]] = {
    ("use_limit_type", "granularity", "start", "end"): (
        starts_on_month_start,
        ends_on_month_end,
        runs_forward_and_has_not_ended,
        starts_by_next_year,
        spans_fitting_months,
        other_needs_consultation,
    ),
    ("number",): (has_a_usable_value, can_bind),
    ("min_use_limit", "max_use_limit", "doc_name"): (capacities_in_order, cites_its_ticket),
}
"""By the fields that they read. Values that have passed once are not checked again; `number` means every row."""


def no_overlaps(rows: Sequence[Line]) -> Iterator[Finding]:
    """One limitation has one value on any day."""
    taken: defaultdict[LimitKey, list[tuple[date, date, int]]] = defaultdict(list)
    for row in rows:
        if not (row.start and row.end and row.start <= row.end and (key := row.key)):
            continue
        spans = taken[key]
        index = bisect_right(spans, (row.end, date.max))
        if index and spans[index - 1][1] >= row.start:
            start, end, number = spans[index - 1]
            message = f"Row {number} already sets {key} from {us(start)} to {us(end)}."
            yield codes.OVERLAP.at(row.at("start"), message, "Change the dates, or remove one of the rows.")
        else:
            spans.insert(index, (row.start, row.end, row.number))


def check_rows(rows: Sequence[Line], occasion: Occasion) -> list[Finding]:
    findings: list[Finding] = []
    for fields, rules in ROW_RULES.items():
        passed = set()
        for row, values in zip(rows, map(attrgetter(*fields), rows), strict=True):
            if values not in passed:
                before = len(findings)
                for rule in rules:
                    findings += rule(row, occasion)
                if len(findings) == before:
                    passed.add(values)
    return [*findings, *no_overlaps(rows)]
