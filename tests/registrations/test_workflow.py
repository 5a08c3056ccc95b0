import pytest

from masterfile.models import Authorisation, StatusTerm
from masterfile.services.resources import assign
from registrations.models import Ticket
from registrations.rules.ruling import Ruling, Verdict
from registrations.rules.workflow import TRANSITIONS, State
from registrations.services import drafts, plans, prefill, review, workflow
from tests.world import D, api, browser, faults, problems, row, spots
from ulr_portal.business_days.models import calendar
from ulr_portal.jobs import queue
from ulr_portal.refusals import ConflictError, ForbiddenError

LEGAL = {
    "draft": {"submit": "submitted", "withdraw": "withdrawn"},
    "submitted": {"take": "in_review", "withdraw": "withdrawn"},
    "in_review": {
        "ask": "needs_information",
        "consult": "in_consultation",
        "approve": "approved",
        "reject": "rejected",
        "withdraw": "withdrawn",
    },
    "needs_information": {"resubmit": "in_review", "withdraw": "withdrawn"},
    "in_consultation": {"report": "in_review", "withdraw": "withdrawn"},
}


@pytest.mark.parametrize("state", list(State))
def test_the_whole_transition_table(world, state):
    for name, transition in TRANSITIONS.items():
        ticket = world.draft()
        Ticket.objects.filter(pk=ticket.pk).update(state=state)
        actor, wrong = (world.reviewer, world.coordinator)[:: 1 if transition.role == "reviewer" else -1]
        with pytest.raises(ForbiddenError):
            workflow.act(wrong, ticket, name, note="A note")
        if name in LEGAL.get(state, {}):
            workflow.act(actor, ticket, name, note="A note")
        else:
            with pytest.raises(ConflictError):
                workflow.act(actor, ticket, name, note="A note")
        assert Ticket.objects.get(pk=ticket.pk).state == LEGAL.get(state, {}).get(name, state)


def test_an_empty_draft_names_everything_that_it_lacks(world):
    ticket = drafts.open_ticket(world.coordinator, title="Empty")
    assert len(str(ticket.number)) == 8
    sections = [field for _, field in problems(workflow.act, world.coordinator, ticket, "submit")]
    assert list(dict.fromkeys(sections)) == ["plan", "limitations", "documents", "about"]


def test_a_plan_is_checked_again_as_it_is_sent(world):

    ticket = world.draft()
    assign(world.administrator, world.resource(), world.other_sc, D("2026-03-03"))
    world.go_to("2026-03-03")
    assert ("incomplete", "plan") in problems(workflow.act, world.coordinator, ticket, "submit")
    assert spots(ticket.plan.findings) == [("unknown-resource", "B3")]


def test_marking_a_blank_value_fixed_makes_it_an_error(world):
    assert spots(world.draft(row(limitation=None)).plan.findings) == [("required", "H3")]
    assert spots(world.draft(row(limitation=None), dynamic=True).plan.findings) == [
        ("blank-limitation", "H3")
    ]


def test_rows_are_typed_corrected_and_removed_in_place(world):
    ticket = drafts.open_ticket(world.coordinator, title="Typed")
    cited = {"doc_name": f"CIDI ticket {ticket.number}"}

    def write(number, cells):
        plans.write_row(world.coordinator, ticket, number, cells and cells | cited)
        queue.drain()
        ticket.refresh_from_db()
        return spots(ticket.plan.findings), [r["res_id"] for r in ticket.plan.rows]

    write(None, row())
    assert write(None, row("STEAM", 1.5)) == ([("not-whole", "H4")], ["PEAKER", "STEAM"])
    assert write(4, row("STEAM", 2)) == ([], ["PEAKER", "STEAM"])
    assert write(3, {}) == ([], ["STEAM"])
    assert [x.resource.res_id for x in ticket.limitations.all()] == ["STEAM"]


def test_the_clock_skips_holidays_and_pauses_while_the_sc_owes_an_answer(world):
    world.go_to("2026-11-23")
    ticket = world.review(world.draft())
    assert ticket.clock.due(calendar()) == D("2026-12-02")
    assert world.notices()[0].startswith(f"Receipt: {ticket} was submitted")
    world.go_to("2026-11-25")
    workflow.act(world.reviewer, ticket, "ask", note="Which page?")
    assert ticket.clock.due(calendar()) is None
    world.go_to("2026-12-07")
    workflow.act(world.coordinator, ticket, "resubmit", note="Page 4.")
    assert ticket.clock.due(calendar()) == D("2026-12-10")


