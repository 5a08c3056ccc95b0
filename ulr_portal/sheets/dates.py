"""Dates as people and spreadsheets write them. Slashes are month first."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta

from ulr_portal.sheets import codes
from ulr_portal.sheets.faults import Fault
from ulr_portal.trade_dates import EARLIEST, LATEST, month_end, us
from ulr_portal.wording import quoted

TIME_OF_DAY = re.compile(
    r"(?:T|,? )\d{1,2}:\d{2}(?::\d{2}(?:\.\d+)?)? ?(?:[AP]M)? ?(?:Z|UTC|P[SD]?T|[+-]\d{2}(?::?\d{2})?)?$",
    re.I,
)
YEAR_LAST = re.compile(r"(\d{1,2}) ?([/.-]) ?(\d{1,2}) ?\2 ?(\d{4}|\d{2})")
YEAR_FIRST = re.compile(r"(\d{4})[/.-](\d{1,2})[/.-](\d{1,2})|(\d{4})(\d{2})(\d{2})")
SERIAL = re.compile(r"(\d{5})(?:[.,]\d+)?")
WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
DAY, NAME, YEAR = r"(?P<day>\d{1,2})(?:st|nd|rd|th)?", r"(?P<month>[a-z]{3,9})\.?", r"(?P<year>\d{4}|\d{2})"
NAMED = (
    re.compile(rf"{WEEKDAY}{NAME}[ /-]{DAY}(?:, ?|[ /-]){YEAR}", re.I),
    re.compile(rf"{WEEKDAY}{DAY}[ /-]?{NAME},?[ /-]?{YEAR}", re.I),
)
MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)


@dataclass(frozen=True)
class DateHabits:
    epoch_1904: bool = False
    day_first: str = ""
    """A date in the file that can only be day first."""
    month_first: str = ""


def date_habits(texts: Iterable[str], epoch_1904: bool) -> DateHabits:
    day_first = month_first = ""
    for text in texts:
        if match := YEAR_LAST.fullmatch(TIME_OF_DAY.sub("", text)):
            first, second = int(match[1]), int(match[3])
            if 0 < second <= 12 < first <= 31:
                day_first = day_first or text
            elif 0 < first <= 12 < second <= 31:
                month_first = month_first or text
    return DateHabits(epoch_1904, day_first, month_first)


def read_date(cell: date | str, habits: DateHabits) -> date | Fault:
    if isinstance(cell, date):
        return _checked(us(cell), cell.year, cell.month, cell.day)
    text = TIME_OF_DAY.sub("", cell)
    if match := YEAR_LAST.fullmatch(text):
        first, second, year = int(match[1]), int(match[3]), _year(match[4])
        dotted = match[2] == "." and first <= 12 and second <= 12
        if first != second and (habits.day_first or dotted):
            return _ambiguous(cell, _checked(cell, year, second, first), habits)
        return _checked(cell, year, first, second)
    if match := YEAR_FIRST.fullmatch(text):
        year, month, day = (int(part) for part in match.groups() if part)
        return _checked(cell, year, month, day)
    if match := SERIAL.fullmatch(text):
        epoch = date(1904, 1, 1) if habits.epoch_1904 else date(1899, 12, 30)
        found = epoch + timedelta(days=int(match[1]))
        return _checked(cell, found.year, found.month, found.day)
    for pattern in NAMED:
        if match := pattern.fullmatch(text):
            month = next(
                (n for n, name in enumerate(MONTHS, 1) if name.startswith(match["month"].lower())), 0
            )
            return _checked(cell, _year(match["year"]), month, int(match["day"]))
    return _not_a_date(cell)


def _year(digits: str) -> int:
    return int(digits) + (2000 if len(digits) == 2 else 0)


def _checked(text: str, year: int, month: int, day: int) -> date | Fault:
    if not (EARLIEST.year <= year <= LATEST.year and 1 <= month <= 12 and 1 <= day <= 31):
        return _not_a_date(text)
    last = month_end(date(year, month, 1))
    if day > last.day:
        message = f"{quoted(text)} does not exist: {last:%B %Y} has {last.day} days."
        return Fault(codes.BAD_DATE, message, f"Use {us(last)}.", us(last))
    return date(year, month, day)


def _not_a_date(text: str) -> Fault:
    fix = f"Write it as MM/DD/YYYY, in a year from {EARLIEST.year} to {LATEST.year}."
    return Fault(codes.BAD_DATE, f"{quoted(text)} is not a date.", fix)


def _ambiguous(text: str, as_day_first: date | Fault, habits: DateHabits) -> Fault:
    if text == habits.day_first:
        message = f"{quoted(text)} has the day first, and the portal reads the month first."
    elif habits.day_first:
        message = f"{quoted(text)} is not read, because {quoted(habits.day_first)} in this file is day first."
    else:
        message = f"{quoted(text)} could be day first or month first."
    if habits.day_first and not habits.month_first and isinstance(as_day_first, date):
        iso = as_day_first.isoformat()
        return Fault(codes.AMBIGUOUS_DATE, message, f"For {as_day_first:%B %d}, write {iso}.", iso)
    return Fault(codes.AMBIGUOUS_DATE, message, "Write every date as MM/DD/YYYY or as YYYY-MM-DD.")
