"""The exact optimum of any generator under any caps on starts and run-hours.

The program goes back through the hours with one table. It has an axis for the plant's state (see
`states`) and one for each open counter (see `counters`). A cell is the most that can still be earned:

    best[hour, state, used] = the highest, over the steps that leave the state, of
        the step's profit in that hour + best[hour + 1, the step's target, used + what the step spends]

Nothing is earned after the horizon, and a reading past a cap is worth minus infinity. A counter has
its axis only during its period, so a year of daily caps costs no more than one of them.

The first hour's table holds the profit for every amount already used. One pass therefore gives the
best profit, the profit with one fewer of each kind, and the whole value curve. One bit for each move
and cell records whether the move won, and a schedule is read from those bits going forward.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import prod

import numpy as np

from usage.rules.case import Move
from usage.rules.dispatch.counters import Counter, Stretch, stretches_of
from usage.rules.dispatch.problem import OFF, Array, Problem, Schedule
from usage.rules.dispatch.states import States, Step, states_of

METHOD = "dynamic programme over states"
MOST_BITS = 4 * 10**9
"""The record of moves is kept within 500 MB."""
MOST_CELLS = 8 * 10**6
"""One table is kept within 64 MB."""
MOST_WORK = 2 * 10**10
"""A pass computes at most this many cells, which takes under a minute."""


def work(problem: Problem, counters: Sequence[Counter]) -> float:
    """How many cells a pass computes. Infinite if it would take too much memory or time."""
    states = states_of(problem.plant, problem.hours)
    stretches = stretches_of(counters, problem.hours)
    readings = sum(stretch.readings * (stretch.stop - stretch.first) for stretch in stretches)
    bits = readings * sum(step.count for step in states.moves)
    cells = bits + readings * states.count
    reach = max(1, *(level.implied_starts for level in problem.plant.levels))
    padded = (prod(size + min(size, reach) for size in stretch.shape) for stretch in stretches)
    largest = states.count * max(padded)
    if bits > MOST_BITS or largest > MOST_CELLS or cells > MOST_WORK:
        return np.inf
    return cells


def best_schedules(problems: Sequence[Problem], counters: Sequence[Counter]) -> list[Schedule]:
    """One for each problem, under these counters and no other cap."""
    problem = problems[0]
    program = _Program(problem, counters)
    table = program.go_back()
    schedules = []
    for n in range(len(problems)):
        used = {counter: counter.head_starts[n] for counter in program.stretches[0].counters}
        profit = float(table[program.states.initial, *used.values()])
        levels = program.go_forward(used)
        schedules.append(Schedule(profit, profit, levels, problem.best_output(levels), METHOD))
    return schedules


def profits_by_amount(problem: Problem, kind: str, config_id: str, most: int) -> list[float]:
    """The best profit with each amount from 0 to `most` over the whole horizon, under no other cap."""
    program = _Program(problem, [Counter(kind, config_id, 0, {problem.hours: most}, (0,))])
    by_used = program.go_back(keep_moves=False)[program.states.initial]
    return by_used[::-1].tolist()


@dataclass(frozen=True)
class _Views:
    """A step's parts of the tables. They are cut once for a stretch, which saves most of an hour's time."""

    profits: list[float]
    """By hour."""
    later: Array
    """The next hour's cells to which the step leads."""
    now: Array
    """This hour's cells from which it leaves."""


