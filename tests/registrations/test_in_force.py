"""New tickets and GRDTs are judged against the limits in force."""

from dataclasses import replace
from decimal import Decimal

import pytest
from django.core.files.base import ContentFile

from masterfile.models import Concern
from masterfile.records import standings
from masterfile.rules.grdt_workbook import grdt_workbook
from masterfile.rules.implied_starts import registered_starts, with_implied_starts
from masterfile.rules.resources import Startup
from masterfile.services import grdt
from masterfile.services.batches import submit_batch
from masterfile.services.imports import import_resources
from masterfile.services.resources import revise, setting
from registrations.agenda import agenda
from registrations.rules.ruling import Ruling
from registrations.services import starts, workflow
from tests.registrations.stories import ending, missing, renew, revoke
from tests.usage.files import evening_runs, gauge, set_implied_starts
from tests.world import D, api, browser, faults, problems, row, spots, unit
from ulr_portal.jobs import queue
from ulr_portal.sheets.writing import write_csv
from ulr_portal.trade_dates import today
from usage.services import uploads

TURBINES = {"C1": 1, "C2": 2, "C3": 4}
PLANT_A = (False, False)
PER_TURBINE = (True, True)
DAILY = {"granularity": "DAILY", "limitation": 2}


def msg_draft(world, answer, turbines=TURBINES, **cells):
    ticket = world.draft(row("MSG", **cells), auto_load=True)
    starts.answer(world.coordinator, ticket, "MSG", {ticket.limitations.get().pk: answer}, turbines)
    return ticket


def implied(world, day):
    counts = registered_starts(world.resource("MSG").profile_on(D(day)))
    return counts and list(counts.values())


def plant_a_with_january(world):
    ticket = world.approve(msg_draft(world, PLANT_A, {}))
    uploads.submit(world.coordinator, [ContentFile(write_csv(evening_runs("MSG", config_id="C3")), "a.csv")])
    queue.drain()
    world.go_to("2026-04-01")
    return ticket


def workbook_with(res_id, edit):
    standing = standings(["SC_A"], today())[res_id]
    return grdt_workbook([replace(standing, profile=edit(standing.profile))])


def send_grdt(world, res_id, edit):
    batch = submit_batch(world.coordinator, ContentFile(workbook_with(res_id, edit), "GRDT.xlsx"))
    queue.drain()
    batch.refresh_from_db()
    return batch


@pytest.mark.parametrize("renewed", [False, True])
def test_config_a_on_its_own_ticket_is_judged_with_plant_a_and_january_stays(world, renewed):
    plant_a_with_january(world)
    if renewed:
        renew(world, "MSG")
    ticket = msg_draft(world, PER_TURBINE, config_id="C3", limitation=50)
    (msg,) = api(world.coordinator).get(f"/api/v1/tickets/{ticket.number}/starts/").json()["results"]
    assert (msg["scenario"], msg["modelled"]) == ("PLANT_A with CONFIG_A", False)
    assert problems(workflow.act, world.coordinator, ticket, "submit") == [("incomplete", "starts")]
    starts.register_as_other(world.coordinator, ticket, "MSG")
    queue.drain()
    world.approve(ticket, overrule_reason="Agreed by letter")
    assert implied(world, "2026-04-01") == [1, 1, 1]
    assert gauge(world, "2026-04-01", "MSG").used == 31


@pytest.mark.parametrize(("turbines", "modelled"), [(TURBINES, True), (TURBINES | {"C3": 3}, False)])
def test_config_a_joins_plant_c_only_with_the_same_turbines(world, turbines, modelled):
    world.approve(msg_draft(world, PER_TURBINE))
    ticket = msg_draft(world, PER_TURBINE, turbines, config_id="C3", limitation=50)
    assert (missing(ticket) == []) is modelled


def test_of_two_open_tickets_that_clash_the_second_cannot_be_approved(world):
    second = world.review(msg_draft(world, PER_TURBINE, config_id="C3", limitation=50))
    world.approve(msg_draft(world, PLANT_A, {}))
    assert problems(workflow.act, world.reviewer, second, "approve") == [("configurations-changed", None)]


def test_next_years_way_of_counting_begins_with_its_rows(world):
    plant_a_with_january(world)
    world.approve(msg_draft(world, PER_TURBINE, start="2027-01-01", end="2027-12-31"))
    assert [implied(world, day) for day in ("2026-12-31", "2027-01-01")] == [[1, 1, 1], [1, 2, 4]]


