"""The feed carries an adder while it is right, and has it before bids are due."""

from dataclasses import replace
from decimal import Decimal

import pytest

from masterfile.rules.resources import Config
from masterfile.services.resources import revise
from registrations.services import starts
from tests.usage.files import BALANCES, balance
from tests.usage.markets import COSTS, evenings, forwards, gas, start_worth
from tests.world import D, api, browser, faults, row, unit
from usage.models import Calculation
from usage.rules.results import Adder

START = ("START", "")
WORTH = {START: start_worth()}
NEXT_YEAR = {"start": "2027-01-01", "end": "2027-12-31"}


@pytest.fixture
def priced(world, desk):
    world.register(row(limitation=30))
    return desk.price()


def runs():
    return [(str(run.first_day), run.status) for run in Calculation.objects.order_by("id")]


def test_a_daily_limit_beside_a_slack_annual_one_gives_no_adder(world, desk):
    world.register(row(limitation=900), row(granularity="DAILY", limitation=1))
    desk.price()
    assert desk.adders("2026-03-02") == desk.adders("2026-12-31") == {START: 0}


def test_it_leaves_from_the_day_that_the_unit_is_condition_2_rmr(world, desk, priced):
    revise(None, {world.resource().pk: lambda p: replace(p, rmr_condition_2=True)}, D("2026-03-10"), "a test")
    assert (desk.adders("2026-03-09"), desk.adders("2026-03-10")) == (WORTH, {})


def test_it_leaves_once_the_limit_is_spent(world, desk, priced, send):
    world.go_to("2026-03-12")
    send([BALANCES, balance("PEAKER", "03/2026", 30, through="03/10/2026")])
    assert [desk.adders(f"2026-03-{day}") for day in ("05", "11", "12")] == [WORTH, {}, {}]


def test_a_withdrawal_leaves_earlier_days_as_they_were_and_ends_the_reruns(world, desk, priced):
    world.go_to("2026-03-12")
    assert desk.client.post("/api/v1/opportunity-costs/withdraw/", {"res_id": "PEAKER"}).status_code == 204
    world.go_to("2026-04-02")
    assert [desk.adders(day) for day in ("2026-03-11", "2026-03-12", "2026-04-02")] == [WORTH, {}, {}]
    assert len(runs()) == 1


def test_a_later_run_leaves_earlier_days_as_they_were(world, desk, priced):
    world.go_to("2026-03-12")
    desk.price("PEAKER", COSTS | {"start_cost": 2500})
    assert [desk.adders(f"2026-03-{day}")[START] for day in (11, 12)] == [start_worth(), start_worth() - 1000]
    history = desk.client.get(f"/api/v1/opportunity-costs/{priced['id']}/history/").json()["results"]
    assert [(one["first_day"], one["last_day"], one["amount"]) for one in history] == [
        ("2026-03-02", "2026-03-11", "6260.00"),
        ("2026-03-12", "2026-12-31", "5260.00"),
    ]
    page = browser(world.coordinator).get(f"/usage/resources/{world.resource().pk}/")
    assert "Dollars per start, by trade date" in page.text


def test_the_run_on_the_25th_has_the_next_month_ready_with_the_newest_prices(world, desk, priced, send):
    world.go_to("2026-03-24")
    send(evenings(300))
    for day in (25, 26, 31):
        world.go_to(f"2026-03-{day}")
    assert runs() == [("2026-03-02", "done"), ("2026-04-01", "done")]
    assert (desk.adders("2026-03-31"), desk.adders("2026-04-01")) == (WORTH, {START: start_worth(300)})


def test_on_30_november_a_monthly_limit_has_its_adder_for_1_december(world, desk):
    world.register(row(granularity="MONTHLY", limitation=3))
    world.go_to("2026-11-02")
    desk.price()
    world.go_to("2026-11-30")
    assert desk.adders("2026-12-01") == WORTH