def test_a_resubmission_is_a_revision_that_shows_what_changed(world):
    ticket = world.review(world.draft())
    assert problems(workflow.act, world.reviewer, ticket, "ask") == [("required", "note")]
    with pytest.raises(ConflictError, match="cannot be changed"):
        world.plan(ticket, row())
    workflow.act(world.reviewer, ticket, "ask", note="300?")
    world.plan(ticket, row(limitation=250))
    workflow.act(world.coordinator, ticket, "resubmit", note="250.")
    (change,) = api(world.reviewer).get(f"/api/v1/tickets/{ticket.number}/revisions/2/").json()["changes"]
    assert (change["before"][:10], change["after"][:10]) == ("300 starts", "250 starts")


def test_one_bad_resource_does_not_sink_the_ticket_and_can_be_copied(world):
    ticket = world.approve(
        world.draft(row(), row("STEAM")), verdicts={"STEAM": Verdict(False, "Not in the permit")}
    )
    assert [term.resource.res_id for term in StatusTerm.objects.all()] == ["PEAKER"]
    assert "dispute resolution" in world.coordinator.notices.get(subject__contains="approved").body
    copy = prefill.copy_ticket(world.coordinator, ticket)
    queue.drain()
    copy.refresh_from_db()
    assert [(r["res_id"], r["ticket"]) for r in copy.plan.rows] == [("STEAM", copy.number)]
    workflow.act(world.coordinator, copy, "submit")


@pytest.mark.parametrize(
    ("terms", "expected"),
    [
        ({"effective": D("2026-03-06")}, ("required", "early_reason")),
        ({"effective": D("2026-03-01"), "early_reason": "Late"}, ("in-the-past", "effective")),
        ({"effective": D("2027-01-01")}, ("all-ended", "effective")),
        ({"to_plan_end": True}, ("not-covered", "to_plan_end")),
        ({"verdicts": {"PEAKER": Verdict(False, "No")}}, ("nothing-approved", "decisions")),
        ({"verdicts": {"STEAM": Verdict()}}, ("not-on-ticket", "decisions")),
    ],
)
def test_a_faulty_approval_writes_nothing(world, terms, expected):
    ticket = world.review(world.draft())
    assert problems(workflow.act, world.reviewer, ticket, "approve", ruling=Ruling(**terms)) == [expected]
    assert (Ticket.objects.get().state, Authorisation.objects.count()) == ("in_review", 0)


def test_a_term_may_run_to_the_plans_end_when_the_documents_cover_it(world):
    world.approve(world.draft(row(end="2027-12-31"), statements={"covers_next_year": True}), to_plan_end=True)
    assert StatusTerm.objects.get().last_day == D("2027-12-31")


def test_nobody_decides_a_ticket_that_they_wrote(world):
    ticket = world.review(world.draft())
    world.coordinator.role = "reviewer"
    with pytest.raises(ForbiddenError, match="You wrote this ticket"):
        workflow.act(world.coordinator, ticket, "approve")


def test_an_iso_only_comment_reaches_the_sc_nowhere(world):
    ticket = world.review(world.draft())
    review.comment(world.reviewer, ticket, "A secret doubt", iso_only=True)
    base = f"/tickets/{ticket.number}/"
    assert "secret doubt" in browser(world.reviewer).get(base).text
    for path in (base, f"{base}history/", "/notices/"):
        assert "secret doubt" not in browser(world.coordinator).get(path).text
    assert api(world.coordinator).get(f"/api/v1{base}comments/").json()["results"] == []
    assert "commented" not in api(world.coordinator).get(f"/api/v1{base}history/").text


def test_a_draft_is_hidden_from_reviewers(world):
    assert faults(api(world.reviewer).get(f"/api/v1/tickets/{world.draft().number}/")) == (
        404,
        [("not_found", None)],
    )


def test_a_refused_batch_offers_a_filled_in_ticket(world):
    batch = world.send(world.register(row(), row("STEAM")), row(limitation=350), row("STEAM"))
    number = api(world.coordinator).post("/api/v1/tickets/from-batch/", {"batch": batch.pk}).json()["number"]
    queue.drain()
    rows = Ticket.objects.get(number=number).plan.rows
    assert [(r["res_id"], r["limitation"], r["ticket"]) for r in rows] == [("PEAKER", "350", number)]


def test_the_approval_page_decides_each_resource(world):
    ticket = world.review(world.draft(row(), row("PEAKER 2"), row("STEAM")))
    form = {"effective": "03/09/2026", "reject:STEAM": "on", "effective:PEAKER 2": "04/01/2026"}
    client, page = browser(world.reviewer), f"/tickets/{ticket.number}/actions/approve/"
    assert "Give the reason for rejecting STEAM." in client.post(page, form).text
    assert client.post(page, form | {"rejection_reason": "Not named"}).status_code == 302
    assert [(d.subject, d.effective, d.reason) for d in ticket.decisions.all()] == [
        ("PEAKER", D("2026-03-09"), ""),
        ("PEAKER 2", D("2026-04-01"), ""),
        ("STEAM", None, "Not named"),
    ]
    assert "approved already" in client.post(page, form, follow=True).text