def test_a_revocation_brings_back_the_implied_starts(world):
    first = plant_a_with_january(world)
    slip = world.approve(msg_draft(world, PER_TURBINE))
    assert gauge(world, "2026-04-01", "MSG").used == 31
    revoke(world, slip, "2026-05-01")
    revoke(world, first, "2026-06-01")
    days = ("2026-03-31", "2026-04-30", "2026-05-01", "2026-06-01")
    assert [implied(world, day) for day in days] == [[1, 1, 1], [1, 2, 4], [1, 1, 1], None]


def test_a_grdt_cannot_change_approved_implied_starts_nor_can_an_import(world):
    plant_a_with_january(world)

    def zeroed(profile):
        return with_implied_starts({"C1": 1, "C2": 1, "C3": 0}, profile)

    batch = send_grdt(world, "MSG", zeroed)
    expected = [("implied-starts-approved", "MSG_CONFIG", "C5")]
    assert batch.status == "rejected"
    assert [(f["code"], f["sheet"], f["cell"]) for f in batch.findings] == expected
    imported = import_resources(world.administrator, workbook_with("MSG", zeroed), "SC_A")
    assert [(f.code, f.sheet, f.cell) for f in imported.findings if f.is_error] == expected
    assert gauge(world, "2026-04-01", "MSG").used == 31


@pytest.mark.parametrize(
    ("res_id", "cells", "change", "expected"),
    [
        (
            "PEAKER",
            DAILY,
            {"startups": (Startup(Decimal(720)),)},
            ("limit-would-fail", "STARTUP", "STRT_STARTUP_TIME"),
        ),
        ("LAKE", {}, {"has_storage": False}, ("limit-would-fail", "RESOURCE", "STORAGE_YN")),
        ("LAKE", {}, {"has_storage": None}, ("limit-would-fail", "RESOURCE", "STORAGE_YN")),
        ("PEAKER", {}, {"rmr_condition_2": True}, ("adder-would-end", "RESOURCE", "RMR_COND2_YN")),
    ],
)
def test_a_grdt_that_harms_a_limit_warns_both_sides_and_reaches_the_reviewers_home(
    world, res_id, cells, change, expected
):
    world.add(unit("LAKE", fuel="WATER", has_storage=True))
    world.register(row(res_id, **cells), documents=("air_permit", "dispatchability"))
    batch = send_grdt(world, res_id, setting(change))
    (finding,) = batch.finding_list()
    (sheet,) = [sheet for sheet in batch.book().sheets if sheet.name == finding.sheet]
    assert (finding.code, finding.sheet, sheet.rows[1][finding.place.column]) == expected
    assert (batch.status, finding.place.row) == ("in_review", 3)
    assert world.notices(world.reviewer)[-1] == "SC_A sent a GRDT to review, which puts a limit in doubt"
    assert "puts an approved limit in doubt" in browser(world.coordinator).get(batch.get_absolute_url()).text
    assert "in doubt" in browser(world.reviewer).get(f"{batch.get_absolute_url()}review/").text
    assert not Concern.objects.exists()

    grdt.review(world.reviewer, batch, accept=True)
    assert [item.detail for item in agenda(world.reviewer)] == [finding.message]
    assert f"A limit of {res_id} needs a second look" in world.notices()
    assert api(world.other).get("/api/v1/concerns/").json()["count"] == 0
    client = api(world.reviewer)
    route = f"/api/v1/concerns/{Concern.objects.get().pk}/close/"
    assert client.post(route, {"note": "It stands."}).json()["open"] is False
    assert faults(client.post(route, {"note": "Again"})) == (409, [("already-closed", None)])
    assert agenda(world.reviewer) == []


def test_a_start_of_exactly_300_minutes_puts_nothing_in_doubt(world):
    world.register(row(**DAILY))
    assert send_grdt(world, "PEAKER", setting({"startups": (Startup(Decimal(300)),)})).findings == []


def test_a_limit_approved_while_a_grdt_waits_makes_its_reviewer_look_again(world):
    world.register()
    batch = send_grdt(world, "PEAKER", setting({"startups": (Startup(Decimal(720)),)}))
    world.register(row(**DAILY))
    assert problems(grdt.review, world.reviewer, batch, accept=True) == [("master-file-changed", None)]
    grdt.review(world.reviewer, batch, accept=True)
    assert Concern.objects.open().count() == 1


def test_one_units_trouble_does_not_keep_the_portal_from_loading_the_others(world):
    world.approve(world.draft(row(**DAILY), row("STEAM"), auto_load=True), effective=D("2026-03-09"))
    revise(None, {world.resource().pk: setting({"startups": (Startup(Decimal(720)),)})}, today(), "a test")
    world.go_to("2026-03-09")
    assert [world.in_force("2026-03-09", name) for name in ("PEAKER", "STEAM")] == [[], [300]]
    assert any("was rejected" in subject for subject in world.notices())


