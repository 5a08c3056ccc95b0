"""Numbers as people and spreadsheets write them. No character is dropped to make one."""

import re
from collections.abc import Iterable
from decimal import Context, Decimal
from enum import Enum, auto

from ulr_portal.sheets import codes
from ulr_portal.sheets.faults import Fault
from ulr_portal.wording import plain, quoted

DIGITS = 15
"""A spreadsheet keeps this many; what follows is float noise."""
DECIMAL_PLACES = 20
_SPREADSHEET = Context(prec=DIGITS)


class DecimalMark(Enum):
    POINT = auto()
    COMMA = auto()
    UNSURE = auto()


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(?:[1-9]\d{{0,2}}(?P<mark>[{thousands} '])\d{{3}}(?:(?P=mark)\d{{3}})*|\d+)"
    return re.compile(rf"[+-]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d{{1,3}})?", re.ASCII)


WITH_POINT, WITH_COMMA = _pattern(".", ","), _pattern(",", ".")


USUAL = re.compile(r"[0-9]{1,9}(?:\.[0-9]{1,6})?")


def decimal_mark(texts: Iterable[str], delimiter: str) -> DecimalMark:
    """Only a semicolon file may use decimal commas. Its own numbers show whether it does."""
    if delimiter != ";":
        return DecimalMark.POINT
    readings = {(point is not None, comma is not None) for point, comma in map(_readings, texts)}
    points, commas = (True, False) in readings, (False, True) in readings
    if points == commas:
        return DecimalMark.UNSURE
    return DecimalMark.POINT if points else DecimalMark.COMMA


def read_number(text: str, mark: DecimalMark) -> Decimal | Fault:
    if USUAL.fullmatch(text) and (mark is DecimalMark.POINT or "." not in text):
        return Decimal(text.rstrip("0").rstrip(".") if "." in text else text)
    point, comma = _readings(text)
    if mark is DecimalMark.UNSURE and point is not None and comma is not None and point != comma:
        message = f"{quoted(text)} could mean {plain(point)} or {plain(comma)}."
        return Fault(
            codes.BAD_NUMBER, message, "Write it with no thousands separator and not three decimals."
        )
    if mark is DecimalMark.POINT and point is None and comma is not None:
        message = f"{quoted(text)} has a decimal comma, and this file's numbers use a point."
        return Fault(codes.BAD_NUMBER, message, f"If you mean {plain(comma)}, write that.")
    number = comma if comma is not None and (mark is DecimalMark.COMMA or point is None) else point
    if number is None:
        leading = WITH_POINT.match(text)
        example = f"such as {leading[0]}" if leading else "with no unit or symbol"
        return Fault(
            codes.BAD_NUMBER, f"{quoted(text)} is not a number.", f"Write the number alone, {example}."
        )
    if abs(number) >= 10**DIGITS or len(plain(number).partition(".")[2]) > DECIMAL_PLACES:
        message = f"{quoted(text)} is too large or too small to be a quantity."
        return Fault(codes.BAD_NUMBER, message, "Check the figure and its unit.")
    return number


def _readings(text: str) -> tuple[Decimal | None, Decimal | None]:
    text = text.replace("\u2212", "-")
    point = re.sub("[, ']", "", text) if WITH_POINT.fullmatch(text) else None
    comma = re.sub("[. ']", "", text).replace(",", ".") if WITH_COMMA.fullmatch(text) else None
    return _rounded(point), _rounded(comma)


def _rounded(digits: str | None) -> Decimal | None:
    return None if digits is None else Decimal(plain(_SPREADSHEET.create_decimal(digits) + 0))
