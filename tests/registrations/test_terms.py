"""Each limitation has its own term, and renewals and reminders follow it."""

import pytest
from django.core.files.base import ContentFile

from masterfile.rules.renewal import GrantedRow, next_term
from masterfile.services.batches import submit_batch
from masterfile.services.resources import assign
from registrations.kinds import kind_of
from registrations.services import renewals
from tests.registrations.stories import (
    feed,
    flag,
    missing,
    monthly_energy,
    renew,
    run_hours,
    signed_renewal,
    stretches,
)
from tests.registrations.test_renewals import LIMIT
from tests.world import D, api, browser, problems, row, spots
from ulr_portal.jobs import queue

COVERED = {"covers_next_year": True}
NEXT_YEAR = {"start": "2027-01-01", "end": "2027-12-31"}


def two_tickets(world, **start):
    first = world.register(row(**start))
    world.go_to("2026-06-15")
    world.register(run_hours())
    return first


def terms(world, ticket):
    found = api(world.coordinator).get("/api/v1/terms/", {"ticket": ticket.number}).json()["results"]
    return [(term["use_limit_type"], term["first_day"], term["last_day"]) for term in found]


def test_a_renewal_adds_twelve_months_to_each_limitation_with_no_gap(world):
    two_tickets(world)
    world.go_to("2026-10-15")
    ticket = renew(world)
    assert terms(world, ticket) == [
        ("START", "2027-01-01", "2027-12-31"),
        ("RUNHOURS", "2027-07-01", "2028-06-30"),
    ]
    for day in ("2027-01-01", "2027-07-01"):
        world.go_to(day)
    assert stretches(world, "2026-12-01", "2028-07-01") == [
        ("2026-12-01", [300, 2000]),
        ("2028-01-01", [2000]),
        ("2028-07-01", []),
    ]
    assert not any("lapsed" in subject for subject in world.notices())


def test_a_limitation_lapses_after_reminders_though_another_keeps_the_flag(world):
    first = two_tickets(world, end="2027-12-31")
    for day in ("2026-10-02", "2026-11-01", "2026-12-01", "2026-12-24", "2027-01-01"):
        world.go_to(day)
    assert stretches(world, "2026-12-31", "2027-07-01") == [
        ("2026-12-31", [300, 2000]),
        ("2027-01-01", [2000]),
        ("2027-07-01", []),
    ]
    assert flag(world, "2027-01-01") == "Y"
    assert world.notices().count("Renew PEAKER START ANNUALLY: the term ends on 12/31/2026") == 4
    for user in (world.coordinator, world.reviewer):
        assert world.notices(user).count("PEAKER START ANNUALLY lapsed after 12/31/2026") == 1
    assert spots(world.send(first, row(end="2027-12-31")).findings) == [
        ("flag-not-effective", "D3"),
        ("long-span", "G3"),
    ]


def test_the_board_lists_a_resource_for_each_day_on_which_terms_end(world):
    two_tickets(world)
    world.register(*monthly_energy())
    found = api(world.coordinator).get("/api/v1/renewals/").json()["results"]
    listed = [(one["status_until"], [x["use_limit_type"] for x in one["limitations"]]) for one in found]
    assert listed == [("2026-12-31", ["START", "ENERGY"]), ("2027-06-30", ["RUNHOURS"])]
    page = browser(world.coordinator).get(world.resource().get_absolute_url()).text
    assert "START ANNUALLY leaves force sooner, after <strong>12/31/2026" in page


def test_a_limitation_whose_next_term_cannot_be_filed_yet_is_renewed_on_its_own_later(world):
    world.register()
    halves = [("2026-07-01", "2026-12-31"), ("2027-01-01", "2027-06-30")]
    world.register(*(run_hours(limitation=99, granularity="MONTHLY", start=a, end=b) for a, b in halves))
    world.go_to("2026-10-15")
    assert terms(world, renew(world)) == [("START", "2027-01-01", "2027-12-31")]
    world.go_to("2027-04-15")
    assert ("RUNHOURS", "2027-07-01", "2028-06-30") in terms(world, renew(world))


def test_a_limitation_that_the_plan_leaves_out_is_not_renewed_and_both_sides_are_told(world):
    two_tickets(world)
    ticket = signed_renewal(world)
    world.plan(ticket, row(**NEXT_YEAR))
    assert missing(ticket) == []
    note = "PEAKER RUNHOURS ANNUALLY is not on this ticket. Its term ends on 06/30/2027"
    assert note in kind_of(ticket).tasks(ticket)[0].summary
    assert note in kind_of(ticket).subjects(ticket)[0].summary
    found = api(world.coordinator).get("/api/v1/renewals/").json()["results"]
    assert [one["filing"] for one in found] == ["draft", "not_filed"]


