"""The upper operating limits that a NYISO class registers, and the offers that are held to them."""

from decimal import Decimal

import pytest

from masterfile.models import NyisoClass
from masterfile.services.resources import revise, setting
from registrations.models import Ticket
from registrations.services import workflow
from tests.registrations.test_related import CLR, ELR, Draft
from tests.world import D, api, browser, faults, problems, spots, unit
from ulr_portal.trade_dates import now

AMBIENT = {"condition": "Air (°F)"}
LIMITS = {"uol_n": 100, "uol_e": 110}


@pytest.fixture
def east(world):
    world.add(unit("EAST", ptid="23500", pmax=Decimal(110)))
    return world


def lettered(world, **answers):
    draft = Draft(world, "nyiso_class", **answers)
    for kind in ("request_letter", "engineer_letter"):
        world.attach(draft.ticket, kind)
    return draft


def offer(world, uol_n, uol_e, last_hour=23, **body):
    rows = [{"hour": 0, "last_hour": last_hour, "uol_n": uol_n, "uol_e": uol_e}]
    url = f"/api/v1/nyiso-classes/{NyisoClass.objects.get().pk}/offer-check/"
    return api(world.coordinator).post(url, {"rows": rows} | body)


def findings_of(response):
    return spots(response.json()["findings"])


@pytest.mark.parametrize(
    ("answers", "rows", "expected"),
    [
        (CLR, [LIMITS], []),
        (ELR, [{"uol_n": 100}], []),
        (CLR, [LIMITS | {"condition": 59}], [("curve-not-flat", "A3")]),
        (CLR, [LIMITS, LIMITS], [("curve-not-flat", None)]),
        (CLR, [{"uol_n": 100}], [("no-emergency-range", None)]),
        (CLR, [{"uol_n": 0, "uol_e": 110}], [("no-normal-range", None)]),
        (CLR, [{"uol_n": 100, "uol_e": 5000}], [("above-pmax", "C3")]),
        (CLR, [{"uol_n": 90, "uol_e": 97.9}], [("curve-below-obligation", None)]),
        (CLR, [{"uol_n": "1x0", "uol_e": 110}], [("bad-number", "B3")]),
        (CLR, [], [("no-rows", None)]),
        (CLR | AMBIENT, [LIMITS | {"condition": 59}, LIMITS], [("required", "A4")]),
        (CLR | AMBIENT, [{"condition": c, "uol_n": 89, "uol_e": 97.9} for c in (59, 92)], []),
        (CLR | AMBIENT, [{"condition": c, "uol_n": 100} for c in (59, 92)], [("no-emergency-range", None)]),
        ({}, [LIMITS], []),
    ],
)
def test_the_curves_fit_the_class_and_the_resource(east, answers, rows, expected):
    assert findings_of(Draft(east, "nyiso_class", **answers).post("table", rows=rows)) == expected


def test_an_approved_class_holds_offers_to_its_limits(east):
    draft = lettered(east, **CLR, emergency_hours="6", emergency_harm="Wear")
    draft.post("table", rows=[LIMITS])
    east.approve(draft.ticket)
    (stored,) = api(east.coordinator).get("/api/v1/nyiso-classes/").json()["results"]
    names = ("normal_mw", "emergency_mw", "emergency_hours", "limiting_factor")
    assert [stored[name] for name in names] == ["100", "110", "6", "Firing temperature"]
    assert offer(east, 100, 110).json()["ok"]
    assert findings_of(offer(east, 0, 5000)) == [("off-curve", "D3"), ("off-curve", "E3")]
    assert findings_of(offer(east, 100, 110, last_hour=3)) == [("offer-hours", None)]
    assert findings_of(offer(east, 100, 110, last_hour=3, market="real_time")) == []
    assert faults(offer(east, 100, 110, market="hourly")) == (400, [("invalid_choice", "market")])


def test_an_offer_follows_a_later_pmax(east):
    draft = lettered(east, **CLR)
    draft.post("table", rows=[LIMITS])
    east.approve(draft.ticket)
    revise(None, {east.resource("EAST").pk: setting({"pmax": Decimal(105)})}, D("2027-01-01"), "a test")
    assert findings_of(offer(east, 100, 110)) == []
    east.go_to("2027-01-01", daily_work=False)
    assert findings_of(offer(east, 100, 110)) == [("above-pmax", "E3")]


def test_a_ticket_that_was_sent_without_limits_can_be_approved_and_they_stay_unknown(east):
    draft = lettered(east, **CLR | {"limiting_factor": ""})
    draft.post("table", rows=[LIMITS | {"condition": c} for c in (59, 92)])  # Left from an earlier draft.
    Ticket.objects.update(state="submitted", submitted_at=now())
    for action in ("take", "approve"):
        workflow.act(east.reviewer, draft.ticket, action)
    stored = NyisoClass.objects.get()
    assert (stored.normal_mw, stored.emergency_mw, stored.curve) == (None, None, [])
    assert findings_of(offer(east, 100, 5000)) == [("capability-not-known", None), ("above-pmax", "E3")]
    typed = {"hour": 0, "last_hour": 23, "uol_n": 100, "uol_e": 110, "condition": "", "scheduled": ""}
    page = browser(east.coordinator).post(stored.get_absolute_url(), typed).text
    assert "The offer has no errors, but read the warnings" in page


def test_a_ptid_that_moves_in_review_stops_the_approval(east):
    draft = lettered(east, **CLR)
    draft.post("table", rows=[LIMITS])
    ticket = east.review(draft.ticket)
    revise(None, {east.resource("EAST").pk: setting({"ptid": "1"})}, D("2026-03-02"), "a test")
    assert problems(workflow.act, east.reviewer, ticket, "approve") == [("incomplete", None)]
