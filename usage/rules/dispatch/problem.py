"""What is optimised, and what comes of it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from math import floor
from typing import Any, NamedTuple

import numpy as np

from masterfile.rules.shares import period_of
from masterfile.rules.ulpdt import Granularity, LimitType
from ulr_portal.trade_dates import DAY
from usage.rules.case import Allowance, Case, Level, Plant
from usage.rules.hours import first_hour
from usage.rules.prices import Prices

Array = np.ndarray[Any, Any]
FROM_OFFLINE = "FROM_OFFLINE"
"""What a daily start cap counts: no transition, and no implied start."""
OFF = -1


class Cap(NamedTuple):
    """The most of one kind of use in the horizon's hours from `first` up to `stop`."""

    type: str
    config_id: str
    first: int
    stop: int
    amount: float


@dataclass(frozen=True)
class Schedule:
    profit: float
    bound: float
    """No schedule earns more."""
    levels: Array
    """Each hour's level, or OFF."""
    output: Array
    method: str
    is_proven: bool = True


@dataclass(frozen=True)
class Problem:
    plant: Plant
    prices: Array
    caps: Sequence[Cap]
    passes: dict[tuple[Plant, bytes], tuple[list[float], list[Array]]] = field(default_factory=dict)
    """The start programme's work so far, by plant and prices. A copy with other caps goes on from it."""

    def margins(self, level: Level) -> Array:
        """Each hour's profit from being on, at the best output."""
        above = np.maximum(self.prices - level.energy_cost, 0) * (level.pmax - level.pmin)
        return self.prices * level.pmin - level.min_load_cost + above

    def best_output(self, levels: Array) -> Array:
        output = np.zeros(len(levels))
        for n, level in enumerate(self.plant.levels):
            output += (levels == n) * np.where(self.prices > level.energy_cost, level.pmax, level.pmin)
        return output

    def use(self, schedule: Schedule, kind: str, config_id: str = "") -> Array:
        """Hour by hour."""
        levels, before = schedule.levels, np.r_[OFF, schedule.levels[:-1]]
        counted = np.array([*(config_id in ("", level.config_id) for level in self.plant.levels), False])[
            levels
        ]
        if kind == LimitType.START:
            implied = np.array([*(level.implied_starts for level in self.plant.levels), 0])
            return counted * np.maximum(implied[levels] - implied[before], 0)
        return counted * {FROM_OFFLINE: before == OFF, "RUNHOURS": 1, "ENERGY": schedule.output}[kind] * 1

    def allows(self, schedule: Schedule) -> bool:
        totals = {
            key: np.r_[0, np.cumsum(self.use(schedule, *key))] for key in {cap[:2] for cap in self.caps}
        }
        return all(totals[c[:2]][c.stop] - totals[c[:2]][c.first] <= c.amount + 1e-6 for c in self.caps)


def caps_of(limit: Allowance, prices: Prices, margin: float = 0) -> Iterator[Cap]:
    """One cap for each of the limit's periods in the horizon. Each month ends a rolling window."""
    start, end = limit.start or prices.first_day.replace(day=1), limit.end or prices.last_day
    day, count = max(start, prices.first_day), 0
    while day <= min(end, prices.last_day):
        first, last = period_of(limit.granularity, start, end, day)
        amount = limit.limitation if count else limit.remaining
        if limit.granularity == Granularity.ROLL_12 and limit.previous_months is not None:
            amount = limit.remaining + sum(limit.previous_months[:count])
        amount = max(amount, 0) * (1 if limit.granularity == Granularity.DAILY else 1 - margin)
        hours = (
            min(max(first_hour(d) - prices.first_hour, 0), len(prices.values)) for d in (first, last + DAY)
        )
        whole = amount if limit.type == LimitType.ENERGY else floor(amount + 1e-9)
        yield Cap(limit.type, limit.config_id, next(hours), next(hours), whole)
        day, count = last + DAY, count + 1


def problem_of(case: Case, prices: Prices) -> Problem:
    limits = [limit for limit in case.limits if limit.type != LimitType.OTHER]
    caps = [cap for limit in limits for cap in caps_of(limit, prices, case.margin)]
    if (daily := case.plant.daily_starts) is not None:
        caps += caps_of(Allowance(FROM_OFFLINE, Granularity.DAILY, daily, daily), prices)
    return Problem(case.plant, np.array(prices.values, float), caps)
