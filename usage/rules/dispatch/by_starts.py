"""A shortcut for a unit with one level, under one cap on starts over the whole horizon.

It makes one pass for each number of starts k, and numpy works along the hours. `free[k, t]` is the
best profit before the hour t with at most k starts, for a unit that is off and may start at t:

    free[k, t] = the highest of 0 and of  free[k - 1, s] + a run from s up to e,
                 for every run that lasts min_up or longer and has ended by t - min_down
"""

import numpy as np

from masterfile.rules.ulpdt import LimitType
from usage.rules.case import Plant
from usage.rules.dispatch import by_state
from usage.rules.dispatch.problem import OFF, Array, Problem, Schedule

METHOD = "dynamic programme over starts"
NO_GAIN = 1e-7


def is_simple(plant: Plant) -> bool:
    """Whether the shortcuts apply: one level, whose start counts as one."""
    return len(plant.levels) == 1 and plant.levels[0].implied_starts == 1


def _run_profits(problem: Problem) -> tuple[Array, Array]:
    """A run from the hour s up to e earns `entering[s] + earned[e]`. Returns those two."""
    earned = np.r_[0, np.cumsum(problem.margins(problem.plant.levels[0]))]
    start_costs = problem.move_costs(problem.plant.moves[0])
    return -earned[:-1] - start_costs, earned


def _stopping(plant: Plant, entered: Array, earned: Array) -> Array:
    """By hour, the best profit with a last run that stops there. `entered` is the best start up to each hour."""
    stopping = np.zeros(len(entered) + 1)
    long_enough = max(0, len(stopping) - plant.min_up)
    stopping[plant.min_up :] = earned[plant.min_up : len(stopping)] + entered[:long_enough]
    return stopping


def _passes(problem: Problem, most: int) -> tuple[list[float], list[Array]]:
    """For each k, the best profit and the row of `free`. They end where another start adds nothing."""
    plant = problem.plant
    entering, earned = _run_profits(problem)
    with_no_start = ([0.0], [np.zeros(problem.hours)])
    profits, free = problem.passes.setdefault((plant, entering.tobytes() + earned.tobytes()), with_no_start)
    while len(profits) <= most:
        entered = np.maximum.accumulate(free[-1] + entering)
        stopped = np.maximum.accumulate(_stopping(plant, entered, earned))
        profit = max(stopped[-1], earned[-1] + entered[-1])  # The horizon's end may cut a run short.
        following = np.concatenate((np.zeros(plant.min_down), stopped))[: problem.hours]
        if profit <= profits[-1] + NO_GAIN and np.all(following <= free[-1] + NO_GAIN):
            break
        profits.append(float(profit))
        free.append(following)
    return profits[: most + 1], free[: most + 1]


def best_schedule(problem: Problem, starts: int) -> Schedule:
    """Walks back through the passes, one run at a time."""
    plant = problem.plant
    profits, free = _passes(problem, starts)
    entering, earned = _run_profits(problem)
    levels = np.full(problem.hours, OFF)
    latest_stop = problem.hours
    for before in reversed(free[:-1]):
        if latest_stop <= 0:
            break
        starting = before[:latest_stop] + entering[:latest_stop]
        entered = np.maximum.accumulate(starting)
        stopping = _stopping(plant, entered, earned)
        if latest_stop == problem.hours:
            stopping[-1] = earned[-1] + entered[-1]
        stop = int(stopping.argmax())
        if not stop:
            break
        latest_start = stop - 1 if stop == problem.hours else stop - plant.min_up
        start = int(starting[: latest_start + 1].argmax())
        levels[start:stop] = 0
        latest_stop = start - plant.min_down
    return Schedule(profits[-1], profits[-1], levels, problem.best_output(levels), METHOD)


def profits_by_starts(problem: Problem, most: int, config_id: str = "") -> list[float]:
    """The best profit of any generator with each number of starts from 0 to `most`, under no other limit."""
    if not is_simple(problem.plant):
        return by_state.profits_by_amount(problem, LimitType.START, config_id, most)
    profits, _ = _passes(problem, most)
    return profits + profits[-1:] * (most + 1 - len(profits))
