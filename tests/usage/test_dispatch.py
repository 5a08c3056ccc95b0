"""The fast paths and HiGHS against trying every schedule."""

from dataclasses import replace
from datetime import date
from itertools import groupby, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.adders import case_of, made_up_prices
from tests.needs import ROOT
from tests.world import spots
from usage.rules.case import Allowance, Case, Level, Plant
from usage.rules.dispatch import by_hours, by_starts, milp
from usage.rules.dispatch.problem import FROM_OFFLINE, Cap, Problem, caps_of
from usage.rules.dispatch.solving import solve
from usage.rules.hours import first_hour
from usage.rules.opportunity import estimate
from usage.rules.prices import Prices

small = st.integers(1, 4)
costs = (st.integers(0, 300), st.integers(0, 400), st.integers(0, 60))
peakers = st.builds(
    Plant, st.tuples(st.builds(Level, st.just(""), st.just(5), st.just(10), *costs)), small, small
)
levels = [
    st.builds(Level, st.just(name), st.just(low), st.just(2 * low), *costs, st.integers(0, 3))
    for name, low in (("A", 5), ("B", 12))
]
msgs = st.builds(Plant, st.tuples(*levels), small, small, st.none(), st.sampled_from([(), (("A", "B"),)]))


def prices(most):
    return st.lists(st.integers(-60, 140), min_size=1, max_size=most).map(
        lambda values: np.array(values, float)
    )


def profit_of(problem, schedule):
    """From the rules as the manual words them. None if the schedule breaks one."""
    plant, hours = problem.plant, len(schedule)
    runs = [(is_on, len(list(run))) for is_on, run in groupby(level >= 0 for level in schedule)]
    for n, (is_on, length) in enumerate(runs[:-1]):
        if length < (plant.min_up if is_on else plant.min_down if n else 0):
            return None
    profit, uses, headroom = 0, [], []
    for hour, (now, before) in enumerate(zip(schedule, (-1, *schedule), strict=False)):
        if now < 0:
            continue
        level, old = plant.levels[now], plant.levels[before] if before >= 0 else Level("", 0, 0, 0, 0, 0, 0)
        if (
            before not in (-1, now)
            and plant.transitions
            and (old.config_id, level.config_id) not in plant.transitions
        ):
            return None
        price = problem.prices[hour]
        profit += price * level.pmin - level.min_load_cost - max(0, level.start_cost - old.start_cost)
        starts = max(0, level.implied_starts - old.implied_starts)
        uses.append(
            (
                hour,
                level.config_id,
                {"START": starts, "RUNHOURS": 1, "ENERGY": level.pmin, FROM_OFFLINE: before < 0},
            )
        )
        headroom.append((price - level.energy_cost, level.pmax - level.pmin))
    energy = float("inf")
    for cap in problem.caps:
        used = sum(
            use[cap.type]
            for hour, config, use in uses
            if cap.first <= hour < cap.stop and cap.config_id in ("", config)
        )
        if used > cap.amount:
            return None
        if cap.type == "ENERGY":
            assert (cap.config_id, cap.first, cap.stop) == ("", 0, hours)
            energy = min(energy, cap.amount - used)
    for gain, room in sorted(headroom, reverse=True):
        taken = min(room, energy) if gain > 0 else 0
        profit, energy = profit + gain * taken, energy - taken
    return profit


def brute_force(problem):
    schedules = product(range(-1, len(problem.plant.levels)), repeat=len(problem.prices))
    return max(profit for schedule in schedules if (profit := profit_of(problem, schedule)) is not None)


def assert_optimal(problem, *schedules):
    best = brute_force(problem)
    for schedule in schedules:
        assert (
            schedule.profit == pytest.approx(best, abs=1e-4) == profit_of(problem, schedule.levels.tolist())
        )
        assert schedule.is_proven and problem.allows(schedule)


@settings(max_examples=150)
@given(peakers, prices(9), st.integers(0, 7), st.sampled_from([("START", by_starts), ("RUNHOURS", by_hours)]))
def test_the_fast_paths(plant, values, amount, way):
    kind, path = way
    amount = amount % 4 if kind == "START" else amount
    problem = Problem(plant, values, [Cap(kind, "", 0, len(values), amount)])
    assert_optimal(problem, path.best_schedule(problem, amount), milp.best_schedule(problem, 60))


