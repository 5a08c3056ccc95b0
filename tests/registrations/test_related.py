"""Use plans, NYISO classes and the market feed, over REST."""

import io
from decimal import Decimal

import openpyxl
import pytest

from masterfile.models import NyisoClass, UsePlan
from masterfile.rules.flexible import NO_CATEGORY
from masterfile.services.resources import assign
from registrations.models import Ticket
from tests.world import api, browser, faults, row, spots, unit
from ulr_portal.accounts.models import User
from ulr_portal.trade_dates import DAY, add_months, today

CLR = {
    "ptid": "23500",
    "limited": "CLR",
    "obligation_mw": "98",
    "contact": "Desk",
    "limiting_factor": "Firing temperature",
    "measures": "Peak firing",
    "temperature_alone": "N",
}
ELR = CLR | {
    "limited": "ELR",
    "obligation_mw": "100",
    "energy_limit": "A pond",
    "daily_mwh": "400",
    "hours": "4",
}


class Draft:
    def __init__(self, world, kind, **answers):
        self.sc = api(world.coordinator)
        self.url = self.sc.post("/api/v1/tickets/", {"title": "A request", "kind": kind})["Location"]
        assert self.post("details", answers=answers).status_code == 200

    def post(self, part, **body):
        return self.sc.post(f"{self.url}{part}/", body)

    @property
    def ticket(self):
        return Ticket.objects.get(number=self.url.split("/")[-2])

    @property
    def missing(self):
        return " ".join(text for task in self.sc.get(self.url).json()["tasks"] for text in task["missing"])

    @property
    def rows(self):
        return self.sc.get(f"{self.url}table/").json()["rows"]


@pytest.fixture
def plan(world):
    world.register(
        row(use_limit_type="RUNHOURS", limitation=3650),
        row(use_limit_type="ENERGY", granularity="MONTHLY", limitation=15000),
    )
    return Draft(world, "use_plan", res_id="peaker", year="2026")


def test_a_use_plan_starts_from_the_limits_and_next_year_from_their_renewal(plan):
    assert [(r["mwh"], r["run_hours"]) for r in plan.rows[:2]] == [("15000", "310"), ("14000", "280")]
    this_year = plan.rows
    plan.post("details", answers={"year": "2027"})
    assert (plan.rows, plan.missing) == (this_year, "")


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({}, []),
        ({"mwh": "15001"}, [("exceeds-limit", "B3")]),
        ({"run_hours": "311"}, [("exceeds-limit", "C14")]),
        ({"run_hours": "100"}, [("inconsistent", "B3")]),
        ({"daily_mwh": "1"}, [("inconsistent", "B3")]),
        ({"daily_hours": "25"}, [("bad-value", "D3")]),
        ({"month": "2"}, [("month-missing", None), ("duplicate-row", "A4")]),
        ({"mwh": ""}, [("required", "B3")]),
    ],
)
def test_a_month_or_a_year_above_the_limits_is_flagged(plan, change, expected):
    first, *others = plan.rows
    assert spots(plan.post("table", rows=[first | change, *others]).json()["findings"]) == expected


@pytest.mark.parametrize(("fuel", "status"), [("GAS", 409), ("WATER", 200)])
def test_only_hydro_updates_the_running_month(world, fuel, status):
    world.add(unit("UNIT", fuel=fuel))
    world.register(row("UNIT", 3650, use_limit_type="RUNHOURS"), documents=("air_permit", "dispatchability"))
    world.approve(Draft(world, "use_plan", res_id="UNIT", year="2026").ticket)
    sc, url = api(world.coordinator), f"/api/v1/use-plans/{UsePlan.objects.get().pk}/months/"
    assert [sc.post(url, {"month": month, "reason": "Dry", "mwh": "1"}).status_code for month in (2, 3)] == [
        409,
        status,
    ]
    updated = sc.post(url, {"month": 4, "reason": "Hot", "run_hours": "400"}).json()
    assert (updated["months"][3]["run_hours"], updated["months"][3]["mwh"]) == ("400", "15000")
    assert updated["exceeds"] == ["By December the plan has 3,750, above 3,650 run-hours a year."]
    assert faults(sc.post(url, {"month": 4, "reason": "Hot", "mwh": "-1"})) == (400, [("bad-value", "mwh")])