class _Program:
    def __init__(self, problem: Problem, counters: Sequence[Counter]) -> None:
        self.problem = problem
        self.states: States = states_of(problem.plant, problem.hours)
        self.stretches = stretches_of(counters, problem.hours)
        self.profits = self._profits_of_steps()
        self.won = [b""] * problem.hours
        """For each hour, a bit for each move, state and reading: whether it beat every step before it."""
        self.first_rows: dict[Step, int] = {}
        """Where each move's states begin among those bits."""
        self.rows = 0
        for step in self.states.moves:
            self.first_rows[step] = self.rows
            self.rows += step.count

    def _profits_of_steps(self) -> dict[tuple[int, Move | None], list[float]]:
        problem = self.problem
        margins = {n: problem.margins(level) for n, level in enumerate(problem.plant.levels)}
        margins[OFF] = np.zeros(problem.hours)
        profits: dict[tuple[int, Move | None], list[float]] = {}
        for level, margin in margins.items():
            profits[level, None] = margin.tolist()
        for move in problem.plant.moves:
            level = OFF if move.target is None else move.target
            profits[level, move] = (margins[level] - problem.move_costs(move)).tolist()
        return profits

    def _spent(self, step: Step, stretch: Stretch) -> list[int]:
        """On each open counter. Anything beyond a counter's size is as impossible as its size."""
        plant = self.problem.plant
        return [min(step.spends(plant, one.type, one.config_id), one.size) for one in stretch.counters]

    def go_back(self, keep_moves: bool = True) -> Array:
        """Returns the first hour's table."""
        table = np.zeros(self.states.count)
        following: tuple[Counter, ...] = ()
        for stretch in reversed(self.stretches):
            table = _carried_back(table, following, stretch)
            table = self._through(stretch, table, keep_moves)
            following = stretch.counters
        return table

    def _through(self, stretch: Stretch, at_end: Array, keep_moves: bool) -> Array:
        """From the table at a stretch's end to the one at its beginning."""
        spent = {step: self._spent(step, stretch) for step in self.states.stays + self.states.moves}
        # Each axis goes on past its cap, with minus infinity, as far as one step can reach.
        reach = [max(amounts) for amounts in zip(*spent.values(), strict=True)]
        padded = [size + more for size, more in zip(stretch.shape, reach, strict=True)]
        within = [slice(size) for size in stretch.shape]
        # Two tables take turns: even hours are written to the first, and odd hours to the second.
        tables: list[Array] = [np.full((self.states.count, *padded), -np.inf) for _ in range(2)]
        tables[stretch.stop % 2][:, *within] = at_end
        won = np.zeros((self.rows, *stretch.shape), bool)
        scratch = np.empty_like(at_end, order="C")

        def views(step: Step, turn: int) -> _Views:
            shifted = [slice(n, n + size) for n, size in zip(spent[step], stretch.shape, strict=True)]
            later = tables[1 - turn][step.target : step.target + step.count, *shifted]
            now = tables[turn][step.source : step.source + step.count, *within]
            return _Views(self.profits[step.level, step.move], later, now)

        stays = [[views(step, turn) for step in self.states.stays] for turn in (0, 1)]
        moves = [
            [
                (views(step, turn), scratch[: step.count], won[row : row + step.count])
                for step, row in self.first_rows.items()
            ]
            for turn in (0, 1)
        ]
        for hour in reversed(range(stretch.first, stretch.stop)):
            for stay in stays[hour % 2]:
                np.add(stay.later, stay.profits[hour], out=stay.now)
            for move, candidate, is_better in moves[hour % 2]:
                np.add(move.later, move.profits[hour], out=candidate)
                if keep_moves:
                    np.greater(candidate, move.now, out=is_better)
                np.maximum(move.now, candidate, out=move.now)
            if keep_moves:
                self.won[hour] = np.packbits(won, bitorder="little").tobytes()
        return tables[stretch.first % 2][:, *within]

    def go_forward(self, used: dict[Counter, int]) -> Array:
        """Each hour's level, from the counters' readings at the outset."""
        stay_from = {step.source + n: step for step in self.states.stays for n in range(step.count)}
        moves_from: dict[int, list[tuple[Step, int]]] = {state: [] for state in stay_from}
        for step, row in self.first_rows.items():
            for n in range(step.count):
                moves_from[step.source + n].append((step, row + n))
        levels = []
        state = self.states.initial
        for stretch in self.stretches:
            used = {counter: used.get(counter, 0) for counter in stretch.counters}
            readings = stretch.readings
            cell = _cell_of(stretch, used)
            for hour in range(stretch.first, stretch.stop):
                taken = stay_from[state]
                for step, row in moves_from[state]:  # The last move that won is the best.
                    byte, bit = divmod(row * readings + cell, 8)
                    if self.won[hour][byte] >> bit & 1:
                        taken = step
                if taken.level != OFF:  # An hour off spends nothing, and most hours are off.
                    for counter in stretch.counters:
                        used[counter] += taken.spends(self.problem.plant, counter.type, counter.config_id)
                    cell = _cell_of(stretch, used)
                state += taken.target - taken.source
                levels.append(taken.level)
        return np.array(levels)


def _cell_of(stretch: Stretch, used: dict[Counter, int]) -> int:
    """Where these readings lie among a state's cells."""
    cell = 0
    for size, reading in zip(stretch.shape, used.values(), strict=True):
        cell = cell * size + reading
    return cell


def _carried_back(table: Array, following: Sequence[Counter], stretch: Stretch) -> Array:
    """Turns the table at the beginning of the following stretch into the one at this stretch's end."""
    # A counter that opens there reads 0, and loses its axis.
    kept = [slice(None) if counter in stretch.counters else 0 for counter in following]
    table = table[:, *kept]
    # A counter that closes there gains an axis, along which the future is all the same.
    widened = [slice(None) if counter in following else np.newaxis for counter in stretch.counters]
    table = np.broadcast_to(table[:, *widened], (len(table), *stretch.shape)).copy()
    for axis, counter in enumerate(stretch.counters, 1):
        if stretch.stop in counter.deadlines:
            np.moveaxis(table, axis, 0)[counter.deadlines[stretch.stop] + 1 :] = -np.inf
    return table
