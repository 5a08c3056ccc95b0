"""Which limits get an adder, what it is, and how it is written down."""

import json
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from benchmarks.adders import COMBINED_CYCLE, PEAKER, case_of, limit_of, made_up_prices
from tests.needs import ROOT
from tests.world import spots
from ulr_portal.refusals import InvalidError
from usage.commands.opportunity_cost import main
from usage.rules.case import Allowance, Case, read_case
from usage.rules.dispatch.problem import caps_of
from usage.rules.hours import first_hour, local
from usage.rules.opportunity import estimate, price_limits
from usage.rules.prices import Prices
from usage.rules.results import Adder, Estimate, mean_of

EXAMPLES = ["case.json", "case-msg.json", "case-battery.json"]


def example(name):
    return json.loads((ROOT / "examples" / name).read_text())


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
    assert cut["adders"] == {"ENERGY": None}
    assert 0.95 * whole["profit"] < cut["profit_bounds"][0] <= whole["profit"] <= cut["profit_bounds"][1]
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


def twin_peaks(days=3):
    """Two peaks a day, too far apart to run through."""
    values = [300 if hour % 24 in (7, 8, 18, 19) else -200 for hour in range(24 * days)]
    return Prices("N", first_hour(date(2027, 1, 4)), values)


PEAK_PROFIT = 2 * (300 * 48 - 1100 - 28 * 38) - 1500


@pytest.mark.parametrize(("annual", "adder"), [(1000, 0), (3, PEAK_PROFIT)])
def test_a_daily_limit_constrains_and_is_never_lowered(annual, adder):
    case = Case(PEAKER, (limit_of("START", annual), limit_of("START", 1, "DAILY")))
    result = estimate(case, twin_peaks(), 60)
    assert result["profit"] == 3 * PEAK_PROFIT
    assert result["adders"] == {"START": adder}


def test_the_most_starts_a_day_constrain_too():
    case = Case(replace(PEAKER, daily_starts=1), (limit_of("START", 5),))
    result = estimate(case, twin_peaks(), 60)
    assert result["profit"] == 3 * PEAK_PROFIT
    assert result["adders"] == {"START": 0}


def on_c3(amount):
    return replace(limit_of("START", amount), config_id="C3")


def test_a_limit_on_one_configuration_is_not_the_plants_adder():
    result = estimate(Case(COMBINED_CYCLE, (on_c3(4),)), spring(20), 60)
    [own] = result["config_adders"]
    assert result["adders"] == {"START": None}
    assert "Only configurations" in result["details"]["START"]["reason"]
    assert own["config_id"] == "C3"
    assert own["adder"] > 0
    assert {move["to"] for move in result["moves"] if move["adder"] is not None} == {"C3"}


def test_the_plant_and_a_configuration_are_lowered_apart_and_add_up_in_a_move():
    def priced(plant_starts, c3_starts):
        case = Case(COMBINED_CYCLE, (limit_of("START", plant_starts), on_c3(c3_starts)))
        return price_limits(case, spring(20), 60)

    result = priced(12, 2)
    plant, c3 = result.adders
    assert plant.amount == pytest.approx(result.profit - priced(11, 2).profit, abs=0.011)
    assert c3.amount == pytest.approx(result.profit - priced(12, 1).profit, abs=0.011)
    assert min(plant.amount, c3.amount) > 0
    moves = {(move.source, move.target): move.amount for move in result.moves}
    assert moves[None, "C2"] == pytest.approx(2 * plant.amount)
    assert moves["C1", "C3"] == pytest.approx(2 * (plant.amount + c3.amount))
    assert moves["C3", "C1"] == 0


def test_a_spent_configuration_leaves_the_plant_to_be_priced():
    plant, c3 = price_limits(Case(COMBINED_CYCLE, (limit_of("START", 4), on_c3(0))), spring(9), 60).adders
    assert plant.amount > 0
    assert "No starts are left of the C3 ANNUALLY limit" in c3.reason


def test_a_batterys_limit_counts_discharge():
    storage = {"charge_mw": 10, "discharge_mw": 10, "energy_mwh": 16, "efficiency": 0.8}
    limits = [
        {"type": "ENERGY", "granularity": "ANNUALLY", "remaining": 12},
        {"type": "START", "granularity": "ANNUALLY", "remaining": 1},
    ]
    case = read_case({"unit": {"storage": storage, "energy_cost": 5}, "limits": limits})
    result = estimate(case, Prices("N", first_hour(date(2027, 1, 4)), [20, 20, 100, 90]), 60)
    assert result["profit"] == 10 * 95 + 2 * 85 - 15 * 20
    assert result["adders"] == {"ENERGY": 85 - 20 / 0.8, "START": None}


def test_costs_follow_each_days_gas_and_greenhouse_gas():
    level = replace(PEAKER.levels[0], start_fuel=10, min_load_fuel=100, heat_rate=2)
    case = Case(replace(PEAKER, levels=(level,), co2_rate=0.05), (limit_of("START", 3),), ghg_price=40)
    gas = {date(2027, 1, 4): 8, date(2027, 1, 5): 3}
    fuel_a_peak = 10 + 2 * (100 + 28 * 2)
    result = price_limits(case, twin_peaks(2), 60, gas)
    assert result.profit == 3 * PEAK_PROFIT - fuel_a_peak * (5 + 5 + 10)
    assert result.adders[0].amount == PEAK_PROFIT - fuel_a_peak * 10
    with pytest.raises(InvalidError, match="no gas price for 01/06/2027"):
        price_limits(case, twin_peaks(3), 60, gas)


