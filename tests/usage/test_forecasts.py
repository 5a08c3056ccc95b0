"""Gas prices, forwards and scenarios."""

from decimal import Decimal
from statistics import fmean

import pytest

from masterfile.rules.resources import ResourceKind
from masterfile.rules.spans import Span
from tests.sheets.samples import members
from tests.usage.markets import COSTS, evenings, forwards, gas, start_worth
from tests.world import D, faults, row, spots, unit
from usage.rules.forecasts import forecast, is_peak, name_of, past_years
from usage.rules.forwards import Forward
from usage.rules.hours import first_hour, local
from usage.rules.prices import Prices

FUELED = {
    "start_cost": 1000,
    "min_load_cost": 0,
    "energy_cost": 0,
    "start_fuel": 100,
    "min_load_fuel": 250,
    "heat_rate": 8,
}
MMBTU_AN_EVENING = 100 + 250 + 30 * 8
FORWARDS = ["MONTH", "GAS_FORWARD", "PEAK", "OFF_PEAK"]


def flat(first, stop, price):
    return Prices("N", first_hour(D(first)), [price] * (first_hour(D(stop)) - first_hour(D(first))))


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([["13/2027", 4, None, None]], ("bad-date", "A2")),
        ([["01/2027", None, None, None]], ("required", "B2")),
        ([["01/2027", 0, None, None]], ("out-of-range", "B2")),
        ([["01/2027", 4, 99999, None]], ("out-of-range", "C2")),
        ([["01/2027", 4, None, None], ["01/2027", 5, None, None]], ("conflicting-hour", "A3")),
    ],
)
def test_bad_forwards_name_their_cell(send, rows, expected):
    upload = send([FORWARDS, *rows])
    assert (upload.kind, upload.status, spots(upload.findings)) == ("forwards", "rejected", [expected])


def test_uploads_join_into_whole_years_and_the_later_one_wins():
    uploads = [flat("2023-06-01", "2025-03-01", 1), flat("2025-01-01", "2026-01-01", 2)]
    years = past_years(uploads)
    assert [(name_of(year), set(year.values)) for year in years] == [("2025", {2}), ("2024", {1})]


def test_each_block_is_shifted_to_its_power_forward():
    days = Span(D("2027-07-01"), D("2027-07-31"))
    made = forecast(flat("2025-01-01", "2026-01-01", 30), days, {}, {days.first: Forward(None, 80, 25)})
    by_hour = list(enumerate(made.values, made.first_hour))
    peak = [price for hour, price in by_hour if is_peak(hour)]
    off_peak = [price for hour, price in by_hour if not is_peak(hour)]
    # July 2027 has four Sundays, and its Independence Day is kept on Monday the 5th.
    assert (len(peak), fmean(peak), fmean(off_peak)) == (26 * 16, 80, 25)
    assert not any(is_peak(hour) for hour, _ in by_hour if local(hour).day == 5)


def test_prices_and_costs_follow_the_gas_forward(world, desk, send, run, tmp_path):
    world.register(row(limitation=30))
    send(gas(4))
    send(forwards(6))
    found = desk.price("PEAKER", FUELED | {"co2_rate": "0.05"}, ghg_price=20)
    # The evening's heat rate of 200 / 4 gives $300. Fuel costs $6, and $1 of greenhouse gas.
    assert found["result"]["adders"]["START"] == 300 * 50 - 1000 - MMBTU_AN_EVENING * 7
    inputs = desk.client.get(f"/api/v1/opportunity-costs/{found['id']}/inputs/")
    for name, content in members(inputs.getvalue()).items():
        (tmp_path / name).write_bytes(content)
    files = (tmp_path / "case.json", "--prices", tmp_path / "prices.csv", "--gas", tmp_path / "gas.csv")
    assert run("opportunity-cost", *files)["adders"] == found["result"]["adders"]


def test_each_past_year_is_a_scenario_and_the_mean_is_published(world, desk, send):
    world.register(row(limitation=30))
    send(evenings(300, 2024))
    result = desk.price()["result"]
    by_year = {one["name"]: one["adders"][0]["adder"] for one in result["scenarios"]}
    assert by_year == {"2025": start_worth(200), "2024": start_worth(300)}
    assert result["details"]["START"]["spread"] == [start_worth(200), start_worth(300)]
    assert desk.adders("2026-03-02") == {("START", ""): start_worth(250)}


def test_a_year_without_gas_prices_is_left_out_and_named(world, desk, send):
    world.register(row(limitation=30))
    for rows in (evenings(300, 2024), gas(4), forwards(4)):
        send(rows)
    found = desk.price()
    assert found["result"]["adders"]["START"] == start_worth(200)
    assert any("01/01/2024 to 12/31/2024 are left out" in note for note in found["notes"])


def test_a_month_of_power_prices_without_gas_does_not_cost_the_year_its_heat_rates(world, desk, send):
    world.register(row(limitation=30))
    for rows in (gas(4), forwards(8), evenings(year=2026)[: 1 + 31 * 24]):
        send(rows)
    assert desk.price()["result"]["adders"]["START"] == start_worth(400)


def test_a_forecast_is_no_past_year(world, desk, send):
    world.register(row(limitation=30))
    send(evenings(900, 2026))
    assert desk.price()["result"]["adders"]["START"] == start_worth(200)


@pytest.mark.parametrize(("past", "forward"), [(4, 400), (0.4, 4), (400, 4)])
def test_gas_in_cents_or_therms_is_refused(world, desk, send, past, forward):
    world.register(row(limitation=30))
    send(gas(past))
    send(forwards(forward))
    desk.set_costs()
    assert faults(desk.ask()) == (400, [("gas-units-differ", "forwards")])


@pytest.mark.parametrize("costs", [FUELED, COSTS])
def test_forwards_must_reach_the_horizons_end(world, desk, send, costs):
    world.register(row(limitation=30))
    send(gas(4))
    send(forwards(4, months=11))
    desk.set_costs("PEAKER", costs)
    refusal = desk.ask()
    assert faults(refusal) == (400, [("no-forwards", "forwards")])
    assert "December 2026" in refusal.json()["errors"][0]["detail"]


def test_a_heat_rate_in_btu_per_kwh_is_refused(world, desk):
    assert faults(desk.set_costs("PEAKER", COSTS | {"heat_rate": 8600})) == (400, [("out-of-range", "costs")])


def test_a_battery_is_priced_on_its_throughput(world, desk):
    size = {"pmin": Decimal(-10), "pmax": Decimal(10), "storage_mwh": Decimal(40)}
    world.add(unit("BATTERY", 0, fuel="LESR", kind=ResourceKind.LESR, **size))
    limit = row("BATTERY", 50, use_limit_type="ENERGY", granularity="MONTHLY")
    world.register(limit, basis="design", documents=("design",))
    figures = {"start_cost": 0, "min_load_cost": 0, "energy_cost": 5}
    desk.set_costs("BATTERY", figures)
    assert faults(desk.ask("BATTERY")) == (400, [("no-costs", "res_id")])
    desk.price("BATTERY", figures | {"efficiency": "0.8"})
    # A MWh sells for $200, costs $5 in wear, and makes room for 1.25 MWh that are paid $50 each.
    assert desk.adders("2026-03-02") == {("ENERGY", ""): Decimal("257.5")}