def test_a_limit_that_starts_on_1_january_is_priced_in_december(world, desk):
    world.go_to("2026-12-21")
    world.approve(world.draft(row(limitation=30, **NEXT_YEAR), auto_load=True), effective=D("2027-01-01"))
    found = desk.price()
    assert (found["first_day"], found["last_day"], found["result"]["hours"]) == (
        "2027-01-01",
        "2027-12-31",
        8760,
    )
    assert (desk.adders("2026-12-31"), desk.adders("2027-01-01")) == ({}, WORTH)
    world.go_to("2027-01-01")
    assert desk.adders("2027-01-01") == WORTH


def test_next_years_approved_limit_is_priced_on_25_december_unasked(world, desk):
    world.register(row(limitation=900))
    world.go_to("2026-12-01")
    desk.price()
    world.approve(world.draft(row(limitation=30, **NEXT_YEAR), auto_load=True), effective=D("2027-01-01"))
    world.go_to("2026-12-25")
    assert (desk.adders("2026-12-31"), desk.adders("2027-01-01")) == ({START: 0}, WORTH)


def test_a_horizon_does_not_start_in_the_past_or_after_the_limit(world, desk, priced):
    assert faults(desk.ask(first_day="2026-03-01")) == (400, [("in-the-past", "first_day")])
    assert faults(desk.ask(first_day="2027-06-01")) == (400, [("no-adder", "res_id")])


def test_a_rerun_that_fails_tells_the_sc_once(world, desk, send):
    world.register(row(granularity="MONTHLY", limitation=3))
    send(gas(4))
    send(forwards(4, months=3))
    desk.price("PEAKER", COSTS | {"heat_rate": 8})
    for day in (25, 26):
        world.go_to(f"2026-03-{day}")
    told = [subject for subject in world.notices() if "could not" in subject]
    assert told == ["The opportunity cost of PEAKER could not be calculated from 04/01/2026"]


def test_a_changed_limit_is_priced_again_and_the_old_adder_leaves(world, desk, priced):
    world.go_to("2026-03-10")
    world.register(row(limitation=900))
    world.go_to("2026-03-11")
    assert (desk.adders("2026-03-09"), desk.adders("2026-03-11")) == (WORTH, {START: 0})
    assert desk.adders("2026-03-10") != WORTH


@pytest.mark.parametrize(("high", "published"), [(9000, {}), (1005, {START: 1000})])
def test_an_unproven_adder_is_a_range_and_is_published_only_if_narrow(world, desk, priced, high, published):
    run = Calculation.objects.get()
    unproven = Adder("START", amount=1000, profit_with_one_fewer=0, proven=False, bounds=(1000, high))
    Calculation.objects.update(result=replace(run.estimate, proven=False, adders=(unproven,)).as_dict())
    assert desk.adders("2026-03-02") == published
    assert [one["proven"] for one in desk.feed("2026-03-02")["adders"]] == [False] * len(published)
    for path in (run.get_absolute_url(), "/usage/adders/"):
        assert f"$1,000.00 to ${high:,}.00 per start" in browser(world.coordinator).get(path).text


@pytest.fixture
def two_stages(world):
    configs = (Config("C1", Decimal(20), Decimal(50)), Config("C2", Decimal(60), Decimal(100)))
    world.add(unit("CC", kind="msg", configs=configs, pmax=Decimal(100)))

    def register(*rows):
        ticket = world.draft(*rows, auto_load=True)
        answers = {limitation.pk: (True, True) for limitation in ticket.limitations.all()}
        starts.answer(world.coordinator, ticket, "CC", answers, {"C1": 1, "C2": 2})
        world.approve(ticket)

    return register


STAGES = [
    {"config_id": "C1"} | COSTS,
    {"config_id": "C2", "start_cost": 3000, "min_load_cost": 3000, "energy_cost": 38},
]


def test_an_msg_has_a_figure_for_each_start_up_and_transition(world, desk, two_stages):
    two_stages(row("CC", 30))
    desk.price("CC", *STAGES)
    # Two evenings in C1 earn more than one in C2, so the last start is one of C1.
    each = start_worth()
    assert desk.adders("2026-03-02") == {START: each}
    assert desk.moves("2026-03-02") == {
        (None, "C1"): each,
        (None, "C2"): 2 * each,
        ("C1", "C2"): each,
        ("C2", "C1"): 0,
    }