def test_fixed_or_dynamic_is_read_from_doc_name_and_a_contradiction_is_marked(world):
    ticket = world.draft(dynamic=None)
    cited = f"CIDI ticket {ticket.number} permit"
    world.plan(ticket, row(doc_name=f"{cited}, dynamic"), row("STEAM", None, doc_name=f"{cited}, fixed"))
    assert {x.resource.res_id: x.dynamic for x in ticket.limitations.all()} == {
        "PEAKER": True,
        "STEAM": False,
    }
    assert spots(ticket.plan.findings) == [("required", "H4")]
    world.plan(ticket, row(doc_name=f"{cited}, fixed"))
    assert spots(ticket.plan.findings) == [("value-kind-differs", "K3")]


def test_a_late_renewal_registers_the_approved_implied_starts_again(world):
    world.approve(msg_draft(world, PER_TURBINE))
    world.go_to("2027-01-05")
    set_implied_starts(world, "2027-01-05", 0, 0, 0)
    world.go_to("2027-02-01")
    renew(world, "MSG")
    assert [implied(world, day) for day in ("2027-01-31", "2027-02-01")] == [[0, 0, 0], [1, 2, 4]]


def test_a_renewal_keeps_its_implied_starts_when_the_ticket_behind_it_is_revoked(world):
    plant_a_with_january(world)
    second = world.approve(msg_draft(world, PER_TURBINE, limitation=900))
    renew(world, "MSG")
    revoke(world, second, "2026-06-01")
    assert [implied(world, day) for day in ("2026-12-31", "2027-01-01")] == [[1, 1, 1], [1, 2, 4]]


@pytest.mark.parametrize("what_comes_back", ["the rest of the year", "a renewal"])
def test_starts_cannot_be_counted_another_way_if_older_rows_come_back(world, what_comes_back):
    world.approve(msg_draft(world, PLANT_A, {}, granularity="MONTHLY"))
    dates = {"start": "2026-07-01", "end": "2026-07-31"}
    if what_comes_back == "a renewal":
        renew(world, "MSG")
        dates = {}
    (text,) = missing(msg_draft(world, PER_TURBINE, granularity="MONTHLY", **dates))
    assert "(PLANT_A with PLANT_C) cannot be modelled" in text
    assert missing(msg_draft(world, PLANT_A, {}, granularity="MONTHLY", **dates)) == []


def test_a_limit_that_comes_back_under_other_implied_starts_is_in_doubt(world):
    world.approve(msg_draft(world, PER_TURBINE))
    end = world.approve(ending(world, "2026-03-31", "MSG"))
    world.go_to("2026-04-01")
    world.approve(msg_draft(world, PLANT_A, {}, granularity="MONTHLY"))
    assert not Concern.objects.exists()
    revoke(world, end)
    assert [(one.code, one.granularity) for one in Concern.objects.open()] == [
        ("counted-otherwise", "ANNUALLY")
    ]


def test_a_revoked_slip_is_not_carried_back_to_the_months_before_it(world):
    slip = world.approve(msg_draft(world, PER_TURBINE))
    uploads.submit(world.coordinator, [ContentFile(write_csv(evening_runs("MSG", config_id="C3")), "a.csv")])
    world.go_to("2026-03-04")
    revoke(world, slip)
    world.approve(msg_draft(world, PLANT_A, {}))
    assert [gauge(world, day, "MSG").used for day in ("2026-03-03", "2026-03-04")] == [124, 31]


def test_a_ticket_is_judged_against_a_change_that_is_accepted_for_later(world):
    slow = setting({"startups": (Startup(Decimal(720)),)})
    revise(None, {world.resource().pk: slow}, D("2026-04-01"), "a test")
    ticket = world.review(world.draft(row(**DAILY)))
    assert problems(workflow.act, world.reviewer, ticket, "approve") == [("required", "overrule_reason")]
    workflow.act(world.reviewer, ticket, "approve", ruling=Ruling(overrule_reason="For March"))
    assert [(one.code, str(one.effective)) for one in Concern.objects.open()] == [
        ("limit-would-fail", "2026-04-01")
    ]


def test_a_limit_that_comes_back_to_a_changed_resource_is_in_doubt(world):
    world.add(unit("LAKE", fuel="WATER", has_storage=True))
    world.register(row("LAKE"), documents=("air_permit", "dispatchability"))
    end = world.approve(ending(world, "2026-03-31", "LAKE"))
    world.go_to("2026-04-01")
    revise(None, {world.resource("LAKE").pk: setting({"has_storage": False})}, today(), "a test")
    assert not Concern.objects.exists()
    revoke(world, end)
    assert [one.code for one in Concern.objects.open()] == ["limit-would-fail"]
