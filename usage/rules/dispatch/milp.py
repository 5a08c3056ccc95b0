"""A generator under any caps, as a mixed-integer program for HiGHS."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from masterfile.rules.ulpdt import LimitType
from usage.rules.dispatch import hourly_model
from usage.rules.dispatch.hourly_model import HourlyModel
from usage.rules.dispatch.problem import FROM_OFFLINE, OFF, Array, Cap, Problem, Schedule

METHOD = "HiGHS"
GAP_DOLLARS = hourly_model.GAP_DOLLARS
Term = hourly_model.Term


class _Generator(HourlyModel):
    """In each hour, `made` says whether a move is made, `on` whether a level runs, and `above` its MW above PMin."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem.hours)
        self.problem = problem
        self.levels = problem.plant.levels
        self.made = {move: self.variable(-problem.move_costs(move), 1) for move in problem.plant.moves}
        self.above = []
        if any(cap.type == LimitType.ENERGY for cap in problem.caps):
            self.on = [self.variable(problem.at_min_load(level), 1) for level in self.levels]
            for level in self.levels:
                self.above.append(self.variable(problem.above_min_load(level), level.pmax - level.pmin))
        else:  # With no limit on energy, the output follows from the price.
            self.on = [self.variable(problem.margins(level), 1) for level in self.levels]
        self.make_whole(np.concatenate(self.on))
        for n in range(len(self.levels)):
            self.follow_moves(n)
            self.stay_below_pmax(n)
        self.serve_minimum_times()
        for cap in problem.caps:
            self.hold(cap, self.counted(cap))

    def follow_moves(self, n: int) -> None:
        """on - on an hour ago = moves in - moves out. Also on >= moves in, so no level is passed through."""
        on = self.on[n]
        entering: list[Term] = [(made, -1, 0) for move, made in self.made.items() if move.target == n]
        leaving: list[Term] = [(made, 1, 0) for move, made in self.made.items() if move.source == n]
        self.each_hour([(on, 1, 0), (on, -1, 1), *entering, *leaving], least=0, most=0)
        if len(self.levels) > 1:
            self.each_hour([(on, 1, 0), *entering], least=0)

    def stay_below_pmax(self, n: int) -> None:
        """above <= (PMax - PMin) * on."""
        if self.above:
            headroom = self.levels[n].pmax - self.levels[n].pmin
            self.each_hour([(self.on[n], headroom, 0), (self.above[n], -1, 0)], least=0)

    def serve_minimum_times(self) -> None:
        """Running >= the starts of the last min_up hours, and running + the stops of the last min_down <= 1."""
        plant = self.problem.plant
        running: list[Term] = [(on, 1, 0) for on in self.on]
        starts: list[Term] = []
        stops: list[Term] = []
        for move, made in self.made.items():
            if move.source is None:
                starts += [(made, -1, lag) for lag in range(min(plant.min_up, self.hours))]
            if move.target is None:
                stops += [(made, 1, lag) for lag in range(min(plant.min_down, self.hours))]
        self.each_hour([*running, *starts], least=0)
        self.each_hour([*running, *stops], most=1)

    def counted(self, cap: Cap) -> Iterator[tuple[Array, float]]:
        for n, level in enumerate(self.levels):
            if cap.config_id not in ("", level.config_id):
                continue
            entering = {move: made for move, made in self.made.items() if move.target == n}
            if cap.type == LimitType.ENERGY:
                yield self.on[n], level.pmin
                yield self.above[n], 1
            elif cap.type == LimitType.RUNHOURS:
                yield self.on[n], 1
            elif cap.type == FROM_OFFLINE:
                yield from ((made, 1) for move, made in entering.items() if move.source is None)
            else:
                yield from ((made, move.starts) for move, made in entering.items())

    def values_of(self, schedule: Schedule) -> list[tuple[Array, Array]]:
        values = [(made, self.problem.made(move, schedule.levels)) for move, made in self.made.items()]
        values += [(on, schedule.levels == n) for n, on in enumerate(self.on)]
        for n, above in enumerate(self.above):
            values.append((above, np.where(schedule.levels == n, schedule.output - self.levels[n].pmin, 0)))
        return values

    def schedule_of(self, values: Array) -> Schedule:
        levels = np.full(self.hours, OFF)
        for n, on in enumerate(self.on):
            levels[values[on] > 0.5] = n
        output = self.problem.best_output(levels)
        for n, above in enumerate(self.above):
            output = np.where(levels == n, self.levels[n].pmin + values[above], output)
        profit = float(self.problem.earnings(levels, output).sum())
        return Schedule(profit, np.inf, levels, output, METHOD, is_proven=False)


def best_schedule(problem: Problem, seconds: float, known: Schedule | None = None) -> Schedule:
    """`known` breaks no cap, and its bound holds for this problem. The answer is no worse in either."""
    model = _Generator(problem)
    if known:
        model.start_from(model.values_of(known))
    outcome = model.solve(seconds)
    best = known or _idle(problem)
    bound = min(best.bound, outcome.bound)
    if outcome.values is not None:
        best = max(model.schedule_of(outcome.values), best, key=lambda schedule: schedule.profit)
    if outcome.is_proven:
        bound = best.profit
    return replace(best, method=METHOD).bounded_by(bound)


def _idle(problem: Problem) -> Schedule:
    """Its bound is what every hour's best level would earn with no limit and no start cost."""
    margins = [np.maximum(problem.margins(level), 0) for level in problem.plant.levels]
    bound = float(np.max(margins, axis=0).sum())
    return Schedule(0.0, bound, np.full(problem.hours, OFF), np.zeros(problem.hours), METHOD, is_proven=False)
