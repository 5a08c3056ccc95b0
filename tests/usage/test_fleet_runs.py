"""Pricing many resources in one step, cancelling, and back-tests."""

import pytest

from tests.usage.markets import start_worth
from tests.world import browser, faults, row
from ulr_portal.jobs import queue
from usage.models import Calculation
from usage.services import calculations, fleets

RUNS = "/api/v1/fleet-runs/"


@pytest.fixture
def fleet(world, desk):
    world.register(row(limitation=30), row("PEAKER 2", 900), row("STEAM", 30, use_limit_type="RUNHOURS"))
    desk.set_costs("PEAKER")
    desk.set_costs("PEAKER 2")
    return desk.client.post(RUNS, {"prices": desk.prices})["Location"]


def unheard(percent, stage):
    """Takes a job's progress."""


def counts(found):
    return found["status"], {name: count for name, count in found["counts"].items() if count}


def test_a_fleet_is_priced_with_one_notice_and_says_what_it_skipped(world, desk, fleet):
    assert counts(desk.client.get(fleet).json()) == ("running", {"pending": 3})
    before = len(world.notices())
    queue.drain()
    found = desk.client.get(fleet).json()
    assert counts(found) == ("done", {"done": 2, "skipped": 1})
    assert [(one["res_id"], one["code"]) for one in found["skipped"]] == [("STEAM", "no-costs")]
    amounts = {one["res_id"]: float(one["amount"]) for one in desk.feed("2026-03-02")["adders"]}
    assert amounts == {"PEAKER": start_worth(), "PEAKER 2": 0}
    assert world.notices()[before:] == [f"Fleet run {found['id']} is done: 2 calculated, 1 skipped, 0 failed"]
    assert (
        "2 of 3 resources calculated"
        in browser(world.coordinator).get(f"/usage/adders/fleet/{found['id']}/").text
    )
    assert faults(desk.client.post(f"{fleet}cancel/"))[1] == [("not-running", None)]


def test_cancelling_keeps_what_is_done_and_stops_the_rest(world, desk, fleet):
    fleets.gather(progress=unheard, fleet_id=desk.client.get(fleet).json()["id"])
    calculations.run(progress=unheard, calculation_id=Calculation.objects.last().pk)
    desk.client.post(f"{fleet}cancel/")
    queue.drain()
    assert counts(desk.client.get(fleet).json()) == ("cancelled", {"done": 1, "cancelled": 1, "skipped": 1})
    assert [one["res_id"] for one in desk.feed("2026-03-02")["adders"]] == ["PEAKER"]


def test_a_fleet_that_is_cancelled_before_it_starts_calculates_nothing(desk, fleet):
    assert counts(desk.client.post(f"{fleet}cancel/").json()) == ("cancelled", {"cancelled": 3})
    queue.drain()
    assert not Calculation.objects.exists()


def test_another_scs_resource_is_refused(desk, fleet):
    refusal = desk.client.post(RUNS, {"prices": desk.prices, "res_ids": ["PEAKER", "THEIRS"]})
    assert faults(refusal) == (400, [("unknown-resource", "res_ids")])


def test_a_calculation_that_is_cancelled_as_it_runs_gives_no_adder(world, desk):
    world.register(row(limitation=30))
    desk.set_costs()
    asked = desk.ask()

    def cancel(percent, stage):
        desk.client.post(f"{asked['Location']}cancel/")

    calculations.run(progress=cancel, calculation_id=asked.json()["id"])
    assert desk.client.get(asked["Location"]).json()["status"] == "cancelled"
    assert desk.adders("2026-03-02") == {}


def test_a_back_test_reports_both_profits_and_when_each_runs_out(world, desk):
    world.register(row(limitation=30))
    found = desk.price()
    url = f"/api/v1/opportunity-costs/{found['id']}/back-test/"
    assert (desk.client.get(url).status_code, desk.client.post(url).status_code) == (404, 202)
    queue.drain()
    result = desk.client.get(url).json()["result"]
    assert result["without"] == {"profit": 30 * start_worth(), "runs_out": "2025-01-30"}
    assert result["with_adder"]["profit"] <= result["best_profit"] == 30 * start_worth()
    page = browser(world.coordinator).get(f"/usage/adders/{found['id']}/").text
    assert "$187,800.00" in page and "01/30/2025" in page


def test_the_page_and_its_poll_show_the_progress_and_reload_at_the_end(world, desk, fleet):
    page = f"/usage/adders/fleet/{desk.client.get(fleet).json()['id']}/"
    sc = browser(world.coordinator)
    poll = {"HX-Request": "true"}
    assert "0 of 3 resources finished" in sc.get(page).text
    assert "0 of 3 resources finished" in sc.get(page, headers=poll).text
    queue.drain()
    assert sc.get(page, headers=poll)["HX-Refresh"] == "true"
