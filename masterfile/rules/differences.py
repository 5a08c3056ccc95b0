"""A batch's differences, in the compact form that is stored and the form that is shown."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, Self

from masterfile.rules.matching import Change, Difference
from masterfile.rules.ulpdt import ULPDT, Limit, as_text

BEFORE_FIELDS = ("limitation", "start", "end")


def stored(difference: Difference, effective: date) -> list[Any]:
    """[row, change, effective date, replaced rows, then the template's columns]."""
    before = (
        [[as_text(getattr(f.limit, name)) for name in BEFORE_FIELDS] for f in difference.replaces]
        if difference.replaces
        else ()
    )
    takes_effect = as_text(effective) if difference.change in (Change.ADDED, Change.CHANGED) else None
    return [difference.row, difference.change, takes_effect, before, *map(as_text, difference.limit)]


@dataclass(frozen=True)
class Replaced:
    limitation: Decimal
    start: date
    end: date


@dataclass(frozen=True)
class ShownDifference:
    row: int
    change: str
    effective: date | None
    replaces: list[Replaced]
    limit: Limit

    @classmethod
    def from_stored(cls, entry: Sequence[Any]) -> Self:
        row, change, effective, before, *cells = entry
        replaces = [Replaced(Decimal(value), *map(date.fromisoformat, days)) for value, *days in before]
        limit = Limit.from_dict(dict(zip(ULPDT.by_field, cells, strict=True)))
        return cls(row, change, date.fromisoformat(effective) if effective else None, replaces, limit)
