import re
from decimal import Decimal

import pytest
from django.test import Client

from masterfile.models import Batch, StatusTerm
from masterfile.rules.renewal import GrantedRow, next_term
from masterfile.rules.ulpdt import Limit
from masterfile.services.resources import assign
from registrations.kinds import kind_of
from registrations.models import Ticket
from registrations.services import affidavits, approvals, renewals, workflow
from tests.world import D, api, at_once, browser, faults, problems, row, spots
from ulr_portal.jobs import daily, queue
from ulr_portal.trade_dates import month_end

LIMIT = Limit(
    "SC_A", "A", "", "START", "MONTHLY", D("2026-01-01"), D("2026-12-31"), Decimal(9), None, None, "permit"
)


@pytest.mark.parametrize(
    ("spans", "end", "expected"),
    [
        (["2026-03-01 2027-02-28"], "2027-02-28", ["2027-03-01 2028-02-29"]),
        (["2027-03-01 2028-02-29"], "2028-02-29", ["2028-03-01 2029-02-28"]),
        (["2028-02-29 2028-02-29", "2028-03-01 2028-12-31"], "2028-12-31", ["2029-03-01 2029-12-31"]),
        (["2026-01-01 2028-12-31"], "2026-12-31", ["2026-01-01 2028-12-31"]),
        (["2026-06-01 2027-05-31"], "2026-12-31", ["2026-06-01 2027-05-31", "2027-06-01 2028-05-31"]),
        (["2026-01-01 2026-12-31", "2027-01-01 2027-12-31"], "2026-12-31", ["2027-01-01 2027-12-31"]),
        (["2026-05-01 2026-09-30"], "2026-09-30", ["2027-05-01 2027-09-30"]),
    ],
)
def test_next_terms_rows(spans, end, expected):
    rows = [GrantedRow(LIMIT._replace(start=D(s[:10]), end=D(s[11:])), False, "") for s in spans]
    assert [f"{r.limit.start} {r.limit.end}" for r in next_term(rows, D(end)).rows] == expected


def opened(world, by=None):
    ticket = renewals.open_renewal(by or world.coordinator, ["peaker"])
    queue.drain()
    ticket.refresh_from_db()
    return ticket


def missing(ticket):
    return [text for task in kind_of(ticket).tasks(ticket) for text in task.missing]


def test_a_portfolio_is_renewed_over_rest(world):
    world.register(row(), row("PEAKER 2"))
    world.go_to("2026-12-29")
    sc, iso = api(world.coordinator), api(world.reviewer)
    ticket = sc.post("/api/v1/renewals/", {"res_ids": ["PEAKER", "peaker 2"]})["Location"]
    queue.drain()
    assert faults(sc.post(f"{ticket}transitions/", {"action": "submit"})) == (
        400,
        [("incomplete", "affidavit")],
    )
    assert faults(sc.post("/api/v1/renewals/", {"res_ids": ["PEAKER"]})) == (409, [("already-filed", None)])
    filings = [[r["filing"] for r in user.get("/api/v1/renewals/").json()["results"]] for user in (sc, iso)]
    assert filings == [["draft"] * 2, ["not_filed"] * 2]
    assert "PEAKER and PEAKER 2" in sc.post(f"{ticket}affidavit/", {"signer": "A signer"}).json()["text"]
    sc.post(f"{ticket}transitions/", {"action": "submit"})
    assert iso.get("/api/v1/renewals/?filing=filed&ends=7").json()["count"] == 2
    iso.post(f"{ticket}transitions/", {"action": "take"})
    decisions = iso.post(f"{ticket}transitions/", {"action": "approve"}).json()["decisions"]
    assert [(d["effective"], d["term_end"]) for d in decisions] == [("2027-01-01", "2027-12-31")] * 2
    assert api(world.other).get("/api/v1/renewals/").json()["count"] == 0


