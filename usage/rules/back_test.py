"""A past year run twice: bidding at cost, and bidding with an adder that knows nothing of the future."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

from masterfile.rules.ulpdt import Granularity
from ulr_portal.trade_dates import DAY, add_months, us
from usage.rules.case import Allowance, Case
from usage.rules.dispatch.following import Follower
from usage.rules.dispatch.problem import caps_of, hour_in, modeled_limits, problem_of
from usage.rules.dispatch.solving import OnStep, solve_together, unheard
from usage.rules.hours import day_of
from usage.rules.opportunity import best_and_adders, unpriced_adders
from usage.rules.outlook import outlook_on
from usage.rules.prices import Prices
from usage.rules.results import Adder, BackTest, MonthAdders, Run, mean_adders

OVERLAP_DAYS = 2
"""A month is dispatched with this many days before it, so that a run in progress goes on."""
EARLIER_MONTHS = 11
"""How many months of a rolling window lie before its last."""


def back_test(
    case: Case,
    year: Prices,
    earlier: Sequence[Prices],
    seconds: float,
    gas: Mapping[date, float] | None = None,
    on_step: OnStep = unheard,
) -> BackTest:
    """The case's limits are dated to `year`, with their full amounts. Its margin only shapes the adders."""
    test = _Test(case, year, earlier, seconds, gas or {}, on_step)
    without = Follower(test.problem, test.daily_caps)
    with_adder = Follower(test.problem, test.daily_caps)
    months = []
    day = year.first_day
    while day <= year.last_day:
        adders = test.adders_on(day, with_adder)
        months.append(MonthAdders(day.replace(day=1), adders))
        test.run_month(day, without, ())
        test.run_month(day, with_adder, adders)
        day = add_months(day, 1)
    [best] = solve_together([test.problem], seconds, test.saying("Finding the best schedule in hindsight"))
    adders_are_proven = all(adder.proven for month in months for adder in month.adders)
    return BackTest(
        first_day=year.first_day,
        last_day=year.last_day,
        without=_run_of(without, year),
        with_adder=_run_of(with_adder, year),
        best_profit=round(best.profit, 2),
        months=tuple(months),
        is_proven=best.is_proven and adders_are_proven and test.dispatch_is_proven,
    )


def _run_of(unit: Follower, year: Prices) -> Run:
    runs_out = None if unit.ran_out is None else day_of(year.first_hour + unit.ran_out)
    return Run(round(unit.profit, 2), runs_out)


class _Test:
    def __init__(
        self,
        case: Case,
        year: Prices,
        earlier: Sequence[Prices],
        seconds: float,
        gas: Mapping[date, float],
        on_step: OnStep,
    ) -> None:
        self.case = case
        self.year = year
        self.earlier = earlier
        self.seconds = seconds
        self.gas = gas
        self.on_step = on_step
        self.problem = problem_of(replace(case, margin=0), year, gas)
        daily = [limit for limit in modeled_limits(case) if limit.granularity == Granularity.DAILY]
        self.daily_caps = [cap for limit in daily for cap in caps_of(limit, year)]
        self.dispatch_is_proven = True

    def saying(self, phrase: str) -> OnStep:
        return lambda step: self.on_step(phrase)

    def adders_on(self, day: date, unit: Follower) -> tuple[Adder, ...]:
        """The mean over the scenarios that were known on the day. With none, every adder is 0."""
        outlook = outlook_on(day, self.case, self.year, self.earlier, self.gas)
        case = replace(self.case, limits=tuple(self.left_on(day, limit, unit) for limit in self.case.limits))
        if not outlook.scenarios:
            hour = hour_in(self.year, day)
            rest = Prices(self.year.node, self.year.first_hour + hour, self.year.values[hour:])
            return tuple(
                one if one.reason else replace(one, amount=0.0) for one in unpriced_adders(case, rest)
            )
        on_step = self.saying(f"Pricing the limits on {us(day)}")
        by_scenario = []
        for prices in outlook.scenarios:
            problem = problem_of(case, prices, outlook.gas)
            _, adders = best_and_adders(case, prices, problem, self.seconds, on_step)
            by_scenario.append(adders)
        return mean_adders(by_scenario)

    def left_on(self, day: date, limit: Allowance, unit: Follower) -> Allowance:
        """The limit as it stands on a day, after the unit's use so far."""
        start = limit.start or self.year.first_day.replace(day=1)
        hour = hour_in(self.year, day)
        cap = next((cap for cap in caps_of(limit, self.year) if cap.first <= hour < cap.stop), None)
        if cap is None or limit not in modeled_limits(self.case):
            return replace(limit, start=start)
        used = unit.used(limit.type, limit.config_id)
        left = replace(limit, start=start, remaining=cap.amount - float(used[cap.first :].sum()))
        if limit.granularity != Granularity.ROLL_12:
            return left
        by_month = list(limit.previous_months or [0.0] * EARLIER_MONTHS)
        month = max(start, self.year.first_day).replace(day=1)
        while month < day.replace(day=1):
            following = add_months(month, 1)
            by_month.append(float(used[hour_in(self.year, month) : hour_in(self.year, following)].sum()))
            month = following
        return replace(left, previous_months=tuple(by_month[-EARLIER_MONTHS:]))

    def run_month(self, day: date, unit: Follower, adders: Sequence[Adder]) -> None:
        """The market dispatches the bids, and knows only the daily limits. The unit follows while it can."""
        first = hour_in(self.year, day)
        stop = hour_in(self.year, add_months(day, 1))
        # A battery's month begins empty, so it takes no overlap.
        overlap = 0 if self.case.plant.storage else OVERLAP_DAYS
        seen_from = hour_in(self.year, day - overlap * DAY)
        amounts = {(adder.type, adder.config_id): adder.published or 0 for adder in adders}
        market = replace(self.problem, caps=self.daily_caps).bidding(amounts).between(seen_from, stop)
        [asked] = solve_together([market], self.seconds, self.saying(f"Running {day:%B %Y}"))
        self.dispatch_is_proven &= asked.is_proven
        unit.follow(asked, range(first - seen_from, stop - seen_from))
