"""The general case, as a mixed-integer programme for HiGHS."""

from collections.abc import Iterable, Iterator
from typing import Any

import highspy
import numpy as np

from masterfile.rules.ulpdt import LimitType
from usage.rules.dispatch.problem import FROM_OFFLINE, OFF, Array, Cap, Problem, Schedule

METHOD = "HiGHS"
GAP_DOLLARS = 0.001
"""An adder is a small difference of two large profits, so no relative gap will do."""

Term = tuple[Array, float, int]
"""A variable's column for each hour, its coefficient, and how many hours back it lies."""


class _Model:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.hours, self.levels = problem, len(problem.prices), problem.plant.levels
        self.highs: Any = highspy.Highs()
        self.highs.setOptionValue("output_flag", False)
        self.highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        self.moves = [
            (move, self.variable(np.full(self.hours, -move.cost), 1)) for move in problem.plant.moves
        ]
        prices = problem.prices
        if any(cap.type == LimitType.ENERGY for cap in problem.caps):
            self.on = [self.variable(prices * x.pmin - x.min_load_cost, 1) for x in self.levels]
            self.above = [self.variable(prices - x.energy_cost, x.pmax - x.pmin) for x in self.levels]
        else:  # With no limit on energy, the output follows from the price.
            self.on, self.above = [self.variable(problem.margins(x), 1) for x in self.levels], []
        whole = np.concatenate(self.on)
        self.highs.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8))
        self.constrain()

    def variable(self, profit: Array, most: float) -> Array:
        columns = self.highs.getNumCol() + np.arange(self.hours, dtype=np.int32)
        self.highs.addVars(self.hours, np.zeros(self.hours), np.full(self.hours, float(most)))
        self.highs.changeColsCost(self.hours, columns, np.asarray(profit, float))
        return columns

    def each_hour(self, terms: Iterable[Term], least: float, most: float) -> None:
        """One row an hour. A term that would lie before the first hour is zero: the unit begins off."""
        variables, coefficients, lags = (np.array(part) for part in zip(*terms, strict=True))
        exists = np.arange(self.hours)[:, None] >= lags
        columns = (variables.T - lags)[exists].astype(np.int32)
        values = np.broadcast_to(coefficients.astype(float), exists.shape)[exists]
        starts = np.r_[0, np.cumsum(exists.sum(1))[:-1]].astype(np.int32)
        self.highs.addRows(
            self.hours,
            np.full(self.hours, least),
            np.full(self.hours, most),
            len(values),
            starts,
            columns,
            values,
        )

    def constrain(self) -> None:
        plant = self.problem.plant
        for n, on in enumerate(self.on):
            entering: list[Term] = [(made, -1, 0) for move, made in self.moves if move.target == n]
            leaving: list[Term] = [(made, 1, 0) for move, made in self.moves if move.source == n]
            self.each_hour([(on, 1, 0), (on, -1, 1), *entering, *leaving], 0.0, 0.0)
            if len(self.on) > 1:  # No passing through a configuration within an hour.
                self.each_hour([(on, 1, 0), *entering], 0.0, np.inf)
            if self.above:
                self.each_hour(
                    [(on, self.levels[n].pmax - self.levels[n].pmin, 0), (self.above[n], -1, 0)], 0.0, np.inf
                )
        running: list[Term] = [(on, 1, 0) for on in self.on]
        ups, downs = (range(min(hours, self.hours)) for hours in (plant.min_up, plant.min_down))
        starts: list[Term] = [
            (made, -1, lag) for move, made in self.moves if move.source is None for lag in ups
        ]
        stops: list[Term] = [
            (made, 1, lag) for move, made in self.moves if move.target is None for lag in downs
        ]
        self.each_hour([*running, *starts], 0.0, np.inf)
        self.each_hour([*running, *stops], -np.inf, 1.0)
        for cap in self.problem.caps:
            if terms := [
                (columns[cap.first : cap.stop], weight) for columns, weight in self.counted(cap) if weight
            ]:
                columns = np.concatenate([columns for columns, _ in terms])
                weights = np.repeat([float(weight) for _, weight in terms], cap.stop - cap.first)
                self.highs.addRow(-np.inf, cap.amount, len(columns), columns, weights)

    def counted(self, cap: Cap) -> Iterator[tuple[Array, float]]:
        for n, level in enumerate(self.levels):
            if cap.config_id not in ("", level.config_id):
                continue
            if cap.type == LimitType.ENERGY:
                yield from ((self.on[n], level.pmin), (self.above[n], 1))
            elif cap.type == LimitType.RUNHOURS:
                yield self.on[n], 1
            else:
                for move, made in self.moves:
                    if move.target == n:
                        yield made, move.source is None if cap.type == FROM_OFFLINE else move.starts


def best_schedule(problem: Problem, seconds: float) -> Schedule:
    model = _Model(problem)
    highs = model.highs
    for option, value in {
        "mip_rel_gap": 0.0,
        "mip_abs_gap": GAP_DOLLARS,
        "time_limit": float(seconds),
    }.items():
        highs.setOptionValue(option, value)
    highs.run()
    info, levels, output, profit = highs.getInfo(), np.full(model.hours, OFF), np.zeros(model.hours), 0.0
    if info.primal_solution_status == highspy.kSolutionStatusFeasible and info.objective_function_value > 0:
        values, profit = np.array(highs.getSolution().col_value), info.objective_function_value
        for n, on in enumerate(model.on):
            levels[values[on] > 0.5] = n
        output = problem.best_output(levels)
        if model.above:
            output = np.array([*(level.pmin for level in model.levels), 0])[levels] + sum(
                values[x] for x in model.above
            )
    if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
        return Schedule(profit, profit, levels, output, METHOD)
    unlimited = float(np.max([np.maximum(problem.margins(level), 0) for level in model.levels], 0).sum())
    bound = info.mip_dual_bound if info.valid and profit < info.mip_dual_bound < unlimited else unlimited
    return Schedule(profit, bound, levels, output, METHOD, is_proven=False)