def test_what_cannot_be_renewed_is_told(world):
    monthly = {"granularity": "MONTHLY", "limitation": 9}
    world.register(
        row(start="2026-03-01", end="2026-12-31", **monthly),
        row(start="2027-01-01", end="2027-02-28", **monthly),
    )
    for res_ids, code in (
        ([], "required"),
        (["THEIRS"], "unknown-resource"),
        (["STEAM"], "unknown-resource"),
        (["PEAKER"], "not-renewable"),
    ):
        assert problems(renewals.open_renewal, world.coordinator, res_ids) == [(code, "res_ids")]
    assert (
        "can be filed from 01/01/2027"
        in browser(world.coordinator).post("/renewals/", {"res_ids": "PEAKER"}).text
    )
    assert Ticket.objects.count() == 1


@pytest.mark.parametrize(
    ("dynamic", "cells", "expected"),
    [
        (True, {"limitation": 250}, None),
        (False, {"limitation": 250}, "is fixed at 300 starts a year"),
        (False, {"max_use_limit": 50}, "has other capacity levels"),
        (True, {"use_limit_type": "RUNHOURS"}, "The plan lacks PEAKER START"),
    ],
)
def test_only_a_dynamic_value_may_change_on_a_renewal(world, dynamic, cells, expected):
    world.register(dynamic=dynamic)
    ticket = opened(world)
    affidavits.sign(world.coordinator, ticket, "A signer")
    world.plan(ticket, row(start="2027-01-01", end="2027-12-31", **cells))
    assert expected in missing(ticket)[0] if expected else missing(ticket) == []


def test_a_signature_does_not_cover_a_resource_added_later(world):
    world.register(row(), row("STEAM"))
    ticket = opened(world)
    affidavits.sign(world.coordinator, ticket, "A signer")
    world.plan(ticket, *(row(name, start="2027-01-01", end="2027-12-31") for name in ("PEAKER", "STEAM")))
    assert missing(ticket) == ["Attest by name that nothing has changed."]


def test_a_renewal_of_what_has_since_changed_cannot_be_approved(world):
    world.register()
    ticket = opened(world)
    affidavits.sign(world.coordinator, ticket, "A signer")
    world.review(ticket)
    world.register(row(limitation=200))
    assert problems(workflow.act, world.reviewer, ticket, "approve") == [("not-renewable", "decisions")]


def test_a_reregistration_ends_the_limits_that_it_leaves_out(world):
    world.register(row(), row(use_limit_type="RUNHOURS", limitation=2000))
    world.go_to("2026-04-01")
    ticket = world.draft(row(limitation=200), auto_load=True, statements={"kind": "reregistration"})
    world.approve(ticket)
    assert (sorted(world.in_force("2026-03-31")), world.in_force("2026-04-01")) == ([300, 2000], [200])


def test_the_new_sc_is_reminded_and_renews_without_seeing_the_old_papers(world):
    old = world.register(row(doc_name="secret permit"))
    assign(world.administrator, world.resource(), world.other_sc, D("2026-11-01"))
    world.go_to("2026-10-15")
    reminded = [
        any(text.startswith("Renew PEAKER") for text in world.notices(u))
        for u in (world.coordinator, world.other)
    ]
    assert reminded == [False, True]
    ticket = opened(world, world.other)
    assert "secret" not in str(ticket.plan.rows)
    assert browser(world.other).get(old.get_absolute_url()).status_code == 404
    affidavits.sign(world.other, ticket, "A signer")
    world.approve(ticket)
    world.go_to("2027-01-01")
    assert world.in_force("2027-01-01") == [300]


def test_an_approved_renewal_is_loaded_for_the_sc_that_took_over(world):
    world.register(row(doc_name="secret permit"))
    ticket = opened(world)
    affidavits.sign(world.coordinator, ticket, "A signer")
    world.approve(ticket)
    assign(world.administrator, world.resource(), world.other_sc, D("2026-11-01"))
    world.go_to("2027-01-01")
    batch = Batch.objects.first()
    assert (batch.sc_id, batch.status, world.in_force("2027-01-01")) == ("SC_B", "applied", [300])
    assert b"secret" not in batch.file.read()


def test_a_value_is_updated_from_the_resource_page_and_carried_into_the_renewal(world):
    world.register(dynamic=True)
    sc = browser(world.coordinator)
    url = re.search(r'href="(/limits/\d+/value/)"', sc.get(world.resource().get_absolute_url()).text)[1]
    for value in ("many", "250"):
        sc.post(url, {"limitation": value, "justification": "A forecast"})
        queue.drain()
    assert spots(Batch.objects.get(status="rejected").findings) == [("bad-number", "H3")]
    assert (world.in_force("2026-03-08"), world.in_force("2026-03-09")) == ([300], [250])
    assert [limit.limitation for limit in opened(world).plan.limits()] == [250]


