"""A close start and a tight bound for HiGHS, from putting a price on a cap instead of enforcing it.

Charge any price p for each run-hour or MWh, and find the best schedule without that cap. Then

    bound = its profit after the charge + p * the cap

is at least the profit of every schedule within the cap. The price that gives the lowest bound is the
one at which the use crosses the cap, and the schedules on either side of it nearly fit.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from usage.rules.dispatch.problem import TOLERANCE, Problem, Schedule

MOST_TRIES = 14
NO_GAIN = 0.01


@dataclass(frozen=True)
class _Point:
    use: float
    profit: float


def near_schedules(
    problems: Sequence[Problem], position: int, solve: Callable[[list[Problem]], list[Schedule]]
) -> list[list[Schedule]]:
    """For each problem, schedules with their true profits and their bounds. They may break caps.

    The cap at `position` spans the horizon. `solve` finds the exact optima under some of the other
    caps. The first problem steers the price, and the others differ from it by one unit.
    """
    cap = problems[0].caps[position]
    found: list[list[Schedule]] = [[] for _ in problems]
    within = _Point(0, 0)
    beyond = None
    price = 0.0
    for _ in range(MOST_TRIES):
        charged = solve([problem.bidding({(cap.type, cap.config_id): price}) for problem in problems])
        uses = [float(problems[0].use(schedule, cap.type, cap.config_id).sum()) for schedule in charged]
        for problem, schedule, use, near in zip(problems, charged, uses, found, strict=True):
            bound = schedule.profit + price * problem.caps[position].amount
            near.append(replace(schedule, profit=schedule.profit + price * use, bound=bound, is_proven=False))
        if beyond and charged[0].profit <= beyond.profit - price * beyond.use + NO_GAIN:
            break
        point = _Point(uses[0], found[0][-1].profit)
        if point.use > cap.amount + TOLERANCE:
            beyond = point
        else:
            within = point
        if beyond is None:
            break
        # At this price the two sides earn the same, so any better schedule lies between them.
        price = max(0.0, (beyond.profit - within.profit) / (beyond.use - within.use))
    return found
