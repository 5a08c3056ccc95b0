"""Choose the quickest way to a proven optimum.

The best schedule under some of the caps is the best under all of them if it breaks none. So the
exact methods are tried on as few caps as will do. Where none gets through, HiGHS takes over, and
their schedules give it a start and a bound.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from math import inf

from masterfile.rules.ulpdt import LimitType
from usage.rules.dispatch import by_hours, by_starts, by_state
from usage.rules.dispatch.counters import counters_of
from usage.rules.dispatch.problem import Cap, Problem, Schedule
from usage.rules.dispatch.repair import repaired
from usage.rules.dispatch.shadow_price import near_schedules

LIGHT_WORK = 40_000
"""Up to this many cells an hour, a pass with every cap takes little longer than a pass with none."""
PRICED_TYPES = (LimitType.ENERGY, LimitType.RUNHOURS)
LONGEST_DAY = 25
LONGEST_MONTH = 745

OnStep = Callable[[str], None]
_Family = tuple[str, str, int]
"""Caps that are taken on together: those of one type and configuration, and all daily, monthly or longer."""


def unheard(step: str) -> None:
    """For a caller that shows no progress."""


def solve(problem: Problem, seconds: float) -> Schedule:
    return solve_together([problem], seconds)[0]


def solve_together(problems: Sequence[Problem], seconds: float, on_step: OnStep = unheard) -> list[Schedule]:
    """The later problems are the first with lower amounts for some of the caps that hold the first hour."""
    search = _Search(problems, on_step)
    if not problems[0].plant.storage:
        search.try_shortcuts()
        search.try_states()
        search.try_shadow_price()
    return search.finish(seconds)


def _family(cap: Cap) -> _Family:
    hours = cap.stop - cap.first
    if hours <= LONGEST_DAY:
        return cap.type, cap.config_id, 0
    if hours <= LONGEST_MONTH:
        return cap.type, cap.config_id, 1
    return cap.type, cap.config_id, 2


def _whole_horizon(problem: Problem, kind: str) -> int | None:
    """The lowest cap of a kind that spans every hour."""
    spanning = [cap for cap in problem.caps if cap.type == kind and cap.stop - cap.first == problem.hours]
    return min((int(cap.amount) for cap in spanning), default=None)


class _Search:
    """Problems go by their position."""

    def __init__(self, problems: Sequence[Problem], on_step: OnStep) -> None:
        self.problems = problems
        self.on_step = on_step
        self.solved: dict[int, Schedule] = {}
        self.relaxed: dict[int, list[Schedule]] = {n: [] for n in range(len(problems))}
        """Schedules that may break caps, each with a bound that holds for its problem."""

    @property
    def pending(self) -> list[int]:
        return [n for n in range(len(self.problems)) if n not in self.solved]

    def consider(self, schedules: Sequence[Schedule]) -> None:
        """Takes an optimum under some of the caps for each pending problem."""
        for n, schedule in zip(self.pending, schedules, strict=True):
            if self.problems[n].allows(schedule):
                self.solved[n] = schedule
            else:
                self.relaxed[n].append(schedule)

    def try_shortcuts(self) -> None:
        base = self.problems[0]
        if not by_starts.is_simple(base.plant):
            return
        has_start_cap = _whole_horizon(base, LimitType.START) is not None
        has_hour_cap = _whole_horizon(base, LimitType.RUNHOURS) is not None
        if has_start_cap or not has_hour_cap:
            self.on_step("Planning the starts")
            self.consider([by_starts.best_schedule(base, most) for most in self.allowed(LimitType.START)])
        if has_hour_cap and self.pending:
            self.on_step("Planning the run-hours")
            self.consider(by_hours.best_schedules(base, self.allowed(LimitType.RUNHOURS)))

    def allowed(self, kind: str) -> list[int]:
        """For each pending problem. With no cap, it is one for every hour."""
        amounts = [_whole_horizon(self.problems[n], kind) for n in self.pending]
        return [self.problems[0].hours if amount is None else amount for amount in amounts]

    def try_states(self) -> None:
        """Each pass takes on caps that the pass before broke, for as long as the table stays small enough."""
        tried: list[set[_Family]] = []
        while self.pending:
            base = self.problems[0]
            problems = [self.problems[n] for n in self.pending]
            for families in self.next_families(tried[-1] if tried else None):
                counters = counters_of(problems, self.positions_of(families))
                if families not in tried and by_state.work(base, counters) < inf:
                    break
            else:
                return
            tried.append(families)
            self.on_step("Planning under the limits together")
            self.consider(by_state.best_schedules(problems, counters))

    def positions_of(self, families: set[_Family]) -> list[int]:
        return [n for n, cap in enumerate(self.problems[0].caps) if _family(cap) in families]

    def next_families(self, last: set[_Family] | None) -> Iterator[set[_Family]]:
        """The sets of caps that are worth a pass, the most promising first."""
        base = self.problems[0]
        countable = {_family(cap) for cap in base.caps if cap.type != LimitType.ENERGY}
        if not self.relaxed[self.pending[0]]:
            yield countable if self.is_light(countable) else set()
            return
        broken = countable & {
            _family(cap) for n in self.pending for cap in self.problems[n].broken(self.relaxed[n][-1])
        }
        if not broken:
            return
        if self.is_light(countable):
            yield countable
        held = self.held_by_shortcut() if last is None else last
        yield held | broken
        for family in sorted(broken):
            yield held | {family}
        for family in sorted(broken):
            yield {family}

    def held_by_shortcut(self) -> set[_Family]:
        base = self.problems[0]
        was_by_hours = _whole_horizon(base, LimitType.RUNHOURS) is not None
        kind = LimitType.RUNHOURS if was_by_hours else LimitType.START
        return {_family(cap) for cap in base.caps if cap.type == kind and cap.stop - cap.first == base.hours}

    def is_light(self, families: set[_Family]) -> bool:
        base = self.problems[0]
        counters = counters_of(self.problems, self.positions_of(families))
        return by_state.work(base, counters) <= LIGHT_WORK * base.hours

    def try_shadow_price(self) -> None:
        """For a cap on run-hours or energy over the whole horizon that a relaxed optimum has broken."""
        if not self.pending or not self.is_light(set()):
            return
        base = self.problems[0]
        broken = {
            cap for n in self.pending for one in self.relaxed[n] for cap in self.problems[n].broken(one)
        }
        spanning = [cap for cap in broken if cap.type in PRICED_TYPES and cap.stop - cap.first == base.hours]
        if not spanning:
            return
        cap = min(spanning)
        position = next(problem.caps.index(cap) for problem in self.problems if cap in problem.caps)
        others = {_family(one) for one in base.caps if one.type not in PRICED_TYPES}
        held = self.positions_of(others) if self.is_light(others) else []

        def under_held_caps(charged: list[Problem]) -> list[Schedule]:
            self.on_step("Narrowing the search")
            relaxed = [replace(problem, caps=[problem.caps[n] for n in held]) for problem in charged]
            search = _Search(relaxed, unheard)
            search.try_shortcuts()
            search.try_states()
            return [search.solved[n] for n in range(len(relaxed))]

        found = near_schedules([self.problems[n] for n in self.pending], position, under_held_caps)
        for n, schedules in zip(self.pending, found, strict=True):
            self.relaxed[n] += schedules

    def finish(self, seconds: float) -> list[Schedule]:
        for n in self.pending:
            self.solved[n] = self.by_highs(n, seconds)
        best, *others = (self.solved[n] for n in range(len(self.problems)))
        if not best.is_proven:  # A schedule for lower caps is one for the first problem too.
            best = max([best, *others], key=lambda schedule: schedule.profit).bounded_by(best.bound)
        return [best, *(other.bounded_by(min(other.bound, best.bound)) for other in others)]

    def by_highs(self, n: int, seconds: float) -> Schedule:
        from usage.rules.dispatch import milp, storage  # HiGHS is slow to load, and seldom needed.

        problem = self.problems[n]
        first = self.solved.get(0)
        if first and first.is_proven and problem.allows(first):
            return first
        self.on_step("Searching with one fewer" if n else "Searching for the best schedule")
        if problem.plant.storage:
            return storage.best_schedule(problem, seconds)
        near = [*self.relaxed[n], first] if first else self.relaxed[n]
        if not near:
            return milp.best_schedule(problem, seconds)
        known = max((repaired(problem, schedule) for schedule in near), key=lambda schedule: schedule.profit)
        bound = min(schedule.bound for schedule in near)
        known = known.bounded_by(bound)
        if known.is_proven:
            return known
        return milp.best_schedule(problem, seconds, known)