@settings(max_examples=120)
@given(peakers | msgs, prices(6), st.data())
def test_several_limits_at_once(plant, values, data):
    hours, names = len(values), st.sampled_from(["", *(level.config_id for level in plant.levels)])
    kinds = st.sampled_from(["START", "RUNHOURS", FROM_OFFLINE])
    counted = st.builds(
        Cap, kinds, names, st.integers(0, hours // 2), st.integers(hours // 2 + 1, hours), st.integers(0, 4)
    )
    energy = st.builds(Cap, st.just("ENERGY"), st.just(""), st.just(0), st.just(hours), st.integers(0, 60))
    problem = Problem(plant, values, data.draw(st.lists(counted | energy, max_size=3)))
    assert_optimal(problem, solve(problem, 60), milp.best_schedule(problem, 60))


@given(peakers | msgs, prices(5), st.booleans())
def test_the_start_curve(plant, values, on_one_level):
    name = plant.levels[-1].config_id * on_one_level
    expected = [
        brute_force(Problem(plant, values, [Cap("START", name, 0, len(values), k)])) for k in range(4)
    ]
    assert by_starts.profits_by_starts(Problem(plant, values, []), 3, name) == pytest.approx(expected)


def spring(days=92):
    return Prices("N", first_hour(date(2027, 3, 1)), made_up_prices().values[: 24 * days - 1])


def test_each_month_ends_a_rolling_window_that_gets_its_oldest_month_back():
    limit = Allowance("START", "ROLL_12", 2, 100, previous_months=(5, 7, *[1] * 9))
    assert [cap[2:] for cap in caps_of(limit, spring())] == [(0, 743, 2), (0, 1463, 7), (0, 2207, 14)]
    months = estimate(Case(case_of("START", 0).plant, (limit,)), spring(), 60)["months"]
    march, april, may = np.cumsum([month["starts"] for month in months.values()])
    assert march <= 2 < april <= 7 < may == 14


def test_a_margin_holds_a_share_back():
    held = estimate(replace(case_of("START", 20), margin=0.25), spring(), 60)
    assert (
        held["adders"]
        == estimate(case_of("START", 15), spring(), 60)["adders"]
        == {"START": held["start_curve"]["values"][14]}
    )


@pytest.mark.parametrize(
    ("limit", "reason"),
    [
        (("START", "ANNUALLY", 0, 0), "No starts are left"),
        (("START", "DAILY", 1, 1), "gets no adder"),
        (("OTHER", "OTHER", 5, 5), "agreed"),
    ],
)
def test_a_reason_in_place_of_a_number(limit, reason):
    result = estimate(Case(case_of("START", 0).plant, (Allowance(*limit),)), spring(3), 60)
    assert result["adders"] == {limit[0]: None}
    assert reason in result["details"][limit[0]]["reason"]


def test_a_solve_that_runs_out_of_time_gives_bounds_around_the_truth():
    cut, whole = (estimate(case_of("ENERGY", 900), spring(20), seconds) for seconds in (1e-9, 60))
    assert (cut["proven"], whole["proven"]) == (False, True)
    assert cut["profit_bounds"][0] <= whole["profit"] <= cut["profit_bounds"][1]
    assert (
        cut["details"]["ENERGY"]["bounds"][0]
        <= whole["adders"]["ENERGY"]
        <= cut["details"]["ENERGY"]["bounds"][1]
    )


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ('"pmax_mw": 49', '"pmax_mw": 2', "unit.pmax_mw"),
        ("remaining", "left", "limits[0].left"),
        ("80", "NaN", "limits[0].remaining"),
        ("ANNUALLY", "YEARLY", "limits[0].granularity"),
        ("}", "", "not JSON"),
    ],
)
def test_a_bad_case_names_its_key(run, tmp_path, old, new, named):
    (tmp_path / "case.json").write_text((ROOT / "examples/case.json").read_text().replace(old, new))
    findings = run("opportunity-cost", tmp_path / "case.json", "--prices", "absent.csv")["findings"]
    assert spots(findings) == [("bad-case", None)]
    assert named in findings[0]["message"]
