"""The opportunity cost of a limit: the profit lost by using one unit of it now (guidebook B.2)."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import Any

from masterfile.rules.benefits import Adder, adder_right
from masterfile.rules.resources import Profile
from masterfile.rules.ulpdt import UNITS, LimitKey, LimitType
from ulr_portal.trade_dates import add_months
from usage.rules.case import Allowance, Case
from usage.rules.dispatch.by_starts import profits_by_starts
from usage.rules.dispatch.problem import Cap, Problem, Schedule, caps_of, problem_of
from usage.rules.dispatch.solving import solve
from usage.rules.hours import first_hour
from usage.rules.prices import Prices

NOTICE = "This is an estimate on the prices that you supplied. It is not CAISO's figure."
MOST_CURVE_STARTS = 1000


def estimate(
    case: Case, prices: Prices, seconds: float, on_type: Callable[[str], None] = lambda kind: None
) -> dict[str, Any]:
    """The result as it is printed, stored and served. `seconds` limits each solve."""
    problem = problem_of(case, prices)
    best, details = solve(problem, seconds), {}
    for kind in dict.fromkeys(limit.type for limit in case.limits):
        on_type(kind)
        reason = _why_none([limit for limit in case.limits if limit.type == kind], case, prices)
        details[kind] = {"adder": None, "reason": reason} if reason else _adder(problem, best, kind, seconds)
    return {
        "profit": round(best.profit, 2),
        "adders": {kind: detail["adder"] for kind, detail in details.items()},
        "proven": best.is_proven and all(detail.get("proven", True) for detail in details.values()),
        "profit_bounds": [round(best.profit, 2), round(best.bound, 2)],
        "method": best.method,
        "details": details,
        "hours": len(prices.values),
        "months": _by_month(problem, best, prices),
        "start_curve": _curve(problem) if details.get("START", {}).get("adder") is not None else None,
        "notice": NOTICE,
    }


def _why_none(limits: list[Allowance], case: Case, prices: Prices) -> str:
    firsts = [(limit, next(caps_of(limit, prices, case.margin), None)) for limit in limits]
    holding = [(limit, cap) for limit, cap in firsts if cap and cap.first == 0]
    if not holding:
        return "No limit of this type holds the first hour."
    rights = (
        adder_right(LimitKey("", "", limit.type, limit.granularity), Profile("")) for limit, _ in holding
    )
    reasons = [
        limit.no_adder
        or ("" if right.adder is Adder.CALCULATED else right.reason.partition(" It is not known")[0])
        for (limit, _), right in zip(holding, rights, strict=True)
    ]
    if all(reasons):
        return " ".join(dict.fromkeys(reasons))
    return _why_spent([pair for pair, reason in zip(holding, reasons, strict=True) if not reason])


def _why_spent(priced: list[tuple[Allowance, Cap]]) -> str:
    """A configuration's spent limit leaves the rest of the plant to be priced."""
    spent = [limit for limit, cap in priced if cap.amount < 1]
    blocking = spent if len(spent) == len(priced) else [limit for limit in spent if not limit.config_id]
    if not blocking:
        return ""
    limit = min(blocking, key=lambda limit: limit.remaining)
    name = " ".join(filter(None, [limit.config_id, limit.granularity]))
    margin = " once the margin is held back" * (limit.remaining >= 1)
    return f"No {UNITS[limit.type]} are left of the {name} limit{margin}, so there is none to price."


def _adder(problem: Problem, best: Schedule, kind: str, seconds: float) -> dict[str, Any]:
    caps = [
        c._replace(amount=max(c.amount - 1, 0)) if c.type == kind and c.first == 0 else c
        for c in problem.caps
    ]
    lowered = replace(problem, caps=caps)
    fewer = best if lowered.allows(best) else solve(lowered, seconds)
    bounds = [max(0.0, best.profit - fewer.bound), max(0.0, best.bound - fewer.profit)]
    return {
        "adder": round(max(0.0, best.profit - fewer.profit), 2),
        "profit_with_one_fewer": round(fewer.profit, 2),
        "proven": best.is_proven and fewer.is_proven,
        "bounds": [round(bound, 2) for bound in bounds],
    }


def _by_month(problem: Problem, schedule: Schedule, prices: Prices) -> dict[str, dict[str, float]]:
    names = {"starts": "START", "run_hours": "RUNHOURS", "energy_mwh": "ENERGY"}
    use, months, month = (
        {name: problem.use(schedule, kind) for name, kind in names.items()},
        {},
        prices.first_day,
    )
    while month <= prices.last_day:
        first, stop = (max(0, first_hour(day) - prices.first_hour) for day in (month, add_months(month, 1)))
        months[f"{month:%Y-%m}"] = {
            name: round(hourly[first:stop].sum().item(), 2) for name, hourly in use.items()
        }
        month = add_months(month, 1)
    return months


def _curve(problem: Problem) -> dict[str, Any]:
    """What each further start adds over the longest start limit's period, with that limit alone."""
    holding = (cap for cap in problem.caps if cap.type == LimitType.START and cap.first == 0 and cap.amount)
    cap = min(holding, key=lambda cap: (-cap.stop, cap.config_id, cap.amount))
    most = min(max(2 * int(cap.amount), 20), MOST_CURVE_STARTS)
    profits = profits_by_starts(replace(problem, prices=problem.prices[: cap.stop]), most, cap.config_id)
    return {
        "remaining": int(cap.amount),
        "values": [round(then - last, 2) for last, then in pairwise(profits)],
    }
