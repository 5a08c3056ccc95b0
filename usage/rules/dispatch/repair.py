"""Cut a schedule that breaks some caps down to one that breaks none, for HiGHS to start from."""

from bisect import bisect_left
from heapq import heappop, heappush

import numpy as np

from usage.rules.dispatch.problem import OFF, Array, Problem, Schedule
from usage.rules.dispatch.room import Room

METHOD = "the best runs that fit"


def repaired(problem: Problem, schedule: Schedule) -> Schedule:
    """Takes the runs that earn most in an hour first. Of a run that does not fit, it takes the best part that does."""
    if problem.allows(schedule):
        return schedule
    earnings = problem.earnings(schedule.levels, schedule.output)
    room = Room(problem)
    is_kept = np.zeros(problem.hours, bool)
    waiting: list[tuple[float, int, int]] = []

    def offer(first: int, stop: int) -> None:
        if stop - first >= problem.plant.min_up:
            heappush(waiting, (-earnings[first:stop].mean(), first, stop))

    edges = np.flatnonzero(np.diff(np.r_[False, schedule.levels != OFF, False]))
    for first, stop in edges.reshape(-1, 2).tolist():
        offer(first, stop)
    while waiting:
        _, first, stop = heappop(waiting)
        part = _part_that_fits(room, schedule, earnings, range(first, stop))
        if part is None:
            middle = (first + stop) // 2  # Its best hour is barred, and another may not be.
            offer(first, middle)
            offer(middle + problem.plant.min_down, stop)
            continue
        if _profit_alone(problem, schedule, part) > 0:
            room.take(_needs(room, schedule, part))
            is_kept[part.start : part.stop] = True
        offer(first, part.start - problem.plant.min_down)
        offer(part.stop + problem.plant.min_down, stop)
    levels = np.where(is_kept, schedule.levels, OFF)
    output = np.where(is_kept, schedule.output, 0)
    profit = float(problem.earnings(levels, output).sum())
    return Schedule(profit, schedule.bound, levels, output, METHOD, is_proven=False)


def _needs(room: Room, schedule: Schedule, part: range) -> dict[int, float]:
    hours = slice(part.start, part.stop)
    return room.needs(part.start, schedule.levels[hours], schedule.output[hours])


def _profit_alone(problem: Problem, schedule: Schedule, part: range) -> float:
    hours = slice(part.start, part.stop)
    alone = problem.between(part.start, part.stop)
    return float(alone.earnings(schedule.levels[hours], schedule.output[hours]).sum())


def _part_that_fits(room: Room, schedule: Schedule, earnings: Array, run: range) -> range | None:
    def is_too_much(part: range) -> bool:
        return bool(room.short_of(_needs(room, schedule, part)))

    if not is_too_much(run):
        return run
    parts = _growing(earnings, run)[room.problem.plant.min_up - 1 :]
    fitting = bisect_left(parts, True, key=is_too_much)
    return parts[fitting - 1] if fitting else None


def _growing(earnings: Array, run: range) -> list[range]:
    """Ever longer parts of a run. The first is its best hour, and each adds the better neighbor."""
    first = run.start + int(earnings[run.start : run.stop].argmax())
    stop = first + 1
    parts = [range(first, stop)]
    while stop - first < len(run):
        before = earnings[first - 1] if first > run.start else -np.inf
        after = earnings[stop] if stop < run.stop else -np.inf
        if before > after:
            first -= 1
        else:
            stop += 1
        parts.append(range(first, stop))
    return parts
