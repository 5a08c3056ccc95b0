"""Revoking an approval, ending a limitation or a status, and retiring a resource."""

from datetime import datetime, timedelta
from decimal import Decimal

import pytest

from masterfile.models import Batch, Concern
from masterfile.services import retiring
from masterfile.services.resources import assign
from registrations.rules.ruling import Ruling, Verdict
from registrations.services import prefill, renewals, workflow
from tests.registrations.stories import ending, feed, flag, missing, renew, revoke, run_hours, stretches
from tests.world import D, api, browser, faults, problems, row, spots
from ulr_portal.jobs import queue
from ulr_portal.trade_dates import PACIFIC
from usage.services import cards, costs

START = {"use_limit_type": "START", "granularity": "ANNUALLY"}


def test_a_revocation_over_rest_is_for_some_resources_from_a_later_day(world):
    ticket = world.register(row(), row("STEAM"))
    closed_at = ticket.closed_at
    route = f"/api/v1/tickets/{ticket.number}/transitions/"
    body = {"action": "revoke", "note": "Wrong unit", "effective": "2026-04-01", "res_ids": ["steam"]}
    answer = api(world.reviewer).post(route, body).json()
    assert answer["state"] == "approved"
    assert [(d["subject"], d["revoked_from"]) for d in answer["decisions"]] == [
        ("PEAKER", None),
        ("STEAM", "2026-04-01"),
    ]
    assert stretches(world, "2026-03-02", "2026-05-01", "STEAM") == [
        ("2026-03-02", [300]),
        ("2026-04-01", []),
    ]
    assert [flag(world, "2026-04-01", name) for name in ("PEAKER", "STEAM")] == ["Y", "N"]
    assert world.notices()[-1] == f"{ticket} was revoked for STEAM, from 04/01/2026"
    copy = prefill.copy_ticket(world.coordinator, ticket)
    assert [limitation.resource.res_id for limitation in copy.limitations.all()] == ["STEAM"]
    assert api(world.reviewer).post(route, {"action": "revoke", "note": "All"}).json()["state"] == "revoked"
    ticket.refresh_from_db()
    assert (ticket.closed_at, world.in_force("2026-03-02", "STEAM")) == (closed_at, [])


@pytest.mark.parametrize(
    ("said", "expected"),
    [
        ({"note": ""}, (400, [("required", "note")])),
        ({"effective": "2026-03-01"}, (400, [("in-the-past", "effective")])),
        ({"effective": "2027-01-01"}, (409, [("nothing-to-revoke", None)])),
        ({"res_ids": ["STEAM"]}, (400, [("not-on-ticket", "res_ids")])),
        ({"res_ids": []}, (400, [("required", "res_ids")])),
        ({"to_plan_end": True}, (400, [("unknown-field", "non_field_errors")])),
    ],
)
def test_a_faulty_revocation_changes_nothing(world, said, expected):
    ticket = world.register()
    body = {"action": "revoke", "note": "A slip"} | said
    assert faults(api(world.reviewer).post(f"/api/v1/tickets/{ticket.number}/transitions/", body)) == expected
    assert world.in_force("2026-12-31") == [300]


def test_a_second_revocation_is_refused(world):
    ticket = world.register()
    revoke(world, ticket)
    assert workflow.available(world.reviewer, ticket) == []
    assert problems(revoke, world, ticket) == [("nothing-to-revoke", None)]


def test_an_approval_that_has_not_taken_effect_never_does(world):
    ticket = world.approve(world.draft(auto_load=True), effective=D("2026-03-09"))
    revoke(world, ticket)
    world.go_to("2026-03-09")
    assert (flag(world, "2026-03-09"), Batch.objects.count()) == ("N", 0)
    assert spots(world.send(ticket).findings) == [("flag-not-effective", "B3")]
    world.go_to("2027-01-02")
    assert not any("Renew" in subject or "lapsed" in subject for subject in world.notices())


def test_what_was_replaced_comes_back_with_its_newest_value_and_the_past_stays(world):
    first = world.register(dynamic=True)
    world.send(first, row(limitation=280), justification="A forecast")
    world.go_to("2026-05-01")
    slip = world.register(row(limitation=820))
    world.go_to("2026-06-01")
    revoke(world, slip)
    assert stretches(world, "2026-03-09", "2027-01-01") == [
        ("2026-03-09", [280]),
        ("2026-05-01", [820]),
        ("2026-06-01", [280]),
        ("2027-01-01", []),
    ]
    assert world.send(first, row(limitation=270), justification="Another").status == "applied"
    renew(world)
    world.go_to("2027-01-01")
    assert world.in_force("2027-01-01") == [270]


