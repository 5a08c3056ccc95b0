"""Future hourly prices, made from past years and forward prices. The method is ours, not CAISO's."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from functools import lru_cache
from statistics import fmean

from masterfile.rules.spans import Span, joined
from ulr_portal.trade_dates import DAY, add_months, add_years, month_end
from usage.rules.forwards import Forward
from usage.rules.hours import day_of, first_hour, local
from usage.rules.prices import Prices, replay

MOST_YEARS = 5
GAS_STANDS_DAYS = 4
"""Gas that is traded on a Friday may price a long weekend."""
PEAK_HOURS = range(6, 22)
SUNDAY = 6


def past_years(uploads: Sequence[Prices], within: Sequence[Span] | None = None) -> list[Prices]:
    """Each whole year in one node's prices, newest first. Of two uploads with an hour, the later has it."""
    by_hour: dict[int, float] = {}
    for prices in uploads:
        by_hour.update(enumerate(prices.values, prices.first_hour))
    runs = joined(map(_whole_days, uploads))
    if within is not None:
        runs = [run.within(days) for run in runs for days in within if run.meets(days)]
    years = [year for run in reversed(runs) for year in _years_in(run)]
    return [
        Prices(uploads[0].node, first_hour(year.first), [by_hour[hour] for hour in _hours(year)])
        for year in years[:MOST_YEARS]
    ]


def _whole_days(prices: Prices) -> Span:
    first = prices.first_day if prices.on(prices.first_day) else prices.first_day + DAY
    last = prices.last_day if prices.on(prices.last_day) else prices.last_day - DAY
    return Span(first, last)


def _years_in(run: Span) -> Iterator[Span]:
    """Counted back from its end, or from its last month's end where that loses no year."""
    stop = run.last + DAY
    month_start = stop.replace(day=1)
    if _count_years(run.first, month_start) == _count_years(run.first, stop):
        stop = month_start
    for back in range(_count_years(run.first, stop)):
        yield Span(add_years(stop, -back - 1), add_years(stop, -back) - DAY)


def _count_years(first: date, stop: date) -> int:
    years = 0
    while add_years(stop, -years - 1) >= first:
        years += 1
    return years


def _hours(days: Span) -> range:
    return range(first_hour(days.first), first_hour(days.last + DAY))


def name_of(year: Prices) -> str:
    if year.first_day.year == year.last_day.year:
        return str(year.first_day.year)
    return f"{year.first_day:%b %Y} to {year.last_day:%b %Y}"


def daily_gas(gas: Mapping[date, float], days: Span) -> dict[date, float]:
    """The price of each day that has one. A day without takes the last one, for a few days."""
    found = {}
    for offset in range((days.last - days.first).days + 1):
        day = days.first + offset * DAY
        recent = (day - back * DAY for back in range(GAS_STANDS_DAYS + 1))
        if traded := next((earlier for earlier in recent if earlier in gas), None):
            found[day] = gas[traded]
    return found


def days_with_gas(gas: Mapping[date, float]) -> list[Span]:
    """The runs of days that have a gas price above zero."""
    if not gas:
        return []
    daily = daily_gas(gas, Span(min(gas), max(gas) + GAS_STANDS_DAYS * DAY))
    return joined(Span(day, day) for day, price in daily.items() if price > 0)


def heat_rates(year: Prices, gas: Mapping[date, float]) -> Prices | None:
    """Each hour's price over its day's gas price. None unless every day has a gas price above zero."""
    daily = daily_gas(gas, Span(year.first_day, year.last_day))
    rates = []
    for hour, price in enumerate(year.values, year.first_hour):
        fuel = daily.get(day_of(hour), 0)
        if fuel <= 0:
            return None
        rates.append(price / fuel)
    return Prices(year.node, year.first_hour, rates)


def forecast(
    past: Prices,
    days: Span,
    factors: Mapping[int, float],
    forwards: Mapping[date, Forward],
    *,
    is_heat_rate: bool = False,
) -> Prices:
    """Replay the past by weekday, turn heat rates into prices, then shift each block to its power forward."""
    # A forward is for a whole month, so whole months are made, and the horizon is cut from them.
    made = Span(days.first.replace(day=1), month_end(days.last)) if forwards else days
    replayed = replay(past, made.first, made.last, factors)
    prices = dict(enumerate(replayed.values, replayed.first_hour))
    if is_heat_rate:
        for hour in prices:
            prices[hour] *= forwards[day_of(hour).replace(day=1)].gas or 0
    if any(forward.peak is not None or forward.off_peak is not None for forward in forwards.values()):
        _shift_blocks(prices, forwards)
    return Prices(past.node, first_hour(days.first), [round(prices[hour], 5) for hour in _hours(days)])


def _shift_blocks(prices: dict[int, float], forwards: Mapping[date, Forward]) -> None:
    blocks = defaultdict(list)
    for hour in prices:
        blocks[day_of(hour).replace(day=1), is_peak(hour)].append(hour)
    for (month, on_peak), hours in blocks.items():
        forward = forwards.get(month, Forward())
        target = forward.peak if on_peak else forward.off_peak
        if target is not None:
            shift = target - fmean(prices[hour] for hour in hours)
            for hour in hours:
                prices[hour] += shift


def is_peak(hour: int) -> bool:
    """The western peak block: 06:00 to 22:00, Monday to Saturday, less six holidays."""
    start = local(hour)
    return (
        start.hour in PEAK_HOURS and start.weekday() != SUNDAY and start.date() not in _holidays(start.year)
    )


@lru_cache(maxsize=64)
def _holidays(year: int) -> frozenset[date]:
    """New Year's, Memorial, Independence, Labor, Thanksgiving and Christmas Day. A Sunday's moves to Monday."""
    fixed = [date(year, 1, 1), date(year, 7, 4), date(year, 12, 25)]
    observed = [day + DAY if day.weekday() == SUNDAY else day for day in fixed]
    memorial = _first_weekday(date(year, 5, 25), 0)
    labor = _first_weekday(date(year, 9, 1), 0)
    thanksgiving = _first_weekday(date(year, 11, 22), 3)
    return frozenset([*observed, memorial, labor, thanksgiving])


def _first_weekday(since: date, weekday: int) -> date:
    return since + (weekday - since.weekday()) % 7 * DAY


def months_of(days: Span) -> list[date]:
    count = (days.last.year - days.first.year) * 12 + days.last.month - days.first.month + 1
    return [add_months(days.first, step) for step in range(count)]
