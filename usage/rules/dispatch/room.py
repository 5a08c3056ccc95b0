"""What is left of every cap while a schedule is put together piece by piece."""

import numpy as np

from usage.rules.dispatch.problem import OFF, TOLERANCE, Array, Problem, use_of


class Room:
    """A piece is some hours of a schedule: its first hour, its levels, its output, and the level before it."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.left = np.array([cap.amount for cap in problem.caps], float)
        self._firsts = np.array([cap.first for cap in problem.caps], int)
        self._stops = np.array([cap.stop for cap in problem.caps], int)

    def touching(self, first: int, stop: int) -> list[int]:
        """The positions of the caps that hold any of these hours."""
        return np.flatnonzero((self._firsts < stop) & (first < self._stops)).tolist()

    def needs(self, first: int, levels: Array, output: Array, was: int = OFF) -> dict[int, float]:
        """What a piece would use of each cap, by the cap's position."""
        hourly = {}
        needs = {}
        for position in self.touching(first, first + len(levels)):
            cap = self.problem.caps[position]
            kind = (cap.type, cap.config_id)
            if kind not in hourly:
                hourly[kind] = use_of(self.problem.plant, levels, output, *kind, was)
            needs[position] = float(hourly[kind][max(cap.first - first, 0) : cap.stop - first].sum())
        return needs

    def short_of(self, needs: dict[int, float]) -> list[int]:
        """The positions of the caps that have too little left."""
        return [position for position, need in needs.items() if need > self.left[position] + TOLERANCE]

    def take(self, needs: dict[int, float]) -> None:
        for position, need in needs.items():
            self.left[position] -= need
