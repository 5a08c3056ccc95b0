"""The dispatch rules as the manual words them, and the best profit by trying every schedule."""

from itertools import groupby, product

from usage.rules.case import Level
from usage.rules.dispatch.problem import FROM_OFFLINE, OFF

OFFLINE = Level("", 0, 0, 0, 0, 0, implied_starts=0)


def keeps_minimum_times(plant, levels):
    runs = [(is_on, len(list(run))) for is_on, run in groupby(level != OFF for level in levels)]
    for n, (is_on, length) in enumerate(runs[:-1]):
        if is_on and length < plant.min_up:
            return False
        if not is_on and n > 0 and length < plant.min_down:
            return False
    return True


def profit_of(problem, levels, output=None):
    """None if the schedule breaks a rule. With no output given, it takes the best."""
    plant = problem.plant
    if not keeps_minimum_times(plant, levels):
        return None
    profit = 0
    uses = []
    headroom = []
    for hour, (now, before) in enumerate(zip(levels, (OFF, *levels), strict=False)):
        if now == OFF:
            continue
        level = plant.levels[now]
        old = OFFLINE if before == OFF else plant.levels[before]
        is_transition = before not in (OFF, now)
        if is_transition and plant.transitions and (old.config_id, level.config_id) not in plant.transitions:
            return None
        price = problem.prices[hour]
        fuel = 0 if problem.fuel is None else problem.fuel[hour]
        profit += price * level.pmin - level.min_load_cost - level.min_load_fuel * fuel
        profit -= max(0, level.start_cost - old.start_cost + (level.start_fuel - old.start_fuel) * fuel)
        gain = price - level.energy_cost - level.heat_rate * fuel
        made = level.pmin if output is None else output[hour]
        if not level.pmin - 1e-6 <= made <= level.pmax + 1e-6:
            return None
        profit += gain * (made - level.pmin)
        if output is None:
            headroom.append((gain, level.pmax - level.pmin, hour, level.config_id))
        starts = max(0, level.implied_starts - old.implied_starts)
        use = {"START": starts, "RUNHOURS": 1, "ENERGY": made, FROM_OFFLINE: before == OFF}
        uses.append((hour, level.config_id, use))
    left = {
        cap: cap.amount - sum(use[cap.type] for hour, config_id, use in uses if holds(cap, hour, config_id))
        for cap in problem.caps
    }
    if min(left.values(), default=0) < -1e-6:
        return None
    # Taking the best MWh first is right as long as any two energy caps are nested or apart.
    for gain, room, hour, config_id in sorted(headroom, reverse=True):
        caps = [cap for cap in left if cap.type == "ENERGY" and holds(cap, hour, config_id)]
        taken = min([room, *(left[cap] for cap in caps)]) if gain > 0 else 0
        profit += gain * taken
        for cap in caps:
            left[cap] -= taken
    return profit


def holds(cap, hour, config_id):
    return cap.first <= hour < cap.stop and cap.config_id in ("", config_id)


def brute_force(problem):
    schedules = product(range(OFF, len(problem.plant.levels)), repeat=len(problem.prices))
    return max(profit for schedule in schedules if (profit := profit_of(problem, schedule)) is not None)


def battery_profit_of(problem, charge, discharge):
    """None if the schedule breaks a rule."""
    storage = problem.plant.storage
    profit = 0
    stored = 0
    for price, bought, sold in zip(problem.prices, charge, discharge, strict=True):
        stored += bought * storage.efficiency - sold
        if min(bought, sold) > 1e-6 or not -1e-6 <= stored <= storage.energy_mwh + 1e-6:
            return None
        if bought > storage.charge_mw + 1e-6 or sold > storage.discharge_mw + 1e-6:
            return None
        profit += (price - problem.plant.levels[0].energy_cost) * sold - price * bought
    if any(sum(discharge[cap.first : cap.stop]) > cap.amount + 1e-6 for cap in problem.caps):
        return None
    return profit


def battery_brute_force(problem):
    """For a battery whose figures are whole MWh in store, some best schedule moves whole MWh."""
    storage = problem.plant.storage
    changes = range(-storage.discharge_mw, round(storage.charge_mw * storage.efficiency) + 1)
    profits = []
    for schedule in product(changes, repeat=len(problem.prices)):
        charge = [max(change, 0) / storage.efficiency for change in schedule]
        discharge = [max(-change, 0) for change in schedule]
        profits.append(battery_profit_of(problem, charge, discharge))
    return max(profit for profit in profits if profit is not None)