def test_who_needs_which_use_plan(world):
    world.add(unit("LOAD", kind="rdrr"), unit("MERCHANT", is_ra=False))
    world.register(row("LOAD"), row("MERCHANT"))
    for res_id, words in (
        ("STEAM", "not use-limited"),
        ("MERCHANT", "needs no use plan"),
        ("THEIRS", "Name a resource of SC_A"),
        ("LOAD", "How it will be used"),
    ):
        assert words in Draft(world, "use_plan", res_id=res_id, year="2027").missing
    world.approve(Draft(world, "use_plan", res_id="LOAD", year="2027", description="In emergencies.").ticket)
    assert UsePlan.objects.get().current_months() == []


@pytest.mark.parametrize(
    ("answers", "words"),
    [
        (CLR | {"temperature_alone": "yes"}, "Temperature alone makes no CLR"),
        (CLR | {"measures": ""}, "how it goes from UOL-N to UOL-E"),
        (CLR | {"contact": ""}, '"Contact"'),
        (CLR | {"ptid": "1"}, "has the PTID 1"),
        (CLR | {"limited": "NEITHER"}, "Ambient condition"),
        (CLR | {"condition": "Air"}, "Type the table"),
        (ELR | {"hours": "3.9"}, "at least 4 consecutive hours"),
        (ELR | {"daily_mwh": "399"}, "take 400 MWh"),
        (ELR | {"daily_mwh": "2400"}, "A whole day at the obligation takes 2,400 MWh"),
        (CLR | {"limiting_factor": ""}, 'Answer "CLR: the limiting factor that sets UOL-N"'),
        (CLR | {"emergency_hours": "6"}, 'Answer "CLR: why staying longer would do harm"'),
        (CLR | {"emergency_harm": "Wear"}, 'Answer "CLR: consecutive hours that it can stay at UOL-E"'),
        (CLR | {"emergency_hours": "0", "emergency_harm": "Wear"}, "above zero and at most 24 hours"),
        (CLR, "Type the table, or upload it."),
        (ELR, "Type the table, or upload it."),
    ],
)
def test_what_a_nyiso_class_needs(world, answers, words):
    world.add(unit("EAST", ptid="23500"))
    assert words in Draft(world, "nyiso_class", **answers).missing


def test_a_class_is_approved_checks_an_offer_and_is_superseded(world):
    world.add(unit("EAST", ptid="23500", pmax=Decimal(110)))
    ambient, pond = Draft(world, "nyiso_class", **CLR, condition="Air"), Draft(world, "nyiso_class", **ELR)
    pond.post("table", rows=[{"uol_n": 100}])
    assert (
        pond.missing
        == 'Attach "Request letter" (Attachment M). Attach "Professional engineer\'s letter" (Attachment M).'
    )
    assert faults(pond.post("details", answers={"hours": "four"})) == (400, [("bad-number", "hours")])
    curve = [{"condition": 119, "uol_n": 80, "uol_e": 88}, {"condition": 59, "uol_n": 100, "uol_e": 110}]
    assert spots(ambient.post("table", rows=[curve[0] | {"uol_e": 79}]).json()["findings"]) == [
        ("short-curve", None),
        ("emergency-below-normal", "C3"),
    ]
    ambient.post("table", rows=curve)
    for draft, days in ((ambient, 0), (pond, 30)):
        for kind in ("request_letter", "engineer_letter"):
            world.attach(draft.ticket, kind)
        world.approve(draft.ticket, effective=today() + days * DAY)
    assert [(c.label, c.until and str(c.until)) for c in NyisoClass.objects.all()] == [
        ("ELR", None),
        ("CLR and ambient-dependent", "2026-03-31"),
    ]
    offer = {"rows": [{"hour": 0, "last_hour": 23, "condition": 104, "uol_n": 85, "uol_e": 93.5}]}
    checked = pond.sc.post(f"/api/v1/nyiso-classes/{NyisoClass.objects.last().pk}/offer-check/", offer).json()
    assert (checked["ok"], checked["blocks"][0]["emergency"]) == (True, "93.5")


def test_a_draft_shows_what_its_limit_costs_an_ra_resource_alone(world):
    world.add(unit("RA", is_ra=True, nqc=Decimal(48), ramp_rate=Decimal(5)))
    plain, costly = world.draft(), world.draft(row("RA", 400))
    (stretch,) = api(world.coordinator).get(f"/api/v1/tickets/{costly.number}/flexibility/").json()["results"]
    assert (stretch["capacity_mw"], stretch["without"], stretch["category"]) == (
        "48",
        "Base ramping",
        "Peak ramping",
    )
    assert [
        "flexible capacity" in browser(world.coordinator).get(t.get_absolute_url()).text
        for t in (plain, costly)
    ] == [False, True]


