"""The exact methods and HiGHS against trying every schedule, and against each other."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest

from tests.usage.brute_force import battery_brute_force, battery_profit_of, brute_force, profit_of
from usage.rules.case import Level, Plant, Storage
from usage.rules.dispatch import by_hours, by_starts, by_state, milp, solving
from usage.rules.dispatch.counters import counters_of
from usage.rules.dispatch.following import Follower
from usage.rules.dispatch.problem import FROM_OFFLINE, Cap, Problem
from usage.rules.dispatch.repair import repaired
from usage.rules.dispatch.solving import solve, solve_together


def chances(count):
    return [Random(seed) for seed in range(count)]


def some_level(chance, name="", pmin=5, implied_starts=1):
    costs = (chance.randint(0, 300), chance.randint(0, 300), chance.randint(0, 60))
    fuel = (chance.randint(0, 30), chance.randint(0, 20), chance.randint(0, 8))
    return Level(name, pmin, 2 * pmin, *costs, implied_starts, *fuel)


def some_plant(chance, configurations):
    levels = [some_level(chance)]
    transitions = ()
    if configurations > 1:
        names = "ABC"[:configurations]
        levels = [some_level(chance, name, 5 + 3 * n, chance.randint(0, 3)) for n, name in enumerate(names)]
        transitions = chance.choice([(), (), (("A", "B"),)])
    return Plant(tuple(levels), chance.randint(1, 4), chance.randint(1, 4), transitions=transitions)


def some_problem(chance, hours, configurations):
    """Half of them burn fuel, and about a third of the prices are negative."""
    prices = np.array([chance.randint(-90, 200) for _ in range(hours)], float)
    fuel = np.array([chance.randint(-1, 8) for _ in range(hours)], float)
    return Problem(some_plant(chance, configurations), prices, [], fuel=chance.choice([None, fuel]))


def small_problem(chance):
    configurations = chance.randint(1, 3)
    most_hours = {1: 8, 2: 6, 3: 5}[configurations]
    return some_problem(chance, chance.randint(most_hours - 4, most_hours), configurations)


def some_config(chance, problem):
    return chance.choice(["", chance.choice(problem.plant.levels).config_id])


def with_caps(chance, problem, energy=False):
    """Caps that nest, overlap, begin together and follow each other."""
    caps = []
    for _ in range(chance.randint(1, 4)):
        kind = chance.choice(["START", "RUNHOURS", FROM_OFFLINE])
        first = chance.choice([0, chance.randrange(problem.hours)])
        stop = chance.choice([problem.hours, chance.randint(first + 1, problem.hours)])
        most = (stop - first) // (2 if kind == "RUNHOURS" else 4) + 1
        caps.append(Cap(kind, some_config(chance, problem), first, stop, chance.randint(0, most)))
    if energy:
        amount = chance.randint(0, 8 * problem.hours)
        caps.append(Cap("ENERGY", "", 0, problem.hours, amount))
        caps.append(Cap("ENERGY", some_config(chance, problem), 0, problem.hours // 2 + 1, amount // 2))
    return replace(problem, caps=caps)


def with_one_fewer(problem, kind):
    caps = [
        cap._replace(amount=max(cap.amount - 1, 0)) if cap.type == kind and cap.first == 0 else cap
        for cap in problem.caps
    ]
    return replace(problem, caps=caps)


def and_one_fewer(problem):
    return [problem, with_one_fewer(problem, "START"), with_one_fewer(problem, "RUNHOURS")]


def assert_earns(best, problem, *schedules):
    for schedule in schedules:
        assert schedule.is_proven
        assert schedule.profit == pytest.approx(best, abs=1e-3)
        assert profit_of(problem, schedule.levels.tolist(), schedule.output) == pytest.approx(best, abs=1e-3)


@pytest.mark.parametrize(("kind", "path", "most"), [("START", by_starts, 3), ("RUNHOURS", by_hours, 9)])
def test_the_shortcuts(kind, path, most):
    for chance in chances(120):
        problem = some_problem(chance, chance.randint(1, 9), configurations=1)
        amount = chance.randint(0, most)
        problem = replace(problem, caps=[Cap(kind, "", 0, problem.hours, amount)])
        found = [path.best_schedule(problem, amount), milp.best_schedule(problem, 60)]
        assert_earns(brute_force(problem), problem, *found)


def test_one_pass_over_states_solves_a_problem_and_those_with_one_fewer():
    for chance in chances(150):
        problems = and_one_fewer(with_caps(chance, small_problem(chance)))
        counters = counters_of(problems, range(len(problems[0].caps)))
        for problem, schedule in zip(problems, by_state.best_schedules(problems, counters), strict=True):
            assert_earns(brute_force(problem), problem, schedule)


def test_energy_caps_with_the_others():
    for chance in chances(100):
        problem = with_caps(chance, small_problem(chance), energy=True)
        assert_earns(brute_force(problem), problem, solve(problem, 60), milp.best_schedule(problem, 60))


@pytest.mark.parametrize(("light_work", "most_cells"), [(0, 10**6), (10**6, 60)])
def test_two_days_agree_with_highs_however_few_caps_a_pass_can_hold(monkeypatch, light_work, most_cells):
    monkeypatch.setattr(solving, "LIGHT_WORK", light_work)
    monkeypatch.setattr(by_state, "MOST_CELLS", most_cells)
    for chance in chances(14):
        problems = and_one_fewer(with_caps(chance, some_problem(chance, 48, chance.randint(1, 2))))
        for problem, schedule in zip(problems, solve_together(problems, 60), strict=True):
            assert_earns(milp.best_schedule(problem, 60).profit, problem, schedule)


def test_a_search_with_no_time_gives_a_schedule_that_fits_and_a_true_bound():
    for chance in chances(100):
        problem = with_caps(chance, small_problem(chance), energy=True)
        hurried = solve(problem, 1e-9)
        assert profit_of(problem, hurried.levels.tolist(), hurried.output) == pytest.approx(hurried.profit)
        assert hurried.profit - 1e-3 <= brute_force(problem) <= hurried.bound + 1e-3


def test_the_start_curve():
    for chance in chances(40):
        problem = small_problem(chance)
        name = some_config(chance, problem)
        capped = [replace(problem, caps=[Cap("START", name, 0, problem.hours, k)]) for k in range(4)]
        assert by_starts.profits_by_starts(problem, 3, name) == pytest.approx(list(map(brute_force, capped)))


def test_a_repaired_or_followed_schedule_breaks_no_rule():
    for chance in chances(150):
        free = some_problem(chance, 40, chance.randint(1, 3))
        problem = with_caps(chance, free, energy=chance.random() < 0.5)
        asked = solve(free, 60)
        fitted = repaired(problem, asked)
        assert profit_of(problem, fitted.levels.tolist(), fitted.output) == pytest.approx(fitted.profit)
        # It is asked for the same hours twice, so the request jumps, as it may when the adders change.
        unit = Follower(problem, daily=[])
        unit.follow(asked, range(20))
        unit.follow(asked, range(20))
        assert profit_of(problem, unit.levels.tolist(), unit.output) == pytest.approx(unit.profit)


def test_a_bid_costs_its_adders_times_its_use():
    adders = {("START", ""): 40, ("START", "B"): 25, ("RUNHOURS", "A"): 30, ("ENERGY", ""): 7}
    for chance in chances(20):
        problem = some_problem(chance, 30, configurations=2)
        bid = solve(problem.bidding(adders), 60)
        added = sum(amount * problem.use(bid, *key).sum() for key, amount in adders.items())
        assert bid.profit == pytest.approx(profit_of(problem, bid.levels.tolist(), bid.output) - added)


def some_battery(chance, hours):
    efficiency = chance.choice([0.5, 1])
    storage = Storage(
        chance.randint(1, 2) / efficiency, chance.randint(1, 2), chance.randint(1, 3), efficiency
    )
    level = Level("", 0, storage.discharge_mw, 0, 0, chance.choice([0, 15]))
    prices = np.array([chance.randint(-100, 100) for _ in range(hours)], float)
    caps = [Cap("ENERGY", "", 0, hours, chance.randint(0, hours)), Cap("ENERGY", "", 0, hours // 2 + 1, 2)]
    return Problem(Plant((level,), storage=storage), prices, caps)


def test_batteries():
    for chance in chances(80):
        problem = some_battery(chance, chance.randint(1, 5))
        found = solve(problem, 60)
        assert found.is_proven
        assert found.profit == pytest.approx(battery_brute_force(problem), abs=1e-3)
        assert found.profit == pytest.approx(battery_profit_of(problem, found.charge, found.output))


def test_a_battery_that_runs_out_of_time_or_of_throughput_breaks_no_rule():
    for chance in chances(20):
        problem = some_battery(chance, 72)
        hurried = solve(problem, 1e-9)
        assert battery_profit_of(problem, hurried.charge, hurried.output) == pytest.approx(hurried.profit)
        assert hurried.profit - 1e-3 <= solve(problem, 60).profit <= hurried.bound + 1e-3
        unit = Follower(problem, daily=[])
        unit.follow(solve(replace(problem, caps=[]), 60), range(72))
        assert battery_profit_of(problem, unit.charge, unit.output) == pytest.approx(unit.profit)
