import json
from random import Random

import pytest

from masterfile.services.imports import import_resources
from tests.needs import CASES, real_data
from tests.usage.markets import COSTS, forwards
from tests.world import D, row, spots, unit
from ulr_portal.sheets.bundles import read_paths
from usage.models import OperatingMonth, PriceSeries
from usage.records import ledgers
from usage.rules.prices import read_prices
from usage.services.cems import map_unit

TOTALS = json.loads((CASES / "usage-2018.json").read_text())
OPTIMA = json.loads((CASES / "opportunity-cost.json").read_text())
OPTIMA_2024 = json.loads((CASES / "opportunity-cost-2024.json").read_text())


def shuffled(folder):
    files = sorted(real_data(folder).iterdir())
    return Random(1).sample(files, len(files))


def test_cems_totals_in_any_order_and_given_twice(run):
    files = shuffled("operation")
    result = run("usage", *files, files[0])
    assert {
        name: {k: v for k, v in totals.items() if k != "months"} for name, totals in result["units"].items()
    } == TOTALS
    assert (len(result["units"]["7456:1"]["months"]), result["findings"]) == (12, [])


def test_cems_files_load_month_by_month_and_again_with_no_change(world, send):
    world.add(*(unit(name.replace(":", "_"), pmax=None) for name in TOTALS))
    keys = [map_unit(world.coordinator, name, name.replace(":", "_")).resource_id for name in TOTALS]
    files = shuffled("operation")
    assert {send(file).status for file in files} == {"applied"}
    use = ledgers(keys, D("2018-01-01"), D("2019-01-01"))
    for name, totals in TOTALS.items():
        found = [
            sum(step.amount for step in use[name.replace(":", "_")].steps(kind, ""))
            for kind in ("START", "RUNHOURS", "ENERGY")
        ]
        assert [float(round(amount, 2)) for amount in found] == list(totals.values())
    before = list(OperatingMonth.objects.order_by("pk").values())
    assert send(*files).result["counts"] == {"added": 0, "changed": 0, "unchanged": 8 * 8760}
    assert list(OperatingMonth.objects.order_by("pk").values()) == before


def test_both_price_layouts():
    years = (shuffled("prices/oasis-pgae-2019"), [real_data("prices/gridstatus-sdge-2024.csv")])
    found = [read_prices(read_paths(files)).prices for files in years]
    assert [(str(p.first_day), len(p.values)) for p in found] == [("2019-01-01", 8760), ("2024-01-01", 8784)]


def test_several_nodes_are_a_question(send):
    path = real_data("prices/oasis-three-nodes-2024.zip")
    asked = send(path)
    assert (spots(asked.findings), len(asked.result["nodes"])) == ([("which-node", None)], 3)
    assert send(path, node="embrcdr_2_n104").status == "applied"
    assert list(PriceSeries.objects.values_list("node", "hours")) == [("EMBRCDR_2_N104", 32)]


@pytest.mark.parametrize("case", OPTIMA, ids=lambda case: case["name"])
def test_the_known_optima_to_the_cent(run, tmp_path, case):
    (tmp_path / "case.json").write_text(json.dumps(case))
    result = run("opportunity-cost", tmp_path / "case.json", "--prices", *shuffled("prices/oasis-pgae-2019"))
    assert {name: result[name] for name in ("profit", "adders", "proven")} == case["expected"] | {
        "proven": True
    }


@pytest.mark.parametrize("case", OPTIMA_2024, ids=lambda case: case["name"])
def test_the_known_optima_of_2024_to_the_cent(run, tmp_path, case):
    (tmp_path / "case.json").write_text(json.dumps(case))
    options = ["--prices", real_data("prices/gridstatus-sdge-2024.csv")]
    if case.get("gas"):
        options += ["--gas", real_data("prices/gas-socal-daily.csv")]
    result = run("opportunity-cost", tmp_path / "case.json", *options)
    assert {name: result[name] for name in case["expected"]} == case["expected"]
    assert result["proven"]


def test_the_public_curtailment_report(world, send):
    world.go_to("2024-01-02")
    import_resources(None, real_data("generating-capability-list-2019.csv").read_bytes(), "SC_A")
    world.register(row("PNCHEG_2_PL1X4", start="2024-01-01", end="2024-12-31"))
    report = send(real_data("use-limit-outages-2024.csv"), by=world.reviewer)
    outages = report.result["outages"]
    assert (report.status, report.row_count, len(outages)) == ("checked", 159, 38)
    assert {(o["res_id"] == "PNCHEG_2_PL1X4", o["code"]) for o in outages if "SHORT" in o["nature"]} == {
        (True, ""),
        (False, "no-status"),
    }


def test_real_heat_rates_carry_a_higher_gas_forward_into_the_adder(world, desk, send):
    world.register(row(limitation=30))
    desk.prices = send(real_data("prices/gridstatus-sdge-2024.csv")).result["prices"]
    gas = send(real_data("prices/gas-socal-daily.csv"))
    assert (gas.kind, gas.status, gas.row_count) == ("gas", "applied", 976)
    only_fuel = dict.fromkeys(COSTS, 0) | {"start_fuel": 300, "min_load_fuel": 260, "heat_rate": 9}
    adders = []
    for price in (4, 8):
        send(forwards(price))
        adders.append(desk.price("PEAKER", only_fuel)["result"]["adders"]["START"])
    # Every price and every cost doubles with the forward, so the adder must too.
    assert adders[0] > 0
    assert adders[1] == pytest.approx(2 * adders[0], abs=0.05)
