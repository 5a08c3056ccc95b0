"""A past year, run with and without the adder."""

import json
from dataclasses import replace
from datetime import date

import pytest

from benchmarks.adders import PEAKER, limit_of, made_up_prices
from ulr_portal.trade_dates import DAY
from usage.rules.back_test import back_test
from usage.rules.case import Allowance, Case
from usage.rules.hours import first_hour, local
from usage.rules.outlook import outlook_on
from usage.rules.prices import Prices
from usage.rules.results import BackTest, Run

NEW_YEAR = date(2026, 1, 1)
MARCH = date(2026, 3, 1)
GAS_PEAKER = replace(PEAKER, levels=(replace(PEAKER.levels[0], energy_cost=5, heat_rate=9),))


def evenings(year, peak_by_month):
    """From January on, one two-hour peak a day."""
    first = first_hour(date(year, 1, 1))
    times = map(local, range(first, first_hour(date(year, len(peak_by_month) + 1, 1))))
    return Prices("N", first, [peak_by_month[t.month - 1] if t.hour in (18, 19) else -100 for t in times])


def run_profit(peak):
    return 2 * (peak * 48 - 1100 - 28 * 38) - 1500


def amounts(result):
    return [month.adders[0].amount for month in result.months]


def test_the_adder_saves_starts_for_the_better_months():
    case = Case(PEAKER, (limit_of("START", 20),))
    result = back_test(case, evenings(2026, [80, 80, 310]), [evenings(2025, [80, 80, 300])], 60)
    assert result.without == Run(20 * run_profit(80), date(2026, 1, 20))
    assert result.with_adder == Run(20 * run_profit(310), date(2026, 3, 20))
    assert result.best_profit == 20 * run_profit(310)
    assert amounts(result)[:2] == [run_profit(300), (run_profit(300) + run_profit(80)) / 2]
    assert result.is_proven
    assert BackTest.from_dict(json.loads(json.dumps(result.as_dict()))) == result


def test_an_adder_that_loses_money_is_reported_as_it_falls():
    case = Case(PEAKER, (limit_of("START", 20),))
    result = back_test(case, evenings(2026, [200, 0, 0]), [evenings(2025, [80, 80, 300])], 60)
    assert result.without.profit == 20 * run_profit(200)
    assert result.with_adder == Run(0, None)


def test_with_nothing_known_the_adder_is_0_and_a_monthly_limit_resumes():
    case = Case(PEAKER, (limit_of("START", 5, "MONTHLY"),))
    result = back_test(case, evenings(2026, [80, 100]), [], 60)
    assert result.without == Run(5 * run_profit(80) + 5 * run_profit(100), date(2026, 1, 5))
    assert amounts(result) == [0, run_profit(80)]


def test_a_daily_limit_does_not_run_out():
    case = Case(PEAKER, (limit_of("START", 1, "DAILY"),))
    result = back_test(case, evenings(2026, [80]), [], 60)
    assert result.without == Run(31 * run_profit(80), None)
    assert amounts(result) == [None]


def test_a_rolling_limit_gets_its_oldest_month_back():
    limit = Allowance("START", "ROLL_12", 2, 12, previous_months=(3, 7, *[0] * 9))
    result = back_test(Case(PEAKER, (limit,)), evenings(2026, [80, 90, 100]), [], 60)
    assert result.with_adder.profit == 2 * run_profit(80) + 3 * run_profit(90) + 7 * run_profit(100)
    assert amounts(result) == [0, run_profit(80), run_profit(90)]


def test_later_prices_cannot_change_an_earlier_months_adder():
    made_up = made_up_prices().values
    year = Prices("N", first_hour(NEW_YEAR), made_up[: 24 * 120 - 1])
    gas = {NEW_YEAR + n * DAY: 3 + n % 5 / 4 for n in range(-365, 120)}
    known = first_hour(MARCH) - year.first_hour
    dearer = replace(year, values=[*year.values[:known], *(3 * price for price in year.values[known:])])
    dearer_gas = {day: price + 2 if day > MARCH else price for day, price in gas.items()}

    def adders(prices, gas):
        # This earlier series runs on into the year under test.
        earlier = Prices("N", first_hour(date(2025, 1, 1)), [*reversed(made_up), *prices.values])
        return amounts(back_test(Case(GAS_PEAKER, (limit_of("START", 30),)), prices, [earlier], 60, gas))

    before = adders(year, gas)
    after = adders(dearer, dearer_gas)
    assert min(before[:3]) > 0
    assert before[:3] == after[:3]
    assert before[3] != after[3]


def test_an_outlook_keeps_the_weekday_and_the_implied_heat_rate():
    first = first_hour(NEW_YEAR)
    year = Prices(
        "N", first, [10 * local(hour).weekday() for hour in range(first, first_hour(date(2026, 4, 1)))]
    )
    gas = {NEW_YEAR + n * DAY: 2 for n in range(90)} | {MARCH: 5}
    outlook = outlook_on(MARCH, Case(GAS_PEAKER, ()), year, [], gas)
    [scenario] = outlook.scenarios
    assert scenario.values == pytest.approx(
        [2.5 * price for price in year.values[first_hour(MARCH) - first :]]
    )
    assert set(outlook.gas.values()) == {5}