def test_revoking_the_middle_of_three_approvals_and_then_the_last_leaves_the_first(world):
    tickets = []
    for day, value in (("2026-03-02", 100), ("2026-04-01", 200), ("2026-05-01", 300)):
        world.go_to(day)
        tickets.append(world.register(row(limitation=value)))
    revoke(world, tickets[1], "2026-06-01")
    revoke(world, tickets[2], "2026-07-01")
    assert stretches(world, "2026-05-01", "2026-12-31") == [("2026-05-01", [300]), ("2026-07-01", [100])]


def test_revoking_a_reregistration_brings_back_the_limits_that_it_dropped(world):
    world.register(row(), run_hours(start="2026-01-01", end="2026-12-31"))
    world.go_to("2026-04-01")
    slip = world.register(row(limitation=200), statements={"kind": "reregistration"})
    world.go_to("2026-05-01")
    revoke(world, slip)
    assert stretches(world, "2026-03-31", "2026-12-31") == [
        ("2026-03-31", [300, 2000]),
        ("2026-04-01", [200]),
        ("2026-05-01", [300, 2000]),
    ]
    world.go_to("2027-01-01")
    assert [subject for subject in world.notices() if "lapsed" in subject] == [
        "PEAKER lapsed after 12/31/2026"
    ]


def test_a_revoked_renewal_can_be_filed_again_and_its_reminders_resume(world):
    world.register()
    world.go_to("2026-09-01")
    revoke(world, renew(world))
    world.go_to("2026-10-02")
    assert "Renew PEAKER: status ends on 12/31/2026" in world.notices()
    assert renew(world).decisions.get().effective == D("2027-01-01")


def test_a_renewal_of_a_revoked_ticket_stays_and_is_put_to_the_reviewers(world):
    first = world.register()
    renewal = renew(world)
    assert (
        str(renewal).lower() in browser(world.reviewer).get(f"{first.get_absolute_url()}actions/revoke/").text
    )
    revoke(world, first)
    assert [(one.code, one.ticket_number) for one in Concern.objects.open()] == [
        ("renews-revoked", renewal.number)
    ]
    revoke(world, renewal)
    assert not Concern.objects.open().exists()


def test_the_sc_that_took_over_is_told_of_a_revocation_without_its_reason(world):
    ticket = world.register()
    assign(world.administrator, world.resource(), world.other_sc, D("2026-03-03"))
    world.go_to("2026-03-04")
    revoke(world, ticket)
    assert world.notices(world.other)[-1] == "An approval for PEAKER is revoked from 03/04/2026"
    assert "A slip" not in browser(world.other).get(world.resource().get_absolute_url()).text


def test_each_resource_shows_its_own_outcome(world):
    ticket = world.review(world.draft(row(), row("STEAM"), row("PEAKER 2")))
    ruling = Ruling(verdicts={"STEAM": Verdict(False, "Not on the permit")})
    workflow.act(world.reviewer, ticket, "approve", ruling=ruling)
    revoke(world, ticket, res_ids=["PEAKER 2"])
    for res_id, outcome in (("PEAKER", "Approved"), ("STEAM", "Rejected"), ("PEAKER 2", "Revoked")):
        page = browser(world.coordinator).get(world.resource(res_id).get_absolute_url()).text
        tickets = page.partition("<h2>Tickets</h2>")[2].partition("</ul>")[0]
        assert [word for word in ("Approved", "Rejected", "Revoked") if word in tickets] == [outcome]


def test_an_ended_limitation_takes_its_renewal_with_it_and_leaves_the_other(world):
    world.register(row(), run_hours(start="2026-01-01", end="2026-12-31"))
    renew(world)
    world.approve(ending(world, "2026-06-30", **START))
    world.go_to("2027-01-01")
    assert stretches(world, "2026-06-30", "2027-12-31") == [
        ("2026-06-30", [300, 2000]),
        ("2026-07-01", [2000]),
    ]
    assert not any("lapsed" in subject for subject in world.notices())
    ticket = renewals.open_renewal(world.coordinator, ["PEAKER"])
    assert [limitation.use_limit_type for limitation in ticket.limitations.all()] == ["RUNHOURS"]


def test_revoking_an_ending_loads_the_renewal_whose_day_had_passed(world):
    world.register()
    renew(world)
    end = world.approve(ending(world, "2026-11-30"))
    world.go_to("2027-02-01")
    assert flag(world, "2026-12-01") == "N"
    revoke(world, end)
    assert stretches(world, "2026-11-30", "2027-12-31") == [
        ("2026-11-30", [300]),
        ("2026-12-01", []),
        ("2027-02-01", [300]),
    ]