def test_one_renewal_takes_a_lapsed_limitation_late_and_another_in_time(world):
    two_tickets(world)
    world.go_to("2027-03-05")
    assert terms(world, renew(world)) == [
        ("START", "2027-03-05", "2027-12-31"),
        ("RUNHOURS", "2027-07-01", "2028-06-30"),
    ]
    world.go_to("2027-07-01")
    assert stretches(world, "2027-03-04", "2027-07-02") == [
        ("2027-03-04", [2000]),
        ("2027-03-05", [300, 2000]),
    ]


def test_a_reregistration_of_two_terms_leaves_no_gap_in_either(world):
    two_tickets(world)
    world.go_to("2026-10-15")
    ticket = renewals.open_reregistration(world.coordinator, ["PEAKER"])
    queue.drain()
    ticket.reason = "A new permit."
    ticket.intermittent = False
    ticket.save(update_fields=["reason", "intermittent"])
    world.attach(ticket, "air_permit")
    world.approve(ticket)
    assert stretches(world, "2026-10-01", "2027-07-01") == [
        ("2026-10-01", [300, 2000]),
        ("2027-07-01", [300]),
    ]


def test_a_ten_year_row_gets_two_terms_at_most(world):
    ticket = world.draft(row(end="2035-12-31"), auto_load=True, statements=COVERED)
    world.approve(ticket, to_plan_end=True)
    assert ticket.decisions.get().term_end == D("2027-12-31")
    assert [world.in_force(day) for day in ("2027-12-31", "2028-01-01")] == [[300], []]


@pytest.mark.parametrize(
    ("said", "form", "until"),
    [
        ({}, "json", "2027-12-31"),
        ({}, "multipart", "2027-12-31"),
        ({"to_plan_end": False}, "json", "2026-12-31"),
    ],
)
def test_documents_that_cover_next_year_give_it_unless_the_reviewer_says_otherwise(world, said, form, until):
    world.go_to("2026-12-01")
    ticket = world.review(world.draft(row(), row(**NEXT_YEAR), statements=COVERED))
    route = f"/api/v1/tickets/{ticket.number}/transitions/"
    (decision,) = api(world.reviewer).post(route, {"action": "approve"} | said, form).json()["decisions"]
    assert (decision["effective"], decision["term_end"]) == ("2026-12-08", until)


def test_the_approval_page_has_the_second_year_ticked(world):
    ticket = world.review(world.draft(row(), row(**NEXT_YEAR), statements=COVERED))
    page = browser(world.reviewer).get(f"{ticket.get_absolute_url()}actions/approve/")
    assert page.context["form"]["to_plan_end"].value() is True


def test_a_row_beyond_its_term_is_loaded_with_a_warning(world):
    ticket = world.approve(world.draft(row(), row(**NEXT_YEAR)))
    batch = world.send(ticket, row(), row(**NEXT_YEAR))
    assert (batch.status, spots(batch.findings)) == ("applied", [("beyond-term", "F4")])


def test_a_loaded_row_that_outlasts_its_term_needs_no_second_batch(world):
    world.register(row(end="2027-12-31"))
    renew(world)
    assert stretches(world, "2026-12-01", "2028-01-01") == [("2026-12-01", [300]), ("2028-01-01", [])]
    assert feed(world, "2027-01-01")["pending_limits"] == []


def test_a_newer_row_for_some_months_leaves_the_rest_alone_this_year_and_next(world):
    monthly = {"granularity": "MONTHLY"}
    world.register(row(limitation=30, **monthly))
    summer = world.draft(row(limitation=20, start="2026-07-01", end="2026-09-30", **monthly), auto_load=True)
    assert spots(summer.plan.findings) == [("overlap", "F3")]
    assert "After 09/30/2026, the limit is 30 starts a month again" in summer.plan.findings[0]["fix"]
    assert "It replaces rows of ticket" in kind_of(summer).subjects(summer)[0].summary
    world.approve(summer)
    renew(world)
    world.go_to("2027-01-01")
    assert stretches(world, "2026-06-01", "2027-12-31") == [
        ("2026-06-01", [30]),
        ("2026-07-01", [20]),
        ("2026-10-01", [30]),
        ("2027-07-01", [20]),
        ("2027-10-01", [30]),
    ]


def test_a_ticket_that_leaves_a_gap_after_the_approved_rows_is_warned(world):
    world.register()
    findings = world.draft(row(start="2027-07-01", end="2028-06-30")).plan.findings
    assert spots(findings) == [("gap", "F3")]
    assert "no limit from 01/01/2027 to 06/30/2027" in findings[0]["message"]


@pytest.mark.parametrize(
    ("spans", "end", "expected"),
    [
        (["2026-01-01 2027-06-30"], "2027-06-30", ["2027-07-01 2028-06-30"]),
        (
            ["2026-01-01 2026-12-31", "2027-01-01 2027-06-30"],
            "2026-12-31",
            ["2027-01-01 2027-06-30", "2027-07-01 2027-12-31"],
        ),
    ],
)
def test_next_terms_rows_cover_the_whole_term(spans, end, expected):
    rows = [GrantedRow(LIMIT._replace(start=D(s[:10]), end=D(s[11:])), False, "") for s in spans]
    assert [f"{r.limit.start} {r.limit.end}" for r in next_term(rows, D(end)).rows] == expected


