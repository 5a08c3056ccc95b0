"""The prices that could have been expected on a past day, from what was known before it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from ulr_portal.trade_dates import DAY
from usage.rules.case import Case
from usage.rules.hours import first_hour, local
from usage.rules.prices import Prices

DAYS_A_YEAR = 365
FARTHEST_STAND_IN = 14
"""The days by which an earlier year's stand-in may miss the time of year."""


@dataclass(frozen=True)
class Outlook:
    scenarios: list[Prices]
    gas: dict[date, float]


def outlook_on(
    today: date, case: Case, year: Prices, earlier: Sequence[Prices], gas: Mapping[date, float]
) -> Outlook:
    """From `today` to the year's end. Each earlier year is a scenario, and the year's own past is one more."""
    days = [today + n * DAY for n in range((year.last_day - today).days + 1)]
    known_gas = {day: price for day, price in gas.items() if day <= today and case.burns_fuel}
    fuel = {day: price + case.ghg_cost for day, price in known_gas.items()}
    scenarios = []
    for past in earlier:
        known = _whole_days(past, today)
        if sources := _same_season(days, known):
            scenarios.append(_replayed(past, sources, fuel, today))
    if sources := _in_turn(days, _whole_days(year, today)):
        scenarios.append(_replayed(year, sources, fuel, today))
    return Outlook(scenarios, dict.fromkeys(days, known_gas[today]) if today in known_gas else {})


def _whole_days(past: Prices, today: date) -> dict[int, list[date]]:
    """By weekday, the days before today that have every hour's price."""
    by_weekday: dict[int, list[date]] = {}
    day = past.first_day
    while day < today and day <= past.last_day:
        if past.on(day):
            by_weekday.setdefault(day.weekday(), []).append(day)
        day += DAY
    return by_weekday


def _same_season(days: list[date], known: dict[int, list[date]]) -> dict[date, date]:
    """For each day, the same weekday at the nearest time of year. Empty if one has none near enough."""
    sources = {}
    for day in days:
        near = [(_days_apart(day, source), source) for source in known.get(day.weekday(), [])]
        if not near or min(near)[0] > FARTHEST_STAND_IN:
            return {}
        sources[day] = min(near)[1]
    return sources


def _days_apart(day: date, source: date) -> int:
    """In the calendar, whatever their years."""
    apart = (day - source).days % DAYS_A_YEAR
    return min(apart, DAYS_A_YEAR - apart)


def _in_turn(days: list[date], known: dict[int, list[date]]) -> dict[date, date]:
    """The known weeks over and over, the latest first. Empty until every weekday is known."""
    if len(known) < 7:
        return {}
    sources = {}
    for n, day in enumerate(days):
        same_weekday = known[day.weekday()]
        weeks_back = n // 7 % len(same_weekday)
        sources[day] = same_weekday[-1 - weeks_back]
    return sources


def _replayed(past: Prices, sources: dict[date, date], fuel: Mapping[date, float], today: date) -> Prices:
    """A day with a fuel price lends its implied heat rates, which today's fuel price turns back into prices."""
    values = []
    for day, source in sources.items():
        scale = 1.0
        if fuel.get(source, 0) > 0 and fuel.get(today, 0) > 0:
            scale = fuel[today] / fuel[source]
        by_clock = {local(hour).hour: price for hour, price in past.on(source).items()}
        for hour in range(first_hour(day), first_hour(day + DAY)):
            # The day on which clocks go forward has no 2:00, and lends its 1:00.
            values.append(scale * by_clock.get(local(hour).hour, by_clock[1]))
    return Prices(past.node, first_hour(today), values)