def test_an_ending_whose_day_passes_in_review_holds_from_its_approval(world):
    world.register()
    ticket = world.review(ending(world, "2026-03-03"))
    world.go_to("2026-03-06")
    workflow.act(world.reviewer, ticket, "approve")
    assert stretches(world, "2026-03-02", "2026-04-01") == [("2026-03-02", [300]), ("2026-03-06", [])]


@pytest.mark.parametrize(
    ("last_day", "answers", "expected"),
    [
        ("2026-06-30", {"res_id": "THEIRS"}, "Name a resource of SC_A"),
        ("2027-01-01", {}, "still use-limited on 01/01/2027"),
        ("2026-03-01", {}, "The past stays as it was"),
        ("2026-06-30", START | {"granularity": "MONTHLY"}, "It has START ANNUALLY"),
        ("2026-06-30", START | {"ends": "STATUS"}, "leave the limitation blank"),
        ("2026-06-30", {"use_limit_type": "START"}, 'Answer "Granularity"'),
    ],
)
def test_a_faulty_ending_says_what_to_do(world, last_day, answers, expected):
    world.go_to("2026-02-27")
    world.register()
    world.go_to("2026-03-02")
    (text,) = missing(ending(world, last_day, **answers))
    assert expected in text


def test_a_retired_resource_loses_its_limits_leaves_the_feed_and_keeps_its_past(world):
    world.register()
    waiting = world.review(world.draft(run_hours()))
    client = api(world.administrator)
    body = {"effective": "2026-03-05", "reason": "Scrapped"}
    assert api(world.reviewer).post("/api/v1/resources/PEAKER/retire/", body).status_code == 403
    assert client.post("/api/v1/resources/PEAKER/retire/", body).json()["retired_from"] == "2026-03-05"
    assert faults(client.post("/api/v1/resources/PEAKER/retire/", body)) == (409, [("already-retired", None)])
    world.go_to("2026-03-10")
    assert stretches(world, "2026-03-02", "2026-12-31") == [("2026-03-02", [300]), ("2026-03-05", [])]
    for day, is_listed in (("2026-03-04", True), ("2026-03-05", False)):
        assert ("PEAKER" in [one["res_id"] for one in feed(world, day)["resources"]]) is is_listed
    assert problems(workflow.act, world.reviewer, waiting, "approve") == [("retired", "decisions")]
    assert spots(world.draft().plan.findings) == [("retired", "B3")]
    assert api(world.coordinator).get("/api/v1/renewals/").json()["count"] == 0

    client.post("/api/v1/resources/PEAKER/reinstate/", {"reason": "The wrong unit"})
    queue.drain()
    assert stretches(world, "2026-03-05", "2026-12-31") == [("2026-03-05", []), ("2026-03-10", [300])]


def test_a_retirement_ahead_cuts_short_what_is_approved_after_it(world):
    retiring.retire(world.administrator, world.resource(), D("2026-09-01"), "To be scrapped")
    world.register()
    assert stretches(world, "2026-03-02", "2026-12-31") == [("2026-03-02", [300]), ("2026-09-01", [])]


def test_a_retirement_form_that_is_sent_twice_does_not_undo_itself(world):
    client = browser(world.administrator)
    for _ in range(2):
        page = client.post(
            f"{world.resource().get_absolute_url()}retirement/", {"effective": "03/05/2026", "reason": "Old"}
        )
    assert "is retired from 03/05/2026" in page.text
    assert retiring.standing_retirement(world.resource())


def test_the_sc_that_is_to_take_over_is_told_of_an_ending(world):
    world.register()
    assign(world.administrator, world.resource(), world.other_sc, D("2026-05-01"))
    world.approve(ending(world, "2026-08-31"))
    assert world.notices(world.other)[-1] == "Use-limited status of PEAKER ends after 08/31/2026"


def test_a_card_and_an_adder_leave_the_feed_with_their_limit_and_are_never_backdated(world):
    annual = world.register()
    world.register(run_hours(limitation=6, granularity="DAILY", start="2026-01-01"))
    world.go_to("2026-03-04")
    start = datetime(2026, 3, 4, tzinfo=PACIFIC)
    nature = "ANNUAL_USE_LIMIT_REACHED"
    cards.file_card(world.coordinator, "PEAKER", nature, start, start + timedelta(days=30), Decimal(50))
    costs.record_adder(
        world.reviewer, "PEAKER", "START", Decimal(9), D("2026-03-02"), D("2026-06-30"), "Agreed"
    )
    revoke(world, annual, "2026-03-10")
    feeds = [feed(world, day) for day in ("2026-03-03", "2026-03-09", "2026-03-10")]
    assert [(len(one["outage_cards"]), len(one["adders"])) for one in feeds] == [(0, 0), (1, 1), (0, 0)]