def test_a_renewal_reaches_its_reviewer_with_the_evidence_in_the_second_year_too(world):
    first = world.register()
    second = renew(world)
    world.go_to("2027-10-15")
    third = world.review(signed_renewal(world))
    client = api(world.reviewer)
    route = f"/api/v1/tickets/{third.number}/"
    assert client.get(route).json()["renews"] == [second.number, first.number]
    (document,) = client.get(f"{route}attachments/").json()["results"]
    assert (document["kind"], document["pages"]) == ("air_permit", "page 4")
    assert client.get(f"{route}attachments/{document['id']}/file/").getvalue() == b"made up"
    assert first.get_absolute_url() in browser(world.reviewer).get(third.get_absolute_url()).text


def test_after_a_move_the_reviewer_sees_the_old_evidence_and_the_new_sc_does_not(world):
    first = world.register()
    assign(world.administrator, world.resource(), world.other_sc, D("2026-04-01"))
    world.go_to("2026-10-15")
    ticket = world.review(signed_renewal(world, by=world.other))
    assert "air_permit.pdf" in browser(world.reviewer).get(ticket.get_absolute_url()).text
    page = browser(world.other).get(ticket.get_absolute_url()).text
    assert "air_permit.pdf" not in page
    assert first.get_absolute_url() not in page
    assert api(world.other).get(f"/api/v1/tickets/{ticket.number}/").json()["renews"] == []


def test_a_renewal_that_names_another_document_is_refused(world):
    world.register()
    ticket = signed_renewal(world)
    world.plan(ticket, row(doc_name=f"CIDI ticket {ticket.number} consent decree", **NEXT_YEAR))
    assert "names another document" in missing(ticket)[0]


def test_a_second_renewal_of_the_same_terms_is_refused_while_one_is_open(world):
    two_tickets(world)
    signed_renewal(world)
    assert problems(renewals.open_renewal, world.coordinator, ["PEAKER"]) == [("already-filed", None)]


def test_a_row_that_was_pending_on_a_past_day_stays_so_in_the_feed(world):
    ticket = world.approve(world.draft())
    world.go_to("2026-03-05")
    world.send(ticket)
    assert [len(feed(world, day)["pending_limits"]) for day in ("2026-03-04", "2026-03-05")] == [1, 0]


def test_an_export_with_rows_of_two_tickets_that_overlap_uploads_again(world):
    summer = {"granularity": "MONTHLY", "start": "2026-07-01", "end": "2026-09-30"}
    tickets = [world.register(row(granularity="MONTHLY")), world.register(row(limitation=20, **summer))]
    content = browser(world.coordinator).get("/limits/", {"export": "csv"}).getvalue()
    comment = " ".join(str(ticket.number) for ticket in tickets)
    batch = submit_batch(world.coordinator, ContentFile(content, "limits.csv"), comment=comment)
    queue.drain()
    batch.refresh_from_db()
    assert (batch.findings, batch.counts["unchanged"]) == ([], 2)
    twice = world.send(tickets[1], row(limitation=20, **summer), row(limitation=20, **summer))
    assert spots(twice.findings) == [("overlap", "F4")]


def test_a_limit_that_lapses_before_a_later_tickets_rows_start_is_announced(world):
    world.register(row(end="2030-12-31"))
    world.go_to("2026-09-01")
    later = world.draft(row(limitation=200, start="2027-07-01", end="2028-06-30"), auto_load=True)
    assert ("gap", "F3") in spots(later.plan.findings)
    world.approve(later)
    for day in ("2026-12-01", "2027-01-01"):
        world.go_to(day)
    assert world.in_force("2027-01-01") == []
    assert "Renew PEAKER START ANNUALLY: the term ends on 12/31/2026" in world.notices()
    assert "PEAKER START ANNUALLY lapsed after 12/31/2026" in world.notices()


def test_a_renewed_seasonal_limit_does_not_lapse_between_its_seasons(world):
    world.register(row(granularity="MONTHLY", start="2026-05-01", end="2026-09-30"))
    renew(world)
    for day in ("2026-09-01", "2026-10-01"):
        world.go_to(day)
    assert not any(subject.startswith("Renew ") or "lapsed" in subject for subject in world.notices())


def test_both_sides_are_shown_that_a_renewal_brings_the_old_value_back(world):
    world.register()
    renewal = renew(world)
    ticket = world.draft(row(limitation=200))
    assert f"300 starts a year again, on ticket {renewal.number}" in ticket.plan.findings[0]["fix"]
    summary = kind_of(ticket).subjects(ticket)[0].summary
    assert f"After 12/31/2026, the 300 starts a year of ticket {renewal.number} applies again" in summary