def test_the_feed_has_what_is_in_force_as_json_and_as_a_workbook(demo):
    iso = api(User.objects.get(username="reviewer"))
    feed = iso.get("/api/v1/market-feed/").json()
    assert {(a["res_id"], a["kind"]) for a in feed["adders"]} == {
        ("MESA_PEAKER_1", "estimate"),
        ("BLUFF_BATTERY_1", "estimate"),
        ("MESA_LAKE_HYDRO", "negotiated"),
    }
    assert {"res_id": "MESA_CC_1", "from": "1X1", "to": "3X1", "implied_starts": 2} in feed["implied_starts"]
    assert [r["res_id"] for r in feed["resources"] if r["co_located"]] == feed["accs"][0]["members"]
    assert len(feed["limits"]) == iso.get("/api/v1/limitations/?state=in_force").json()["count"]
    workbook = openpyxl.load_workbook(io.BytesIO(iso.get("/api/v1/market-feed/workbook/").getvalue()))
    assert {sheet.title: sheet.max_row - 1 for sheet in workbook.worksheets[1:]} == {
        k: len(v) for k, v in feed.items() if isinstance(v, list)
    }
    later = iso.get(f"/api/v1/market-feed/?trade_date={add_months(today(), 30)}").json()
    assert (later["limits"], later["adders"], {r["use_limit"] for r in later["resources"]}) == ([], [], {"N"})


def test_next_years_plan_is_held_against_the_limits_as_renewed(plan):
    plan.post("details", answers={"year": "2027"})
    findings = plan.post("table", rows=[month | {"run_hours": "400"} for month in plan.rows]).json()[
        "findings"
    ]
    assert spots(findings) == [("exceeds-limit", "C12")]
    assert findings[0]["message"].endswith("3,650 run-hours a year, if that is renewed.")


def test_a_second_plan_starts_from_the_first_and_neither_follows_a_move(world, plan):
    world.approve(plan.ticket)
    url, change = f"/api/v1/use-plans/{UsePlan.objects.get().pk}/months/", {"month": 12, "reason": "Dry"}
    assert faults(plan.sc.post(url, change)) == (400, [("required", "non_field_errors")])
    plan.sc.post(url, change | {"mwh": "7"})
    assert Draft(world, "use_plan", res_id="PEAKER", year="2026").rows[11]["mwh"] == "7"
    assign(world.administrator, world.resource(), world.other_sc, today())
    assert faults(plan.sc.post(url, change | {"mwh": "8"})) == (409, [("wrong-sc", None)])


def test_a_class_follows_its_resource_and_charging_frees_no_energy(world):
    world.add(unit("EAST", ptid="23500", pmax=Decimal(110)))
    pond = Draft(world, "nyiso_class", **ELR)
    pond.post("table", rows=[{"uol_n": 100}])
    for kind in ("request_letter", "engineer_letter"):
        world.attach(pond.ticket, kind)
    world.approve(pond.ticket)
    assign(world.administrator, world.resource("EAST"), world.other_sc, today())
    url, limits = (
        f"/api/v1/nyiso-classes/{NyisoClass.objects.get().pk}/offer-check/",
        {"uol_n": 100, "uol_e": 100},
    )
    rows = [
        {"hour": 0, "last_hour": 7, "scheduled": 100} | limits,
        {"hour": 8, "last_hour": 23, "scheduled": -50} | limits,
    ]
    assert pond.sc.post(url, {"rows": rows}).status_code == 404
    assert spots(api(world.other).post(url, {"rows": rows}).json()["findings"]) == [
        ("impossible-schedule", None)
    ]


def test_a_ptid_must_name_one_resource(world):
    world.add(unit("EAST", ptid="23500"), unit("WEST", ptid="23500"))
    assert "EAST and WEST share the PTID" in Draft(world, "nyiso_class", **ELR).missing


def test_no_flexible_capacity_is_no_category(world):
    world.add(unit("DRY", fuel="WATER", is_ra=True, nqc=Decimal(48), storage_mwh=Decimal(0)))
    found = api(world.coordinator).get("/api/v1/resources/DRY/flexibility/").json()
    assert (found["capacity_mw"], found["months"][0]["category"]) == ("0", NO_CATEGORY)


def test_the_feed_tells_of_approved_rows_that_are_yet_to_be_loaded(world):
    world.approve(world.draft(auto_load=True), effective=today() + 8 * DAY)

    def counts():
        feed = api(world.reviewer).get("/api/v1/market-feed/?trade_date=2026-03-11").json()
        return len(feed["limits"]), len(feed["pending_limits"])

    assert counts() == (0, 1)
    world.go_to("2026-03-10")
    assert counts() == (1, 0)
