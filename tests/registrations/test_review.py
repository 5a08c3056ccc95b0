import hashlib
import io
import zipfile

from django.core.files.base import ContentFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from masterfile.models import StatusTerm
from registrations.rules.ruling import Ruling
from registrations.services import review, rosters, workflow
from tests.world import D, api, browser, faults, problems, row, spots, unit
from ulr_portal.jobs import queue

PORTFOLIO = {"basis": "demand_response", "documents": ("programme", "contract")}
OTHER = row(use_limit_type="OTHER")


def roster(*res_ids):
    text = "".join(f"A utility,Savers,Contract 1,{res_id}\n" for res_id in res_ids)
    return ContentFile(f"Buyer,Program,Contract,Resource ID\n{text}".encode(), "roster.csv")


def test_approving_against_the_assessment_needs_a_recorded_reason(world):
    ticket = world.review(world.draft(basis="economic"))
    assert (
        api(world.coordinator)
        .get(f"/api/v1/tickets/{ticket.number}/assessment/")
        .json()["results"][0]["outcome"]
        == "fails"
    )
    assert problems(workflow.act, world.reviewer, ticket, "approve") == [("required", "overrule_reason")]
    workflow.act(world.reviewer, ticket, "approve", ruling=Ruling(overrule_reason="A waiver"))
    assert ticket.decisions.get().overruled == "An economic reason does not qualify. Overruled: A waiver"


def test_a_roster_is_checked_both_ways_and_follows_the_plan(world):
    ticket = world.draft(row(), row("STEAM"), **PORTFOLIO)
    client, route = api(world.coordinator), f"/api/v1/tickets/{ticket.number}/roster/"
    findings = client.post(route, {"file": roster("peaker", "PEAKER 2")}, "multipart").json()["findings"]
    assert spots(findings) == [("not-in-roster", None), ("not-in-plan", "D3")]
    assert problems(workflow.act, world.coordinator, ticket, "submit") == [("incomplete", "roster")]
    world.plan(ticket, row(), row("PEAKER 2"))
    assert client.get(route).json()["findings"] == []


def queries_for_a_portfolio(world, prefix, size):
    names = [
        resource.res_id for resource in world.add(*(unit(f"{prefix}{n}", kind="pdr") for n in range(size)))
    ]
    ticket = world.draft(*map(row, names), **PORTFOLIO)
    rosters.set_roster(world.coordinator, ticket, roster(*names))
    sc, iso, counts = browser(world.coordinator), browser(world.reviewer), []

    def visit(client, page, form=None):
        url = f"/tickets/{ticket.number}/{page}"
        with CaptureQueriesContext(connection) as queries:
            status = (client.get(url) if form is None else client.post(url, form)).status_code
        assert status == (200 if form is None else 302), page
        counts.append(sum(not query["sql"].startswith("INSERT") for query in queries))

    visit(sc, "limitations/", {"all": "", "dynamic": "True", "basis": "demand_response"})
    for page in ("", "plan/", "limitations/", "roster/", "documents/", "assessment/", "actions/submit/"):
        visit(sc, page)
    world.review(ticket)
    for page in ("", "revisions/", "actions/approve/"):
        visit(iso, page)
    visit(
        iso,
        "actions/approve/",
        {"effective": "03/09/2026", f"reject:{prefix}0": "on", "rejection_reason": "No"},
    )
    visit(sc, "")
    assert ticket.limitations.filter(dynamic=True).count() == size
    assert StatusTerm.objects.filter(ticket_number=ticket.number).count() == size - 1
    return counts


def test_500_resources_take_no_more_queries_than_3(world):
    assert queries_for_a_portfolio(world, "BIG", 500) == queries_for_a_portfolio(world, "SMALL", 3)


