"""Turn one cell into the value that its column declares."""

import re
import unicodedata
from dataclasses import dataclass
from datetime import UTC, date
from decimal import Decimal
from difflib import get_close_matches
from typing import Any

from ulr_portal.sheets import codes
from ulr_portal.sheets.book import Cell, Unreadable, shown
from ulr_portal.sheets.columns import Column, Kind, squash
from ulr_portal.sheets.dates import DateHabits, read_date
from ulr_portal.sheets.faults import Fault
from ulr_portal.sheets.instants import read_instant
from ulr_portal.sheets.numbers import DIGITS, DecimalMark, read_number
from ulr_portal.wording import listed, quoted

INVISIBLE = re.compile("[\u200b-\u200f\u2060\ufeff\xad\ufffe\uffff\ud800-\udfff]")
SPACES = re.compile(r"[\s\x00-\x1f\x7f]+")
ERROR_VALUE = re.compile(r"#(N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!|#{2,})|Err:\d{3}")


@dataclass(frozen=True)
class Habits:
    """How this file writes dates and numbers."""

    dates: DateHabits
    decimal_mark: DecimalMark


def tidy(cell: Cell) -> str:
    """A cell's text without stray, non-breaking or invisible characters."""
    text = shown(cell)
    if text.isascii() and text.isprintable() and "  " not in text:
        return text.strip()
    return SPACES.sub(" ", INVISIBLE.sub("", unicodedata.normalize("NFC", text))).strip()


def read_value(cell: Cell, column: Column, habits: Habits) -> Any:
    """The value, None for an allowed blank, or a `Fault`."""
    if column.kind is Kind.NUMBER and type(cell) is float and cell.is_integer() and abs(cell) < 10**DIGITS:
        return Decimal(int(cell))
    text = tidy(cell)
    if isinstance(cell, Unreadable) or ERROR_VALUE.fullmatch(text):
        what = "a formula with no saved result" if text.startswith("=") else f"the error {text}"
        fix = "Type the value itself, or recalculate the workbook and save it again."
        return Fault(codes.UNREADABLE_CELL, f"{column.name} holds {what}.", fix)
    if not text:
        return Fault(codes.REQUIRED, f"{column.name} is blank.", column.help) if column.required else None
    if column.kind is Kind.DATE:
        return read_date(cell if isinstance(cell, date) else text, habits.dates)
    if column.kind in (Kind.INSTANT, Kind.GMT):
        return read_instant(
            cell if isinstance(cell, date) else text, habits.dates, UTC if column.kind is Kind.GMT else None
        )
    if column.kind is Kind.NUMBER:
        return read_number(text, habits.decimal_mark if isinstance(cell, str) else DecimalMark.POINT)
    if column.kind is Kind.CHOICE:
        return _read_choice(text, column)
    text = text.upper() if column.kind is Kind.ID else text
    if len(text) > column.max_length:
        message = f"{column.name} has {len(text):,} characters."
        return Fault(codes.TOO_LONG, message, f"Shorten it to {column.max_length} or fewer.")
    return text


def _may_be_a_slip(typed: str, spelling: str) -> bool:
    """Other digits or a prefix change the meaning: ROLL_24 is not ROLL_12, nor BIMONTHLY MONTHLY."""
    has_prefix = typed[0] != spelling[0] and len(typed) > len(spelling)
    return not has_prefix and re.findall(r"\d+", typed) == re.findall(r"\d+", spelling)


def _read_choice(text: str, column: Column) -> str | Fault:
    if (known := column.spellings.get(squash(text))) is not None:
        return known
    assert column.unknown, f"{column.name} declares choices and no rule for other values"
    typed = squash(text[:40])
    near = get_close_matches(typed, column.spellings, cutoff=0.7)
    nearest = {column.spellings[spelling] for spelling in near if _may_be_a_slip(typed, spelling)}
    message = f"{quoted(text)} is not a known {column.label.lower()}."
    if len(nearest) == 1:
        return Fault(column.unknown, message, f"Use {min(nearest)}.", min(nearest))
    return Fault(column.unknown, message, f"Use {listed(column.choices, 'or')}.")
