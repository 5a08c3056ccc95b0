from decimal import Decimal

import pytest

from benchmarks.adders import made_up_prices
from masterfile.services.resources import assign
from tests.sheets.samples import members
from tests.world import D, api, browser, faults, row, spots, unit
from ulr_portal.accounts.models import User
from ulr_portal.jobs import queue
from ulr_portal.trade_dates import today
from usage.models import Calculation, PriceSeries
from usage.records import adders_on
from usage.rules.case import read_case
from usage.rules.hours import first_hour, local
from usage.rules.opportunity import estimate
from usage.rules.prices import Prices, replay
from usage.services import calculations
from usage.services.costs import set_costs

HEADER = ["Interval Start", "Location", "LMP"]
COSTS = {"start_cost": 1500, "min_load_cost": 1100, "energy_cost": 38}
YEAR = range(first_hour(D("2025-01-01")), first_hour(D("2026-01-01")))


@pytest.fixture
def calculate(world, send):
    rows = (
        [local(hour).isoformat(), "N", round(price, 2)]
        for hour, price in zip(YEAR, made_up_prices().values, strict=True)
    )
    series, sc = send([HEADER, *rows]).result["prices"], api(world.coordinator)

    def post(res_id="PEAKER", costs=(COSTS,), **more):
        sc.post("/api/v1/unit-costs/", {"res_id": res_id, "costs": costs})
        response = sc.post("/api/v1/opportunity-costs/", {"res_id": res_id, "prices": series, **more})
        queue.drain()
        return sc.get(response["Location"]) if response.status_code == 202 else response

    return post


@pytest.mark.parametrize(
    ("times", "expected"),
    [
        (["00:00", "03:00"], ("gap", "A3")),
        (["00:00", "00:00"], ("conflicting-hour", "C3")),
        (["00:00", "00:15"], ("not-hourly", "A3")),
    ],
)
def test_bad_prices_name_their_hour(send, times, expected):
    upload = send([HEADER, *([f"2025-01-01 {time}", "N", n] for n, time in enumerate(times))])
    assert (upload.status, spots(upload.findings)) == ("rejected", [expected])


def test_a_replay_keeps_the_weekday_and_the_clock_hour():
    past = Prices("N", YEAR[0], [100 * local(hour).weekday() + local(hour).hour for hour in YEAR])
    year = replay(past, D("2028-01-01"), D("2028-12-31"), {7: 2})
    times = [local(year.first_hour + n) for n in range(len(year.values))]
    off = [
        str(at)
        for at, price in zip(times, year.values, strict=True)
        if price != (100 * at.weekday() + at.hour) * (1 + (at.month == 7))
    ]
    assert (len(times), off) == (8784, [])


def test_a_run_is_repeated_from_its_download_and_again_each_month(world, calculate, send, run, tmp_path):
    world.register(row(limitation=60), row(use_limit_type="RUNHOURS", granularity="DAILY", limitation=25))
    send([["RES_ID", "MONTH", "STARTS"], ["PEAKER", "01/2026", 25]])
    found = calculate().json()
    result = found["result"]
    assert (found["last_day"], sum(month["starts"] for month in result["months"].values())) == (
        "2026-12-31",
        35,
    )
    assert result["adders"]["START"] > 0 and result["adders"]["RUNHOURS"] is None
    for name, content in members(
        api(world.coordinator).get(f"/api/v1/opportunity-costs/{found['id']}/inputs/").getvalue()
    ).items():
        (tmp_path / name).write_bytes(content)
    assert run("opportunity-cost", tmp_path / "case.json", "--prices", tmp_path / "prices.csv") == result | {
        "findings": []
    }
    for day in ("2026-03-31", "2026-04-01", "2026-04-02"):
        world.go_to(day)
    assert [(str(c.first_day), c.status) for c in Calculation.objects.all()] == [
        ("2026-04-01", "done"),
        ("2026-03-02", "done"),
    ]
    assign(world.administrator, world.resource(), world.other_sc, D("2026-04-02"))
    assert api(world.other).get("/api/v1/unit-costs/").json()["count"] == len(adders_on(D("2026-04-02"))) == 0


def test_an_msg_is_priced_on_its_implied_starts(demo):
    user = User.objects.get(username="coordinator")
    levels = [
        {"config_id": f"{n}X1", "start_cost": 9000 * n, "min_load_cost": 4000 * n * n, "energy_cost": 40}
        for n in (1, 2, 3)
    ]
    set_costs(user, "MESA_CC_1", levels)
    case = calculations.calculate(user, "MESA_CC_1", PriceSeries.objects.get().pk).case
    assert [c["implied_starts"] for c in case["unit"]["configurations"]] == [1, 2, 3]
    week = Prices("", first_hour(today()), made_up_prices().values[:168])
    result = estimate(
        read_case(case | {"limits": [limit | {"remaining": 4} for limit in case["limits"]]}), week, 60
    )
    assert sum(month["starts"] for month in result["months"].values()) == 4
    assert result["adders"]["START"] == result["start_curve"]["values"][3] > 0


