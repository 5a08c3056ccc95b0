"""A limit's share of one month, with its figure spread evenly over its period's days."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal

from masterfile.rules.ulpdt import Granularity, Limit
from ulr_portal.trade_dates import DAY, add_months, add_years, month_end


def period_of(granularity: str, start: date, end: date, day: date) -> tuple[date, date]:
    """The days that count against a plan row on a day."""
    if granularity == Granularity.DAILY:
        return day, day
    if granularity == Granularity.OTHER:
        return start, end
    if granularity == Granularity.ANNUALLY:
        years = day.year - start.year - (add_years(start, day.year - start.year) > day)
        return add_years(start, years), add_years(start, years + 1) - DAY
    return add_months(day, -11 if granularity == Granularity.ROLL_12 else 0), month_end(day)


def plant_limits(
    limits: Iterable[Limit], use_limit_type: str, month: date
) -> Iterator[tuple[Limit, Decimal]]:
    """Those of a type, on the whole plant, that touch the month, each with its value."""
    for limit in limits:
        is_wanted = limit.use_limit_type == use_limit_type and not limit.config_id
        if is_wanted and limit.limitation and limit.start <= month_end(month) and limit.end >= month:
            yield limit, limit.limitation


def month_shares(limits: Iterable[Limit], use_limit_type: str, month: date) -> Iterator[tuple[Decimal, str]]:
    """Each share, with its limit in words."""
    for limit, value in plant_limits(limits, use_limit_type, month):
        first, last = period_of(limit.granularity, limit.start, limit.end, max(month, limit.start))
        yield value * month_end(month).day / ((last - first).days + 1), f"the limit of {limit.words}"
