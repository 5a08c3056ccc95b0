"""Runs of days, and arithmetic on them. Both ends are included."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from ulr_portal.trade_dates import DAY, us


class Span(NamedTuple):
    first: date
    last: date

    def __str__(self) -> str:
        return f"{us(self.first)} to {us(self.last)}"

    @property
    def is_empty(self) -> bool:
        return self.last < self.first

    def holds(self, day: date) -> bool:
        return self.first <= day <= self.last

    def within(self, other: "Span") -> "Span":
        """The days that both have. It is empty if there are none."""
        return Span(max(self.first, other.first), min(self.last, other.last))

    def meets(self, other: "Span") -> bool:
        return not self.within(other).is_empty

    def without(self, holes: Iterable["Span"]) -> list["Span"]:
        """What is left once the holes are cut out, in order."""
        if self.is_empty:
            return []
        pieces = []
        first = self.first
        for hole in sorted(holes):
            if not hole.meets(Span(first, self.last)):
                continue
            if first < hole.first:
                pieces.append(Span(first, hole.first - DAY))
            if hole.last >= self.last:
                return pieces
            first = hole.last + DAY
        pieces.append(Span(first, self.last))
        return pieces


def joined(spans: Iterable[Span]) -> list[Span]:
    """The same days as unbroken runs, in order."""
    runs: list[Span] = []
    for span in sorted(spans):
        if span.is_empty:
            continue
        if runs and span.first - DAY <= runs[-1].last:
            runs[-1] = Span(runs[-1].first, max(runs[-1].last, span.last))
        else:
            runs.append(span)
    return runs