def test_a_consultation_ends_in_a_revised_request(world):
    ticket = world.review(world.draft(OTHER, other_reason="Two fuels"))
    sc, iso, base = api(world.coordinator), api(world.reviewer), f"/api/v1/tickets/{ticket.number}/"
    assert faults(iso.post(f"{base}transitions/", {"action": "approve"})) == (
        400,
        [("required", "overrule_reason")],
    )
    iso.post(f"{base}transitions/", {"action": "consult", "note": "Let us agree the hours."})
    assert "is in consultation" in world.notices()[-1]
    agreed = {"id": ticket.limitations.get().pk, "use_limit_type": "RUNHOURS", "granularity": "ANNUALLY"}
    agreed |= {"start": "2026-01-01", "end": "2026-12-31", "limitation": "1800"}
    report = {"action": "report", "note": "Agreed: gas mode.", "agreed": [agreed | {"end": "2026-12-30"}]}
    assert faults(iso.post(f"{base}transitions/", report)) == (400, [("end-not-month-end", "agreed")])
    assert (
        iso.post(f"{base}transitions/", report | {"agreed": [agreed]}).json()["state"] == "needs_information"
    )
    sc.post(f"{base}adopt/")
    queue.drain()
    assert [(r["use_limit_type"], r["limitation"]) for r in sc.get(f"{base}plan/").json()["rows"]] == [
        ("RUNHOURS", "1800")
    ]
    assert sc.post(f"{base}transitions/", {"action": "resubmit", "note": "As agreed."}).status_code == 200
    assert iso.post(f"{base}transitions/", {"action": "approve"}).json()["state"] == "approved"


def test_a_report_that_changes_nothing_lets_other_be_approved(world):
    ticket = world.review(world.draft(OTHER, other_reason="Two fuels"))
    for action in ("consult", "report", "approve"):
        form = {"note": "It stands.", "effective": "03/09/2026"}
        browser(world.reviewer).post(f"/tickets/{ticket.number}/actions/{action}/", form)
    assert (ticket.decisions.get().approved, ticket.decisions.get().overruled) == (True, "")


def test_a_worksheet_adds_its_row_and_method(world):
    ticket = world.draft()
    form = {
        "res_id": "steam",
        "start": "01/01/2026",
        "end": "12/31/2026",
        "granularity": "ANNUALLY",
        "hours": "100",
        "minutes": "30",
    }
    client, page = browser(world.coordinator), f"/tickets/{ticket.number}/worksheets/startup_hours/"
    assert "200 starts a year" in client.post(page, form).text
    assert ticket.limitations.count() == 1
    client.post(page, form | {"add": ""})
    queue.drain()
    ticket.refresh_from_db()
    assert [(r["res_id"], r["limitation"]) for r in ticket.plan.rows] == [("PEAKER", "300"), ("STEAM", "200")]
    assert ticket.limitations.last().translation.startswith("100 start-up hours x 60 / 30 minutes")


def test_proposed_implied_starts_take_effect_with_the_approval(world):
    ticket = world.draft(row("MSG"))
    client, route = api(world.coordinator), f"/api/v1/tickets/{ticket.number}/starts/"
    assert problems(workflow.act, world.coordinator, ticket, "submit") == [("incomplete", "starts")]
    guide = {
        "res_id": "MSG",
        "limits": [{"id": ticket.limitations.get().pk, "transitions_count": True, "counts_turbines": True}],
    }
    assert faults(client.post(route, guide | {"turbines": {"C1": 0, "C2": 2}})) == (
        400,
        [("implied-starts-missing", "turbines.C3")],
    )
    assert (
        client.post(route, guide | {"turbines": {"C1": 0, "C2": 2, "C3": 3}}).json()["scenario"] == "PLANT_C"
    )
    world.approve(ticket, effective=None)
    profiles = [world.resource("MSG").profile_on(D(day)) for day in ("2026-03-08", "2026-03-09")]
    assert [[config.implied_starts for config in p.configs] for p in profiles] == [[None] * 3, [0, 2, 3]]


def test_the_whole_case_holds_what_its_reader_may_see(world):
    ticket = world.approve(world.draft(row(), row("STEAM", start="2025-01-01", end="2026-12-31")))
    review.comment(world.reviewer, ticket, "A secret doubt", iso_only=True)
    ours, theirs = (
        zipfile.ZipFile(io.BytesIO(api(user).get(f"/api/v1/tickets/{ticket.number}/case/").getvalue()))
        for user in (world.coordinator, world.reviewer)
    )
    document = ticket.documents.get()
    assert (
        hashlib.sha256(ours.read(f"documents/{document.pk}/air_permit.pdf")).hexdigest()
        == document.file.sha256
    )
    assert b"300 starts a year" in ours.read("revisions/1/revision.csv")
    assert b"G4,long-span" in ours.read("findings.csv")
    assert b"was approved" in ours.read("history.csv")
    assert b"until 12/31/2026" in ours.read("decision letter.html")
    assert [b"secret doubt" in archive.read("comments.csv") for archive in (ours, theirs)] == [False, True]
