"""What is optimised, and what comes of it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from math import floor
from typing import Any, NamedTuple

import numpy as np

from masterfile.rules.shares import period_of
from masterfile.rules.ulpdt import Granularity, LimitType
from ulr_portal.trade_dates import DAY
from usage.rules.case import Allowance, Case, Level, Move, Plant
from usage.rules.fuel import hourly_fuel
from usage.rules.hours import first_hour
from usage.rules.prices import Prices

Array = np.ndarray[Any, Any]
FROM_OFFLINE = "FROM_OFFLINE"
"""What a daily start cap counts: no transition, and no implied start."""
OFF = -1
TOLERANCE = 1e-6
"""By how much rounding may carry a sum past its cap or its bound."""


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
    charge: Array | None = None
    """What a battery draws in each hour. Its `output` is what it discharges."""

    def bounded_by(self, bound: float) -> "Schedule":
        """A schedule that reaches its bound is proven."""
        if bound <= self.profit + TOLERANCE:
            return replace(self, bound=self.profit, is_proven=True)
        return replace(self, bound=float(bound), is_proven=False)


@dataclass(frozen=True)
class Problem:
    plant: Plant
    prices: Array
    caps: Sequence[Cap]
    passes: dict[tuple[Plant, bytes], tuple[list[float], list[Array]]] = field(default_factory=dict)
    """The start program's work so far, by plant and costs. A copy with other caps goes on from it."""
    fuel: Array | None = None
    """Each hour's fuel price, with greenhouse gas."""
    start_adders: Mapping[str, float] = field(default_factory=dict)
    """By configuration, what a bid adds for each implied start of a move into it."""

    @property
    def hours(self) -> int:
        return len(self.prices)

    def between(self, first: int, stop: int) -> "Problem":
        """The same plant over some of the hours, with the caps that lie wholly inside them."""
        caps = [
            cap._replace(first=cap.first - first, stop=cap.stop - first)
            for cap in self.caps
            if first <= cap.first and cap.stop <= stop
        ]
        fuel = None if self.fuel is None else self.fuel[first:stop]
        return replace(self, prices=self.prices[first:stop], caps=caps, fuel=fuel)

    def bidding(self, adders: Mapping[tuple[str, str], float]) -> "Problem":
        """The same, with each use dearer by its adder. `adders` is by type and configuration."""

        def added(kind: str, level: Level) -> float:
            return sum(adders.get((kind, config_id), 0) for config_id in {"", level.config_id})

        levels = []
        for level in self.plant.levels:
            energy = added(LimitType.ENERGY, level)
            min_load = added(LimitType.RUNHOURS, level) + energy * level.pmin
            levels.append(
                replace(
                    level,
                    min_load_cost=level.min_load_cost + min_load,
                    energy_cost=level.energy_cost + energy,
                )
            )
        starts = {
            level.config_id: self.start_adders.get(level.config_id, 0) + added(LimitType.START, level)
            for level in self.plant.levels
        }
        return replace(self, plant=replace(self.plant, levels=tuple(levels)), start_adders=starts, passes={})

    def _cost(self, fixed: float, fuel: float) -> Array:
        """Each hour's cost: its fixed part, plus fuel times that hour's fuel price."""
        if self.fuel is None:
            return np.full(self.hours, float(fixed))
        return fixed + fuel * self.fuel

    def at_min_load(self, level: Level) -> Array:
        """Each hour's profit from being on at PMin."""
        return self.prices * level.pmin - self._cost(level.min_load_cost, level.min_load_fuel)

    def above_min_load(self, level: Level) -> Array:
        """Each hour's profit from one MWh above PMin."""
        return self.prices - self._cost(level.energy_cost, level.heat_rate)

    def margins(self, level: Level) -> Array:
        """Each hour's profit from being on, at the best output."""
        return self.at_min_load(level) + np.maximum(self.above_min_load(level), 0) * (level.pmax - level.pmin)

    def move_costs(self, move: Move) -> Array:
        """Each hour's cost of a move: the rise in start cost, if it rises."""
        if move.target is None:
            return np.zeros(self.hours)
        target = self.plant.levels[move.target]
        rise = self._cost(target.start_cost, target.start_fuel)
        if move.source is not None:
            source = self.plant.levels[move.source]
            rise = rise - self._cost(source.start_cost, source.start_fuel)
        return np.maximum(rise, 0) + move.starts * self.start_adders.get(target.config_id, 0)

    def best_output(self, levels: Array) -> Array:
        output = np.zeros(len(levels))
        for n, level in enumerate(self.plant.levels):
            best = np.where(self.above_min_load(level) > 0, level.pmax, level.pmin)
            output = np.where(levels == n, best, output)
        return output

    def made(self, move: Move, levels: Array) -> Array:
        """The hours in which a schedule makes a move."""
        source = OFF if move.source is None else move.source
        target = OFF if move.target is None else move.target
        return (np.r_[OFF, levels[:-1]] == source) & (levels == target)

    def earnings(self, levels: Array, output: Array) -> Array:
        """Each hour's profit of a generator's schedule."""
        earned = np.zeros(self.hours)
        for n, level in enumerate(self.plant.levels):
            running = self.at_min_load(level) + self.above_min_load(level) * (output - level.pmin)
            earned += np.where(levels == n, running, 0)
        for move in self.plant.moves:
            earned -= np.where(self.made(move, levels), self.move_costs(move), 0)
        return earned

    def battery_profit(self, charge: Array, discharge: Array) -> float:
        return float(self.above_min_load(self.plant.levels[0]) @ discharge - self.prices @ charge)

    def use(self, schedule: Schedule, kind: str, config_id: str = "") -> Array:
        """Hour by hour."""
        return use_of(self.plant, schedule.levels, schedule.output, kind, config_id)

    def broken(self, schedule: Schedule) -> list[Cap]:
        """The caps that a schedule exceeds."""
        totals = {}
        for kind, config_id in {(cap.type, cap.config_id) for cap in self.caps}:
            totals[kind, config_id] = np.r_[0, np.cumsum(self.use(schedule, kind, config_id))]
        exceeded = []
        for cap in self.caps:
            total = totals[cap.type, cap.config_id]
            if total[cap.stop] - total[cap.first] > cap.amount + TOLERANCE:
                exceeded.append(cap)
        return exceeded

    def allows(self, schedule: Schedule) -> bool:
        return not self.broken(schedule)


