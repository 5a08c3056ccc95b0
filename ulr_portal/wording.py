"""Counts, lists and quantities as they are written in messages."""

from collections.abc import Iterable
from decimal import Decimal


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(items: Iterable[object], conjunction: str = "and", most: int = 12) -> str:
    words = [str(item) for item in items]
    if len(words) > most:
        words = [*words[:most], f"{len(words) - most:,} more"]
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}" if len(words) > 1 else "".join(words)


def plain(number: Decimal) -> str:
    """A quantity with no exponent and no trailing zeros."""
    return f"{number.normalize():f}"


def grouped(number: Decimal) -> str:
    return f"{number.normalize():,f}"


def quoted(text: str, most: int = 60) -> str:
    return f'"{text[:most]}…"' if len(text) > most else f'"{text}"'


def yes_no(answer: bool | None) -> str:
    return {True: "Yes", False: "No", None: ""}[answer]
