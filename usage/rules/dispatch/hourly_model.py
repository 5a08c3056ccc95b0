"""A HiGHS model whose variables and rows come one for each hour."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np

from usage.rules.dispatch.problem import Array, Cap

GAP_DOLLARS = 0.001
"""An adder is a small difference of two large profits, so no relative gap will do."""

Term = tuple[Array, float, int]
"""A variable's column for each hour, its coefficient, and how many hours back it lies."""


@dataclass(frozen=True)
class Outcome:
    values: Array | None
    """Each column's value. None if nothing feasible was found in time."""
    bound: float
    is_proven: bool


class HourlyModel:
    def __init__(self, hours: int) -> None:
        self.hours = hours
        self.is_mixed_integer = False
        self.highs: Any = highspy.Highs()
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("mip_rel_gap", 0.0)
        self.highs.setOptionValue("mip_abs_gap", GAP_DOLLARS)
        self.highs.changeObjectiveSense(highspy.ObjSense.kMaximize)

    def variable(self, profit: Array, most: float) -> Array:
        """Returns its column for each hour."""
        columns = self.highs.getNumCol() + np.arange(self.hours, dtype=np.int32)
        self.highs.addVars(self.hours, np.zeros(self.hours), np.full(self.hours, float(most)))
        self.highs.changeColsCost(self.hours, columns, np.asarray(profit, float))
        return columns

    def make_whole(self, columns: Array) -> None:
        if len(columns):
            self.highs.changeColsIntegrality(len(columns), columns, np.ones(len(columns), np.uint8))
            self.is_mixed_integer = True

    def each_hour(self, terms: Iterable[Term], least: float = -np.inf, most: float = np.inf) -> None:
        """One row an hour. A term that would lie before the first hour is zero: the unit begins off."""
        variables, coefficients, lags = (np.array(part) for part in zip(*terms, strict=True))
        exists = np.arange(self.hours)[:, None] >= lags
        columns = (variables.T - lags)[exists].astype(np.int32)
        values = np.broadcast_to(coefficients.astype(float), exists.shape)[exists]
        starts = np.r_[0, np.cumsum(exists.sum(1))[:-1]].astype(np.int32)
        lower = np.full(self.hours, float(least))
        upper = np.full(self.hours, float(most))
        self.highs.addRows(self.hours, lower, upper, len(values), starts, columns, values)

    def hold(self, cap: Cap, counted: Iterable[tuple[Array, float]]) -> None:
        """One row: the variables, each times its weight and summed over the cap's hours, stay within it."""
        terms = [(columns[cap.first : cap.stop], float(weight)) for columns, weight in counted if weight]
        if terms:
            columns = np.concatenate([columns for columns, _ in terms])
            weights = np.repeat([weight for _, weight in terms], cap.stop - cap.first)
            self.highs.addRow(-np.inf, cap.amount, len(columns), columns, weights)

    def start_from(self, known: Sequence[tuple[Array, Array]]) -> None:
        """Takes each variable with its hourly values."""
        values = np.zeros(self.highs.getNumCol())
        for columns, hourly in known:
            values[columns] = hourly
        solution = highspy.HighsSolution()
        solution.col_value = values.tolist()
        self.highs.setSolution(solution)

    def solve(self, seconds: float) -> Outcome:
        self.highs.setOptionValue("time_limit", float(seconds))
        self.highs.run()
        info = self.highs.getInfo()
        values = None
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            values = np.array(self.highs.getSolution().col_value)
        if self.highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            return Outcome(values, info.objective_function_value, is_proven=True)
        # A search that is stopped before its first relaxation reports a bound of 0 or of infinity.
        has_bound = self.is_mixed_integer and info.valid and info.mip_dual_bound > 0
        return Outcome(values, info.mip_dual_bound if has_bound else np.inf, is_proven=False)
