"""A unit that runs as it is asked to, hour by hour, as far as its limits and minimum times let it."""

from collections.abc import Collection

import numpy as np

from masterfile.rules.ulpdt import LimitType
from usage.rules.dispatch.problem import OFF, TOLERANCE, Array, Cap, Problem, Schedule, use_of
from usage.rules.dispatch.room import Room


class Follower:
    """It never looks ahead, except to keep enough of each limit to finish a minimum run."""

    def __init__(self, problem: Problem, daily: Collection[Cap]) -> None:
        self.problem = problem
        self.room = Room(problem)
        self.levels = np.full(problem.hours, OFF)
        self.output = np.zeros(problem.hours)
        self.charge = np.zeros(problem.hours)
        self.hour = 0
        """The next one to run."""
        self.ran_out: int | None = None
        """The first hour in which a cap that is not daily was spent, or was too low for what was asked."""
        self._daily = set(daily)
        self._level = OFF
        self._age = problem.plant.min_down
        """The hours for which it has been on, or off."""
        self._stored = 0.0
        self._transitions = {(move.source, move.target) for move in problem.plant.moves}

    @property
    def profit(self) -> float:
        """At the problem's own costs, whatever was bid."""
        if self.problem.plant.storage:
            return self.problem.battery_profit(self.charge, self.output)
        return float(self.problem.earnings(self.levels, self.output).sum())

    def used(self, kind: str, config_id: str) -> Array:
        """Hour by hour. The hours still to come are 0."""
        return use_of(self.problem.plant, self.levels, self.output, kind, config_id)

    def follow(self, asked: Schedule, hours: range) -> None:
        """Runs its next hours as these hours of a schedule ask."""
        for n in hours:
            if asked.charge is None:
                self._generate(int(asked.levels[n]), float(asked.output[n]))
            else:
                self._cycle(float(asked.charge[n]), float(asked.output[n]))
            self.hour += 1

    def _generate(self, asked: int, asked_output: float) -> None:
        level = self._level_for(asked)
        is_switching = (level == OFF) != (self._level == OFF)
        if level != OFF:
            output = self._output_at(level, asked_output if level == asked else 0)
            self.levels[self.hour] = level
            self.output[self.hour] = output
            self._take(self.room.needs(self.hour, np.array([level]), np.array([output]), self._level))
        self._age = 1 if is_switching else self._age + 1
        self._level = level

    def _level_for(self, asked: int) -> int:
        """The level that is asked for if it can be had. Failing that it stays where it is, or else stops."""
        plant = self.problem.plant
        if self._level == OFF:
            may_start = asked != OFF and self._age >= plant.min_down
            return asked if may_start and self._fits(asked) else OFF
        if asked == OFF:
            return OFF if self._age >= plant.min_up else self._level
        if (self._level, asked) in self._transitions and self._fits(asked):
            return asked
        return self._level if self._fits(self._level) else OFF

    def _least_needs(self, level: int) -> dict[int, float]:
        """What this hour and the rest of the minimum run would use at a level's PMin."""
        plant = self.problem.plant
        served = 0 if self._level == OFF else self._age
        hours = min(max(plant.min_up - served, 1), self.problem.hours - self.hour)
        output = np.full(hours, plant.levels[level].pmin)
        return self.room.needs(self.hour, np.full(hours, level), output, self._level)

    def _fits(self, level: int) -> bool:
        short = self.room.short_of(self._least_needs(level))
        self._note_spent(short)
        return not short

    def _output_at(self, level: int, asked: float) -> float:
        """PMin, and as much more of what is asked as the energy caps can spare."""
        running = self.problem.plant.levels[level]
        above = max(asked - running.pmin, 0)
        for position, need in self._least_needs(level).items():
            cap = self.problem.caps[position]
            is_counted = cap.type == LimitType.ENERGY and cap.config_id in ("", running.config_id)
            if is_counted and cap.first <= self.hour:
                above = min(above, max(self.room.left[position] - need, 0))
        return running.pmin + above

    def _cycle(self, asked_charge: float, asked_discharge: float) -> None:
        """A battery does not buy what it has no throughput left to sell."""
        storage = self.problem.plant.storage
        assert storage, "only a battery is asked to charge"
        caps = self.room.touching(self.hour, self.hour + 1)
        sellable = min(self.room.left[caps], default=np.inf)
        space = min(storage.energy_mwh, sellable) - self._stored
        charge = max(min(asked_charge, space / storage.efficiency), 0)
        discharge = max(min(asked_discharge, self._stored, sellable), 0)
        self._stored += charge * storage.efficiency - discharge
        self.charge[self.hour] = charge
        self.output[self.hour] = discharge
        if discharge > TOLERANCE:
            self.levels[self.hour] = 0
        self._take(dict.fromkeys(caps, discharge))

    def _take(self, needs: dict[int, float]) -> None:
        self.room.take(needs)
        self._note_spent([position for position in needs if self.room.left[position] < 1])

    def _note_spent(self, positions: list[int]) -> None:
        if self.ran_out is None and any(self.problem.caps[n] not in self._daily for n in positions):
            self.ran_out = self.hour