def test_what_a_calculation_lacks_is_named(world, calculate):
    world.add(unit("RMR", rmr_condition_2=True), unit("UNKNOWN", pmin=None))
    world.register(row(), row("RMR"), row("UNKNOWN"))
    assert faults(calculate(costs=[])) == (400, [("no-costs", "res_id")])
    for res_id, code in (
        ("RMR", "no-adder"),
        ("STEAM", "no-adder"),
        ("UNKNOWN", "not-known"),
        ("THEIRS", "unknown-resource"),
    ):
        assert faults(calculate(res_id)) == (400, [(code, "res_id")])
    assert faults(calculate(monthly_factors=[1])) == (400, [("bad-factors", "monthly_factors")])


def test_a_negotiated_adder_takes_the_place_of_the_estimate_on_its_days(world, calculate):
    world.register(row(limitation=30))
    computed = calculate().json()["result"]["adders"]["START"]
    iso = api(world.reviewer)
    adder = {
        "res_id": "PEAKER",
        "use_limit_type": "START",
        "amount": "900",
        "first_day": "2026-03-10",
        "last_day": "2026-03-20",
        "reason": "Agreed",
    }
    for change, fault in (
        ({"last_day": "2027-01-01"}, ("no-status", "last_day")),
        ({"use_limit_type": "ENERGY"}, ("no-adder", "use_limit_type")),
    ):
        assert faults(iso.post("/api/v1/negotiated-adders/", adder | change)) == (400, [fault])
    assert iso.post("/api/v1/negotiated-adders/", adder).status_code == 201
    assert [adders_on(D(day))["PEAKER"]["START"] for day in ("2026-03-20", "2026-03-21")] == [
        (900, "negotiated"),
        (Decimal(str(computed)), "estimate"),
    ]
    assert "$900.00 per start" in browser(world.coordinator).get("/usage/adders/").text
    assign(world.administrator, world.resource(), world.other_sc, D("2026-03-15"))
    assert adders_on(D("2026-03-15")) == {}


def test_other_limits_hold_to_the_end_of_a_rolling_horizon(world, calculate, settings):
    settings.SOLVER_SECONDS = 0.1  # Only the gathered case is looked at.
    world.go_to("2026-11-02")
    monthly = {"granularity": "MONTHLY", "limitation": 3}
    world.register(row(**monthly), row(use_limit_type="RUNHOURS", granularity="ROLL_12", limitation=400))

    def later_starts():
        run = calculations.calculate(world.coordinator, "PEAKER", PriceSeries.objects.get().pk)
        limits = [
            x["limitation"] for x in run.case["limits"] if (x["type"], x["start"]) == ("START", "2027-01-01")
        ]
        return limits, [note for note in run.notes if "renewed" in note]

    set_costs(world.coordinator, "PEAKER", [COSTS])
    assert later_starts() == ([3], ["PEAKER START MONTHLY: taken to be renewed unchanged from 01/01/2027."])
    world.approve(world.draft(row(**monthly | {"limitation": 5}, start="2027-01-01", end="2027-12-31")))
    assert later_starts() == ([5], [])


@pytest.mark.parametrize(
    ("other", "margin", "reason"),
    [
        ({"granularity": "DAILY", "remaining": 0}, 0, None),
        ({"granularity": "DAILY", "remaining": 1}, 0.05, None),
        ({"granularity": "MONTHLY", "remaining": 0}, 0, "No starts are left of the MONTHLY limit, so"),
        (
            {"granularity": "MONTHLY", "remaining": 1},
            0.05,
            "of the MONTHLY limit once the margin is held back",
        ),
    ],
)
def test_only_a_spent_limit_that_may_have_an_adder_leaves_none(other, margin, reason):
    limits = [
        {"type": "START", "granularity": "ANNUALLY", "remaining": 3},
        {"type": "START", "limitation": 1} | other,
    ]
    case = read_case({"unit": {"pmin_mw": 20, "pmax_mw": 50} | COSTS, "limits": limits, "margin": margin})
    evenings = [200 if hour % 24 == 18 else -50 for hour in range(120)]
    found = estimate(case, Prices("", first_hour(D("2026-01-05")), evenings), 60)["details"]["START"]
    assert reason in found["reason"] if reason else found["adder"] == 200 * 50 - 1100 - 30 * 38 - 1500
