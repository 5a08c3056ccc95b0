"""Choose the quickest way to a proven optimum."""

from collections.abc import Callable, Iterator, Sequence

from masterfile.rules.ulpdt import LimitType
from usage.rules.dispatch import by_hours, by_starts
from usage.rules.dispatch.problem import Problem, Schedule

OnStep = Callable[[str], None]


def unheard(step: str) -> None:
    """For a caller that shows no progress."""


def solve_together(problems: Sequence[Problem], seconds: float, on_step: OnStep = unheard) -> list[Schedule]:
    schedules = []
    for problem in problems:
        on_step("Finding the best schedule")
        schedules.append(solve(problem, seconds))
    return schedules


def solve(problem: Problem, seconds: float) -> Schedule:
    """The best schedule under one limit is the best under all of them, if it breaks none."""
    if found := next(filter(problem.allows, _under_one_limit(problem)), None):
        return found
    from usage.rules.dispatch import milp

    return milp.best_schedule(problem, seconds)


def _under_one_limit(problem: Problem) -> Iterator[Schedule]:
    level, hours = problem.plant.levels[0], len(problem.prices)
    if len(problem.plant.levels) > 1 or level.implied_starts != 1:
        return
    whole = [cap for cap in problem.caps if cap.stop - cap.first == hours]
    starts, run_hours = (
        min((int(cap.amount) for cap in whole if cap.type == kind), default=None)
        for kind in (LimitType.START, LimitType.RUNHOURS)
    )
    if starts is not None or run_hours is None:
        yield by_starts.best_schedule(problem, hours if starts is None else starts)
    if run_hours is not None:
        yield by_hours.best_schedule(problem, run_hours)