def use_of(plant: Plant, levels: Array, output: Array, kind: str, config_id: str, was: int = OFF) -> Array:
    """Each hour's use of one kind, by a unit that was at the level `was` in the hour before."""
    before = np.r_[was, levels[:-1]]
    if kind == LimitType.START:
        # OFF is -1, so it picks the last entry of this list and of the one below.
        implied = np.array([*(level.implied_starts for level in plant.levels), 0])
        used = np.maximum(implied[levels] - implied[before], 0)
    elif kind == FROM_OFFLINE:
        used = (before == OFF).astype(int)
    elif kind == LimitType.RUNHOURS:
        used = np.ones(len(levels), int)
    else:
        used = output
    is_counted = np.array([*(config_id in ("", level.config_id) for level in plant.levels), False])
    return np.where(is_counted[levels], used, 0)


def hour_in(prices: Prices, day: date) -> int:
    """Where a day begins in the horizon, or the horizon's nearer end."""
    return min(max(first_hour(day) - prices.first_hour, 0), len(prices.values))


def caps_of(limit: Allowance, prices: Prices, margin: float = 0) -> Iterator[Cap]:
    """One cap for each of the limit's periods in the horizon. Each month ends a rolling window."""
    start = limit.start or prices.first_day.replace(day=1)
    end = limit.end or prices.last_day
    day = max(start, prices.first_day)
    count = 0
    while day <= min(end, prices.last_day):
        first, last = period_of(limit.granularity, start, end, day)
        amount = limit.limitation if count else limit.remaining
        if limit.granularity == Granularity.ROLL_12 and limit.previous_months is not None:
            amount = limit.remaining + sum(limit.previous_months[:count])
        amount = max(amount, 0)
        if limit.granularity != Granularity.DAILY:
            amount *= 1 - margin
        if limit.type != LimitType.ENERGY:
            amount = floor(amount + 1e-9)
        yield Cap(limit.type, limit.config_id, hour_in(prices, first), hour_in(prices, last + DAY), amount)
        day = last + DAY
        count += 1


def modeled_limits(case: Case) -> list[Allowance]:
    """The limits that constrain the schedule, with the unit's own most starts a day."""
    if case.plant.storage:
        return [limit for limit in case.limits if limit.type == LimitType.ENERGY]
    limits = [limit for limit in case.limits if limit.type != LimitType.OTHER]
    if (daily := case.plant.daily_starts) is not None:
        limits.append(Allowance(FROM_OFFLINE, Granularity.DAILY, daily, daily))
    return limits


def problem_of(case: Case, prices: Prices, gas: Mapping[date, float] | None = None) -> Problem:
    """Raises InvalidError if the unit burns fuel and a day has no gas price."""
    caps = [cap for limit in modeled_limits(case) for cap in caps_of(limit, prices, case.margin)]
    fuel = np.array(hourly_fuel(case, prices, gas or {})) if case.burns_fuel else None
    return Problem(case.plant, np.array(prices.values, float), caps, fuel=fuel)