def test_daily_work_in_two_places_at_once_tells_of_a_lapse_once(threaded_world):
    world = threaded_world
    world.register()
    world.go_to("2027-01-01", daily_work=False)
    assert at_once(*[daily.run_daily_work] * 3) == [[]] * 3
    assert world.notices(world.reviewer).count("PEAKER lapsed after 12/31/2026") == 1
    assert StatusTerm.objects.count() == 1


def test_the_calendar_feed_needs_a_live_key(world):
    world.register()
    world.review(world.draft(row("STEAM"), statements={"title": "Ünit; " * 30}))
    sc, iso = api(world.coordinator), api(world.reviewer)
    first, second = (sc.post("/api/v1/calendar/link/").json()["url"] for _ in range(2))
    assert [Client().get(url).status_code for url in (first, "/calendar.ics")] == [404, 404]
    assert (
        "DTSTART;VALUE=DATE:20261231\r\nDTEND;VALUE=DATE:20270101\r\nSUMMARY:Status ends: PEAKER"
        in Client().get(second).text
    )
    feed = iso.get("/api/v1/calendar/").content
    assert max(map(len, feed.split(b"\r\n"))) <= 75
    assert "Ünit\\; " * 29 in feed.decode().replace("\r\n ", "")
    assert b"PEAKER" not in api(world.other).get("/api/v1/calendar/").content
    sc.delete("/api/v1/calendar/link/")
    assert Client().get(second).status_code == 404


def renewed(world):
    ticket = opened(world)
    affidavits.sign(world.coordinator, ticket, "A signer")
    return world.approve(ticket)


def months(**cells):
    firsts = (D(f"2026-{month:02}-01") for month in range(1, 13))
    return [row(granularity="MONTHLY", limitation=9, start=x, end=month_end(x), **cells) for x in firsts]


def test_a_reregistration_keeps_a_renewed_term_that_its_plan_covers(world):
    world.register()
    world.go_to("2026-11-02")
    renewed(world)
    both = row(limitation=200), row(limitation=200, start="2027-01-01", end="2027-12-31")
    short = world.review(world.draft(both[0], statements={"kind": "reregistration"}))
    page = browser(world.reviewer).get(f"{short.get_absolute_url()}actions/approve/").text
    assert "runs to 12/31/2027, and this plan would end it on 12/31/2026" in page
    assert problems(workflow.act, world.reviewer, short, "approve") == [("required", "overrule_reason")]
    ticket = world.approve(world.draft(*both, auto_load=True, statements={"kind": "reregistration"}))
    world.go_to("2027-01-04")
    assert (ticket.decisions.get().term_end, world.in_force("2027-01-04")) == (D("2027-12-31"), [200])
    assert not any("lapsed" in subject for subject in world.notices())


def test_months_that_had_ended_at_approval_are_renewed_too(world):
    world.go_to("2026-06-10")
    first = world.register(*months())
    assert approvals.approved_rows(first).count() == 7
    world.go_to("2027-02-10")
    late = renewed(world)
    assert approvals.approved_rows(late).count() == 11
    assert [limit.start.month for limit in opened(world).plan.limits()] == list(range(1, 13))


def test_a_limitation_that_was_dropped_is_not_renewed(world):
    world.register(row(), *months(use_limit_type="RUNHOURS"))
    world.go_to("2026-06-10")
    world.approve(world.draft(row(limitation=200), auto_load=True, statements={"kind": "reregistration"}))
    assert [limit.words for limit in opened(world).plan.limits()] == ["200 starts a year"]


def test_a_dynamic_value_that_changed_after_filing_is_shown_to_both_sides(world):
    first = world.register(dynamic=True)
    ticket = opened(world)
    world.send(first, row(limitation=200), justification="A forecast")
    difference = "300 starts a year here, and 200 starts a year on file"
    assert difference in browser(world.coordinator).get(ticket.get_absolute_url()).text
    assert difference in kind_of(ticket).subjects(ticket)[0].summary
