"""A battery's best schedule, by HiGHS. It begins empty, and loses its round trip's share on charging."""

import numpy as np

from usage.rules.case import Storage
from usage.rules.dispatch.hourly_model import HourlyModel
from usage.rules.dispatch.problem import OFF, TOLERANCE, Array, Problem, Schedule
from usage.rules.dispatch.room import Room

METHOD = "HiGHS"
HOURS_A_DAY = 24


class _Battery(HourlyModel):
    def __init__(self, problem: Problem, storage: Storage) -> None:
        super().__init__(problem.hours)
        self.storage = storage
        selling = problem.above_min_load(problem.plant.levels[0])
        self.charge = self.variable(-problem.prices, storage.charge_mw)
        self.discharge = self.variable(selling, storage.discharge_mw)
        self.stored = self.variable(np.zeros(self.hours), storage.energy_mwh)
        self.is_charging = self.variable(np.zeros(self.hours), 1)
        self.keep_account()
        self.go_one_way()
        # Doing both at once only wastes energy. That pays when a MWh bought earns more than is lost on
        # selling what is left of it, which takes a negative price. No other hour needs a whole number.
        self.make_whole(self.is_charging[selling * storage.efficiency > problem.prices])
        for cap in problem.caps:
            self.hold(cap, [(self.discharge, 1)])

    def keep_account(self) -> None:
        """stored = stored an hour ago + efficiency * charge - discharge."""
        change = [(self.charge, -self.storage.efficiency, 0), (self.discharge, 1, 0)]
        self.each_hour([(self.stored, 1, 0), (self.stored, -1, 1), *change], least=0, most=0)

    def go_one_way(self) -> None:
        """charge <= its power * is_charging, and discharge <= its power * (1 - is_charging).

        It follows that the charge alone fits in the room that was left an hour ago, and that the
        discharge alone was in store then. Stating both spares HiGHS most of its search.
        """
        storage = self.storage
        self.each_hour([(self.charge, 1, 0), (self.is_charging, -storage.charge_mw, 0)], most=0)
        power = storage.discharge_mw
        self.each_hour([(self.discharge, 1, 0), (self.is_charging, power, 0)], most=power)
        self.each_hour([(self.stored, 1, 1), (self.charge, storage.efficiency, 0)], most=storage.energy_mwh)
        self.each_hour([(self.stored, 1, 1), (self.discharge, -1, 0)], least=0)

    def values_of(self, schedule: Schedule) -> list[tuple[Array, Array]]:
        assert schedule.charge is not None, "a battery's schedule has its charge"
        stored = np.cumsum(self.storage.efficiency * schedule.charge - schedule.output)
        return [
            (self.charge, schedule.charge),
            (self.discharge, schedule.output),
            (self.stored, np.clip(stored, 0, self.storage.energy_mwh)),
            (self.is_charging, schedule.charge > 0),
        ]


def best_schedule(problem: Problem, seconds: float) -> Schedule:
    storage = problem.plant.storage
    assert storage, "a generator goes to another solver"
    model = _Battery(problem, storage)
    best = _one_cycle_a_day(problem, storage)
    model.start_from(model.values_of(best))
    outcome = model.solve(seconds)
    if outcome.values is not None:
        # Where it does both in one hour, the difference alone earns as much.
        gained = storage.efficiency * outcome.values[model.charge] - outcome.values[model.discharge]
        found = schedule_of(problem, np.maximum(gained, 0) / storage.efficiency, np.maximum(-gained, 0))
        best = max(found, best, key=lambda schedule: schedule.profit)
    if outcome.is_proven:
        return best.bounded_by(best.profit)
    return best.bounded_by(min(outcome.bound, _with_endless_store(problem, storage)))


def schedule_of(problem: Problem, charge: Array, discharge: Array) -> Schedule:
    """A battery counts as running in the hours in which it discharges."""
    levels = np.where(discharge > TOLERANCE, 0, OFF)
    profit = problem.battery_profit(charge, discharge)
    return Schedule(profit, np.inf, levels, discharge, METHOD, is_proven=False, charge=charge)


def _one_cycle_a_day(problem: Problem, storage: Storage) -> Schedule:
    """A schedule to start from. In each 24 hours it buys in one hour and sells in a later one, best days first."""
    selling = problem.above_min_load(problem.plant.levels[0])
    buying = problem.prices / storage.efficiency
    cycles = []
    for first in range(0, problem.hours - 1, HOURS_A_DAY):
        day = slice(first, first + HOURS_A_DAY)
        gains = selling[day][1:] - np.minimum.accumulate(buying[day])[:-1]
        sell = first + 1 + int(gains.argmax())
        buy = first + int(buying[first:sell].argmin())
        if gains.max() > 0:
            cycles.append((gains.max(), buy, sell))
    room = Room(problem)
    most = min(storage.charge_mw * storage.efficiency, storage.discharge_mw, storage.energy_mwh)
    charge = np.zeros(problem.hours)
    discharge = np.zeros(problem.hours)
    for _, buy, sell in sorted(cycles, reverse=True):
        caps = room.touching(sell, sell + 1)
        discharge[sell] = min([most, *room.left[caps]])
        charge[buy] = discharge[sell] / storage.efficiency
        room.take(dict.fromkeys(caps, discharge[sell]))
    return schedule_of(problem, charge, discharge)


def _with_endless_store(problem: Problem, storage: Storage) -> float:
    """A bound: each hour's better direction at full power, as if the battery were never full or empty."""
    selling = problem.above_min_load(problem.plant.levels[0]) * storage.discharge_mw
    buying = -problem.prices * storage.charge_mw
    return float(np.maximum(np.maximum(selling, buying), 0).sum())
