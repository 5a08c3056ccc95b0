"""The opportunity cost of a limit: the profit lost by using one unit of it now (guidebook B.2)."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise
from typing import Any

from masterfile.rules.implied_starts import derive
from masterfile.rules.ulpdt import UNITS, Granularity, LimitType
from ulr_portal.trade_dates import add_months
from usage.rules import results
from usage.rules.case import Allowance, Case, Plant
from usage.rules.dispatch.by_starts import profits_by_starts
from usage.rules.dispatch.problem import Problem, Schedule, caps_of, hour_in, modeled_limits, problem_of
from usage.rules.dispatch.solving import OnStep, solve_together, unheard
from usage.rules.prices import Prices
from usage.rules.results import Adder, Estimate, MonthUse, MoveAdder, StartCurve

NOTICE = results.NOTICE
MOST_CURVE_STARTS = 1000


def estimate(
    case: Case, prices: Prices, seconds: float, on_type: Callable[[str], None] = lambda kind: None
) -> dict[str, Any]:
    """The JSON of `price_limits`. `on_type` hears each type of limit before they are priced together."""
    for kind in dict.fromkeys(limit.type for limit in case.limits):
        on_type(kind)
    return price_limits(case, prices, seconds).as_dict()


def price_limits(
    case: Case,
    prices: Prices,
    seconds: float,
    gas: Mapping[date, float] | None = None,
    on_step: OnStep = unheard,
) -> Estimate:
    """`seconds` limits each HiGHS solve. `on_step` hears a phrase before each solve, and may raise to cancel."""
    problem = problem_of(case, prices, gas)
    best, adders = best_and_adders(case, prices, problem, seconds, on_step)
    return Estimate(
        profit=round(best.profit, 2),
        profit_bounds=(round(best.profit, 2), round(best.bound, 2)),
        proven=best.is_proven and all(adder.proven for adder in adders),
        method=best.method,
        adders=adders,
        moves=_moves(case.plant, adders),
        hours=problem.hours,
        months=_by_month(problem, best, prices),
        start_curve=_curve(case, prices, problem, adders, on_step),
    )


def best_and_adders(
    case: Case, prices: Prices, problem: Problem, seconds: float, on_step: OnStep
) -> tuple[Schedule, tuple[Adder, ...]]:
    """`problem` is the case's own, on these prices."""
    adders = unpriced_adders(case, prices)
    wanted = [adder for adder in adders if not adder.reason]
    lowered = [_with_one_fewer(adder, case, prices, problem) for adder in wanted]
    best, *others = solve_together([problem, *lowered], seconds, on_step)
    priced = {adder: _priced(adder, best, fewer) for adder, fewer in zip(wanted, others, strict=True)}
    return best, tuple(priced.get(adder, adder) for adder in adders)


def unpriced_adders(case: Case, prices: Prices) -> list[Adder]:
    """Each type of limit on the whole plant, and then on each configuration that has a limit of it.

    One that can get no amount has its reason. Only the horizon's dates are read, and no price.
    """
    on_plant = [Adder(limit.type) for limit in case.limits]
    on_configs = [Adder(limit.type, limit.config_id) for limit in case.limits if limit.config_id]
    adders = dict.fromkeys(on_plant + on_configs)
    return [replace(adder, reason=_why_none(adder, case, prices)) for adder in adders]


def _is_for(adder: Adder, limit: Allowance) -> bool:
    return limit.type == adder.type and limit.config_id == adder.config_id


def _amount_now(limit: Allowance, case: Case, prices: Prices) -> float | None:
    """What may be used in the period that holds the first hour. None if no period does."""
    cap = next(caps_of(limit, prices, case.margin), None)
    return cap.amount if cap and cap.first == 0 else None


def _why_none(adder: Adder, case: Case, prices: Prices) -> str:
    """Empty if the adder can be priced."""
    limits = [limit for limit in case.limits if _is_for(adder, limit)]
    if not limits:
        return "Only configurations have a limit of this type, and each has its own adder."
    holding = [limit for limit in limits if _amount_now(limit, case, prices) is not None]
    if not holding:
        return "No limit of this type holds the first hour."
    bars = [_why_barred(limit, case.plant) for limit in holding]
    if all(bars):
        return " ".join(dict.fromkeys(bars))
    return _why_spent(adder, case, prices)


