"""A shortcut for a unit with one level, under one cap on run-hours over the whole horizon.

It makes one pass for each allowance k, and numpy works along the hours. Both rows hold the best
profit before the hour t with at most k run-hours. In `on`, the unit ran in the hour before and has
served its minimum run. In `free`, it is off and may start.

    on[k, t] = the higher of  on[k - 1, t - 1] + the margin of the hour t - 1
                         and  free[k - min_up, t - min_up] + a start and a minimum run that ends at t
    free[k, t] = the highest of 0 and of on[k, s] for every s up to t - min_down
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from usage.rules.dispatch.problem import OFF, Array, Problem, Schedule

METHOD = "dynamic programme over run-hours"


@dataclass(frozen=True)
class _Pass:
    """What the way back needs of one allowance, as a packed bit for each hour."""

    started: Array
    """Whether `on` came from a start."""
    best_yet: Array
    """Whether `on` is the highest so far, which makes it the hour at which to stop."""


@dataclass(frozen=True, order=True)
class _Ending:
    profit: float
    cut_short: int
    """The length of a last run that the horizon's end cuts below the minimum, or 0."""


def best_schedule(problem: Problem, allowed: int) -> Schedule:
    return best_schedules(problem, [allowed])[0]


def best_schedules(problem: Problem, allowances: Sequence[int]) -> list[Schedule]:
    allowances = [min(allowed, problem.hours) for allowed in allowances]
    passes, endings = _passes(problem, set(allowances))
    schedules = []
    for allowed in allowances:
        ending = max(endings[allowed])
        levels = _way_back(problem, passes, allowed, ending.cut_short)
        schedules.append(Schedule(ending.profit, ending.profit, levels, problem.best_output(levels), METHOD))
    return schedules


def _passes(problem: Problem, allowances: set[int]) -> tuple[list[_Pass], dict[int, list[_Ending]]]:
    plant = problem.plant
    hours = problem.hours
    up = plant.min_up
    down = min(plant.min_down, hours)
    margins = problem.margins(plant.levels[0])
    earned = np.r_[0, np.cumsum(margins)]
    # A run from the hour s up to t earns earned[t] + entering[s].
    entering = -earned[:-1] - problem.move_costs(plant.moves[0])
    minimum_runs = earned[up:] + entering[: max(0, hours + 1 - up)]
    passes = []
    endings: dict[int, list[_Ending]] = {allowed: [] for allowed in allowances}
    recent_free: deque[Array] = deque(maxlen=up)
    on = np.full(hours + 1, -np.inf)
    starting = on.copy()
    for k in range(max(allowances) + 1):
        on[1:] = on[:-1] + margins
        if k >= up:
            np.add(recent_free[0][: len(minimum_runs)], minimum_runs, out=starting[up:])
        started = starting > on
        np.maximum(on, starting, out=on)
        stopped = np.maximum.accumulate(np.maximum(on, 0))
        free = np.concatenate((np.zeros(down), stopped[:-down]))
        recent_free.append(free)
        passes.append(_Pass(np.packbits(started), np.packbits(on == stopped)))
        for allowed in allowances:
            left = allowed - k
            if left == 0:
                endings[allowed].append(_Ending(float(stopped[-1]), 0))
            elif 0 < left < up:
                profit = free[hours - left] + entering[hours - left] + earned[hours]
                endings[allowed].append(_Ending(float(profit), left))
    return passes, endings


def _way_back(problem: Problem, passes: list[_Pass], allowed: int, cut_short: int) -> Array:
    plant = problem.plant
    levels = np.full(problem.hours, OFF)
    left = allowed - cut_short
    latest_stop = problem.hours
    if cut_short:
        levels[-cut_short:] = 0
        latest_stop -= cut_short + plant.min_down
    while latest_stop > 0:
        stops = np.flatnonzero(np.unpackbits(passes[left].best_yet, count=latest_stop + 1))
        if not len(stops):
            break
        stop = int(stops[-1])
        hour = stop
        while not _is_set(passes[left].started, hour):
            hour -= 1
            left -= 1
        start = hour - plant.min_up
        levels[start:stop] = 0
        left -= plant.min_up
        latest_stop = start - plant.min_down
    return levels


def _is_set(packed: Array, position: int) -> bool:
    byte, bit = divmod(position, 8)
    return bool(packed[byte] >> (7 - bit) & 1)