def test_raising_from_a_step_cancels():
    def cancel(step):
        raise InterruptedError(step)

    with pytest.raises(InterruptedError):
        price_limits(case_of("START", 3), twin_peaks(), 60, on_step=cancel)


@pytest.mark.parametrize(
    ("adder", "expected"),
    [
        (Adder("START", amount=0, bounds=(0, 0)), True),
        (Adder("START", amount=100, proven=False, bounds=(99.5, 100.4)), True),
        (Adder("START", amount=100, proven=False, bounds=(99, 100.4)), False),
        (Adder("START", amount=0, proven=False, bounds=(0, 15000)), False),
        (Adder("START", reason="No starts are left."), False),
    ],
)
def test_what_may_be_published(adder, expected):
    assert adder.is_publishable is expected


def test_the_mean_of_scenarios_keeps_their_spread_and_survives_json():
    case = Case(COMBINED_CYCLE, (limit_of("START", 6), on_c3(2), limit_of("RUNHOURS", 20, "DAILY")))
    mild = spring(9)
    low = price_limits(case, mild, 60)
    high = price_limits(case, replace(mild, values=[2 * price for price in mild.values]), 60)
    mean = mean_of({"2023": low, "2024": high})
    amounts = sorted([low.adders[0].amount, high.adders[0].amount])
    assert mean.adders[0].spread == tuple(amounts)
    assert mean.adders[0].amount == pytest.approx(sum(amounts) / 2, abs=0.01)
    assert mean.adders[1].amount is None
    assert mean.moves[0].amount == mean.adders[0].amount
    assert [(one.name, one.profit) for one in mean.scenarios] == [("2023", low.profit), ("2024", high.profit)]
    assert Estimate.from_dict(json.loads(json.dumps(mean.as_dict()))) == mean
    assert mean_of({"2023": low}).adders == low.adders


def test_a_result_stored_in_format_1_is_read_and_keeps_its_keys():
    stored = {
        "profit": 900.0,
        "adders": {"START": 50.0, "OTHER": None},
        "proven": True,
        "profit_bounds": [900.0, 900.0],
        "method": "HiGHS",
        "details": {
            "START": {"adder": 50.0, "profit_with_one_fewer": 850.0, "proven": True, "bounds": [50.0, 50.0]},
            "OTHER": {"adder": None, "reason": "It is agreed."},
        },
        "hours": 24,
        "months": {"2027-01": {"starts": 1, "run_hours": 4, "energy_mwh": 80.0}},
        "start_curve": {"remaining": 1, "values": [50.0, 0.0]},
    }
    written = Estimate.from_dict(stored).as_dict()
    assert {key: written[key] for key in stored} == stored


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_case_reads_back_what_it_writes(name):
    rolling = Allowance("ENERGY", "ROLL_12", 5, 9, "", date(2027, 1, 1), date(2027, 12, 31), (1,) * 11)
    case = read_case(example(name))
    case = replace(case, limits=(*case.limits, rolling))
    assert read_case(json.loads(json.dumps(case.as_dict()))) == case


@pytest.mark.parametrize(
    ("name", "old", "new", "named"),
    [
        ("case-battery.json", "0.85", "85", "unit.storage.efficiency must be a share"),
        ("case-battery.json", "energy_cost", "start_cost", "unit.start_cost is unknown"),
        ("case-msg.json", '"heat_rate": 6.9', '"heat_rate": -1', r"configurations\[0\].heat_rate"),
    ],
)
def test_bad_fuel_or_storage_names_its_key(name, old, new, named):
    with pytest.raises(InvalidError, match=named):
        read_case(json.loads(json.dumps(example(name)).replace(old, new)))


@pytest.fixture
def printed(tmp_path, capsys):
    def print_case(case, *options):
        prices = spring(9)
        rows = [
            f"{local(prices.first_hour + n).isoformat()},{price:.2f}" for n, price in enumerate(prices.values)
        ]
        (tmp_path / "prices.csv").write_text("\n".join(["Interval Start,LMP", *rows]))
        (tmp_path / "case.json").write_text(json.dumps(case))
        main([str(tmp_path / "case.json"), "--prices", str(tmp_path / "prices.csv"), *map(str, options)])
        return capsys.readouterr().out

    return print_case


def test_an_unproven_adder_is_printed_as_a_range(printed):
    profit, adder, *_ = printed(case_of("ENERGY", 700).as_dict(), "--time-limit", 1e-9).splitlines()
    assert "hours: between $" in profit
    assert adder.startswith("ENERGY: between $")
    assert adder.count("$") == 2


def test_the_command_asks_for_gas_prices_and_then_prints_each_move(printed, tmp_path):
    rows = [f"03/{day:02}/2027,3.1" for day in range(1, 10)]
    (tmp_path / "gas.csv").write_text("\n".join(["DATE,GAS_PRICE", *rows]))
    case = example("case-msg.json")
    case["limits"][0]["remaining"] = 3
    assert "--gas" in printed(case)
    assert "From offline to 2X1: $" in printed(case, "--gas", tmp_path / "gas.csv")