def _why_barred(limit: Allowance, plant: Plant) -> str:
    if limit.no_adder:
        return limit.no_adder
    if limit.granularity == Granularity.DAILY:
        return "A DAILY limit gets no adder."
    if limit.type == LimitType.OTHER or limit.granularity == Granularity.OTHER:
        return "An OTHER limit cannot be modeled, so its adder is agreed."
    if plant.storage and limit.type != LimitType.ENERGY:
        return "Only a battery's ENERGY limits are modeled."
    return ""


def _why_spent(adder: Adder, case: Case, prices: Prices) -> str:
    """The plant's spent limit stops its configurations too. A configuration's leaves the rest to be priced."""
    spent = []
    for limit in case.limits:
        if limit.type != adder.type or limit.config_id not in ("", adder.config_id):
            continue
        amount = _amount_now(limit, case, prices)
        if amount is not None and amount < 1 and not _why_barred(limit, case.plant):
            spent.append(limit)
    if not spent:
        return ""
    limit = min(spent, key=lambda limit: limit.remaining)
    name = f"{limit.config_id} {limit.granularity}".strip()
    margin = " once the margin is held back" if limit.remaining >= 1 else ""
    return f"No {UNITS[limit.type]} are left of the {name} limit{margin}, so there is none to price."


def _with_one_fewer(adder: Adder, case: Case, prices: Prices, problem: Problem) -> Problem:
    """Lowers each of the adder's caps that holds the first hour. A DAILY limit is never lowered."""
    caps = []
    for limit in modeled_limits(case):
        is_lowered = _is_for(adder, limit) and limit.granularity != Granularity.DAILY
        for cap in caps_of(limit, prices, case.margin):
            if is_lowered and cap.first == 0:
                cap = cap._replace(amount=max(cap.amount - 1, 0))
            caps.append(cap)
    return replace(problem, caps=caps)


def _priced(adder: Adder, best: Schedule, fewer: Schedule) -> Adder:
    return replace(
        adder,
        amount=_lost(best.profit, fewer.profit),
        profit_with_one_fewer=round(fewer.profit, 2),
        proven=best.is_proven and fewer.is_proven,
        bounds=(_lost(best.profit, fewer.bound), _lost(best.bound, fewer.profit)),
    )


def _lost(before: float, after: float) -> float:
    return round(max(0.0, before - after), 2)


def _moves(plant: Plant, adders: Sequence[Adder]) -> tuple[MoveAdder, ...]:
    """An MSG's start-ups and transitions. A shutdown has no target, and a unit that is no MSG has no name for one."""
    implied = {level.config_id: level.implied_starts for level in plant.levels}
    return tuple(
        MoveAdder(move.source, move.target, move.implied_starts).priced(adders)
        for move in derive(implied, plant.transitions)
        if move.target
    )


def _by_month(problem: Problem, schedule: Schedule, prices: Prices) -> tuple[MonthUse, ...]:
    uses = [problem.use(schedule, kind) for kind in (LimitType.START, LimitType.RUNHOURS, LimitType.ENERGY)]
    months = []
    month = prices.first_day.replace(day=1)
    while month <= prices.last_day:
        following = add_months(month, 1)
        hours = slice(hour_in(prices, month), hour_in(prices, following))
        totals = [round(hourly[hours].sum().item(), 2) for hourly in uses]
        months.append(MonthUse(month, *totals))
        month = following
    return tuple(months)


def _curve(
    case: Case, prices: Prices, problem: Problem, adders: Sequence[Adder], on_step: OnStep
) -> StartCurve | None:
    """What each further start adds over the period of the plant's longest start limit, with that limit alone."""
    adder = next((one for one in adders if one.type == LimitType.START and not one.config_id), None)
    if adder is None or adder.amount is None:
        return None
    limits = [
        limit for limit in case.limits if _is_for(adder, limit) and limit.granularity != Granularity.DAILY
    ]
    caps = [cap for limit in limits for cap in caps_of(limit, prices, case.margin)]
    cap = min((cap for cap in caps if cap.first == 0 and cap.amount), key=lambda cap: (-cap.stop, cap.amount))
    most = min(max(2 * int(cap.amount), 20), MOST_CURVE_STARTS)
    on_step("Valuing each start")
    profits = profits_by_starts(problem.between(0, cap.stop), most)
    return StartCurve(int(cap.amount), tuple(round(then - last, 2) for last, then in pairwise(profits)))