def test_a_limit_on_one_configuration_is_not_the_plants_adder(world, desk, two_stages):
    two_stages(row("CC", 30, config_id="C2"))
    found = desk.price("CC", *STAGES)
    assert found["result"]["adders"] == {"START": None}
    [(key, each)] = desk.adders("2026-03-02").items()
    assert (key, each > 0) == (("START", "C2"), True)
    assert desk.moves("2026-03-02") == {(None, "C2"): 2 * each, ("C1", "C2"): each}


def test_another_sc_sees_none_of_it(world, desk, priced):
    other = api(world.other)
    assert other.get("/api/v1/market-feed/?trade_date=2026-03-02").json()["adders"] == []
    assert other.get(f"/api/v1/opportunity-costs/{priced['id']}/history/").status_code == 404


@pytest.mark.parametrize("granularity", ["MONTHLY", "ANNUALLY", "ROLL_12"])
def test_an_unchanged_limit_keeps_its_adder_with_one_run_a_month(world, desk, granularity):
    world.register(row(granularity=granularity, limitation=3))
    desk.price()
    for day in ("03-03", "03-04", "03-25", "04-01", "04-02"):
        world.go_to(f"2026-{day}")
        assert START in desk.adders(f"2026-{day}")
    assert runs() == [("2026-03-02", "done"), ("2026-04-01", "done")]


def test_a_stored_run_that_lowered_a_daily_limit_is_made_again(world, desk):
    world.register(row(limitation=900), row(granularity="DAILY", limitation=1))
    desk.price()
    wrong = replace(Calculation.objects.get().estimate, adders=(Adder("START", amount=11000),))
    Calculation.objects.update(result=wrong.as_dict(), scenario_names=[])
    world.go_to("2026-03-03")
    assert (desk.adders("2026-03-02"), desk.adders("2026-03-03")) == ({START: 11000}, {START: 0})


def test_a_run_on_the_months_last_day_leaves_next_month_its_own_adder(world, desk):
    world.register(row(granularity="MONTHLY", limitation=5), row(limitation=100))
    desk.price()
    world.go_to("2026-03-31")
    desk.price("PEAKER", COSTS | {"start_cost": 2500})
    assert (desk.adders("2026-03-31"), desk.adders("2026-04-01")) == ({START: 0}, WORTH)
    world.go_to("2026-04-01")
    assert desk.adders("2026-04-01") == {START: start_worth() - 1000}


def test_a_mistyped_balance_that_spent_the_limit_does_not_cost_next_month_its_adder(
    world, desk, priced, send
):
    send([BALANCES, balance("PEAKER", "02/2026", 30)])
    world.go_to("2026-03-25")
    assert "The opportunity cost of PEAKER gives no adder" in world.notices()
    send([BALANCES, balance("PEAKER", "02/2026", 3)])
    world.go_to("2026-03-26")
    assert desk.adders("2026-04-01") == WORTH


def test_a_new_pmax_is_priced_the_day_before_it_holds(world, desk, priced):
    revise(None, {world.resource().pk: lambda p: replace(p, pmax=Decimal(25))}, D("2026-03-10"), "a test")
    assert desk.adders("2026-03-10") == {}
    world.go_to("2026-03-09")
    at_25_mw = 200 * 25 - 1100 - 5 * 38 - 1500
    assert (desk.adders("2026-03-09"), desk.adders("2026-03-10")) == (WORTH, {START: at_25_mw})


def test_a_change_that_is_approved_ahead_is_priced_the_day_before_it_holds(world, desk, priced):
    world.approve(world.draft(row(limitation=900), auto_load=True), effective=D("2026-03-20"))
    world.go_to("2026-03-19")
    assert (desk.adders("2026-03-19"), desk.adders("2026-03-20")) == (WORTH, {START: 0})


def test_use_that_is_sent_after_the_25th_is_priced_before_the_1st(world, desk, send):
    world.register(row(limitation=290))
    desk.price()
    world.go_to("2026-03-25")
    assert desk.adders("2026-04-01") == {START: 0}
    send([BALANCES, balance("PEAKER", "02/2026", 40)])
    world.go_to("2026-03-31")
    assert desk.adders("2026-04-01") == WORTH
