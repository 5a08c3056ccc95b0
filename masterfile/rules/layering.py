"""Lay newer plan rows over older ones, so that one limitation has one row on any day."""

from collections.abc import Iterable, Iterator
from datetime import date

from masterfile.rules.shares import period_of
from masterfile.rules.spans import Span
from masterfile.rules.ulpdt import Granularity, Limit
from ulr_portal.trade_dates import DAY, add_months, month_end


def parts_of(limit: Limit, holes: Iterable[Span]) -> Iterator[Limit]:
    """What is left of a row outside the holes, as rows that a plan may hold."""
    whole = Span(limit.start, limit.end)
    for piece in whole.without(holes):
        days = piece if piece == whole else _in_whole_periods(limit, piece)
        if not days.is_empty:
            yield limit._replace(start=days.first, end=days.last)


def _in_whole_periods(limit: Limit, piece: Span) -> Span:
    """A figure for a month or a year cannot be shared out, so a part of its period is left off."""
    if limit.granularity == Granularity.DAILY:
        return piece
    first, last = piece
    opening = _period(limit, first)
    if opening.first < first:
        first = opening.last + DAY
    closing = _period(limit, last)
    if last < closing.last:
        last = closing.first - DAY
    return Span(first, last)


def _period(limit: Limit, day: date) -> Span:
    if limit.granularity == Granularity.ROLL_12:
        return Span(add_months(day, 0), month_end(day))
    return Span(*period_of(limit.granularity, limit.start, limit.end, day))
