"""The exact optimum under a run-hour limit alone: one pass over the hours, with a profit for each allowance."""

from collections import deque

import numpy as np

from usage.rules.dispatch.problem import OFF, Problem, Schedule

METHOD = "dynamic programme over run-hours"


def best_schedule(problem: Problem, allowed: int) -> Schedule:
    """For a unit with one level. At each hour, `on` has served its minimum run and `free` its minimum rest."""
    plant, hours = problem.plant, len(problem.prices)
    (level,), up, down, width = plant.levels, plant.min_up, plant.min_down, min(allowed, hours) + 1
    margins = problem.margins(level)
    earned, never = np.r_[0, np.cumsum(margins)], np.full(width, -np.inf)
    free, on = deque([np.zeros(width)], up), deque([never], down)
    just_started, just_freed = (np.zeros((hours + 1, (width + 7) // 8), np.uint8) for _ in range(2))
    for hour in range(1, hours + 1):
        running, started = never.copy(), never.copy()
        np.add(on[-1][:-1], margins[hour - 1], out=running[1:])
        if hour >= up and width > up:
            np.add(free[0][:-up], earned[hour] - earned[hour - up] - level.start_cost, out=started[up:])
        rested = on[0] if hour >= down else never
        just_started[hour], just_freed[hour] = np.packbits(started > running), np.packbits(rested > free[-1])
        if hour == hours:  # The horizon's end may cut a run or a rest short.
            cut = [(free[-n][-1 - n], n) for n in range(1, min(len(free), width - 1) + 1)]
            endings = [
                (v + earned[-1] - earned[-1 - n] - level.start_cost, hours - n, False, n) for v, n in cut
            ]
            endings += [(on[-n][-1], hours - n, True, 0) for n in range(1, len(on) + 1)]
        free.append(np.maximum(free[-1], rested))
        on.append(np.maximum(running, started, out=running))
    profit, hour, is_on, last_run = max(
        [(free[-1][-1], hours, False, 0), (on[-1][-1], hours, True, 0), *endings]
    )
    levels, left = np.full(hours, OFF), width - 1 - last_run
    levels[hours - last_run :] = 0
    while hour > 0:
        switches = (just_started if is_on else just_freed)[hour, left // 8] >> (7 - left % 8) & 1
        step = (up if is_on else down) if switches else 1
        if is_on:
            levels[hour - step : hour], left = 0, left - step
        hour, is_on = hour - step, is_on != bool(switches)
    return Schedule(float(profit), float(profit), levels, problem.best_output(levels), METHOD)
