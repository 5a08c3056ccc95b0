"""The agreements, the runback scheme and the pnode of an ACC."""

from decimal import Decimal

import pytest
from django.core.files.base import ContentFile

from masterfile.models import Acc
from masterfile.services.batches import submit_batch
from masterfile.services.grdt import review
from registrations.kinds import kind_of
from registrations.models import Confirmation, Ticket
from registrations.services import workflow
from tests.registrations.acc_site import change, confirm, draft, missing, with_members
from tests.world import api, browser, problems
from ulr_portal.jobs import queue
from ulr_portal.sheets.writing import write_csv
from ulr_portal.trade_dates import now, today

AGREEMENTS = ("interconnection", "generator_agreement")
GIA = 'Attach "Interconnection agreement" (BRQ-014).'
PGA = 'Attach "Participating Generator Agreement, with Schedule 1" (BRQ-003, 012).'
PLA = 'Attach "Participating Load Agreement, with Schedule 1" (BRQ-003, 012).'
RUNBACK = (
    "The members' PMax or PMin adds up to more than the limits allow. "
    'Attach "Runback or limiter scheme" (BRQ-014, 015).'
)


@pytest.fixture
def site(world):
    """Each resource has a PMin of 0 and a PMax of 50 MW."""
    return with_members(world)


def shown_to(user):
    return api(user).get(f"/api/v1/accs/{Acc.objects.get().pk}/").json()


def warnings_to(user):
    return [warning["code"] for warning in shown_to(user)["warnings"]]


@pytest.mark.parametrize(
    ("wind", "sun", "asked"),
    [
        ({}, {}, [GIA, PGA]),
        ({}, {"kind": "lesr"}, [GIA, PGA, PLA]),
        ({}, {"is_ngr": True}, [GIA, PGA, PLA]),
        ({"kind": "participating_load"}, {"kind": "participating_load"}, [GIA, PLA]),
    ],
)
def test_the_agreements_in_the_isos_own_area(site, wind, sun, asked):
    change(site, "WIND", **wind)
    change(site, "SUN", **sun)
    ticket = draft(site, documents=(), max_mw="100")
    assert missing(ticket) == " ".join(asked)
    assert problems(site.review, ticket) == [("incomplete", "documents")] * len(asked)


def test_another_area_needs_the_sc_selection_letter_alone(site):
    for res_id in ("WIND", "SUN"):
        change(site, res_id, balancing_area="PACW")
    ticket = draft(site, documents=(), max_mw="100", balancing_area="PACW")
    assert missing(ticket) == 'Attach "SC Selection Letter" (BRQ-025).'
    site.attach(ticket, "sc_selection_letter")
    site.approve(ticket)
    assert (shown_to(site.coordinator)["has_runback"], warnings_to(site.coordinator)) == (False, [])


@pytest.mark.parametrize(
    ("wind_pmin", "sun_pmin", "max_mw", "asked"),
    [
        (0, 0, "100", ""),
        (0, 0, "99.9", RUNBACK),
        (-4, -6, "100", ""),
        (-5, -6, "100", RUNBACK),
        (20, -11, "100", RUNBACK),
    ],
)
def test_a_runback_scheme_is_needed_where_the_members_pass_a_limit(site, wind_pmin, sun_pmin, max_mw, asked):
    change(site, "WIND", pmin=Decimal(wind_pmin))
    change(site, "SUN", pmin=Decimal(sun_pmin))
    assert missing(draft(site, documents=AGREEMENTS, max_mw=max_mw)) == asked


def test_a_member_that_grows_later_counts_while_the_acc_holds(site):
    change(site, "SUN", "2027-06-01", pmax=Decimal(51))
    assert missing(draft(site, documents=AGREEMENTS, max_mw="100", last_day="2027-05-31")) == ""
    assert missing(draft(site, documents=AGREEMENTS, max_mw="100", last_day="2027-06-01")) == RUNBACK


def test_an_unknown_pmax_is_not_taken_for_zero(site):
    change(site, "SUN", pmax=None)
    assert "PMax or PMin is not registered" in missing(draft(site, documents=AGREEMENTS, max_mw="100"))


def test_another_scs_member_counts_only_once_it_is_confirmed(site):
    change(site, "BATTERY", kind="lesr")
    ticket = draft(site, documents=AGREEMENTS, members="WIND, BATTERY")
    assert "Attach" not in missing(ticket)
    confirm(site)
    assert missing(ticket) == RUNBACK


def test_a_member_that_grows_in_review_needs_the_reviewers_reason(site):
    ticket = site.review(draft(site, documents=AGREEMENTS, max_mw="100"))
    change(site, "SUN", pmax=Decimal(51))
    assert problems(workflow.act, site.reviewer, ticket, "approve") == [("required", "overrule_reason")]


@pytest.mark.parametrize(("scheme", "warnings"), [((), ["acc-no-runback"]), (("runback",), [])])
def test_a_member_that_grows_after_approval_is_warned_of(site, scheme, warnings):
    site.approve(draft(site, documents=AGREEMENTS + scheme, max_mw="100"))
    change(site, "SUN", "2027-06-01", pmax=Decimal(51))
    assert warnings_to(site.coordinator) == warnings


def test_a_ticket_that_was_sent_without_pnode_or_evidence_can_be_approved(site):
    ticket = draft(site, documents=(), members="WIND, BATTERY", pnode="")
    assert Confirmation.objects.get().fingerprint == "8e88f548f31819cd", "as it is in stored data"
    confirm(site)
    Ticket.objects.filter(pk=ticket.pk).update(state="submitted", submitted_at=now())
    workflow.act(site.reviewer, ticket, "take")
    assert "It names no pnode" in kind_of(ticket).subjects(ticket)[0].summary
    workflow.act(site.reviewer, ticket, "approve")
    acc = shown_to(site.coordinator)
    assert (acc["pnode"], acc["has_runback"]) == ("", None)
    assert "It is not known whether a runback" in acc["warnings"][0]["message"]


def test_a_grdt_registers_the_pnode_and_the_feed_carries_it(site):
    site.approve(draft(site))
    rows = [["RES_ID", "POD_PNODE"], ["SPARE", "far_n2"]]
    batch = submit_batch(site.coordinator, ContentFile(write_csv(rows), "a.csv"))
    queue.drain()
    review(site.reviewer, batch, True, today(), "Urgent")
    feed = api(site.coordinator).get("/api/v1/market-feed/").json()
    assert [row["pnode"] for row in feed["resources"] if row["res_id"] == "SPARE"] == ["FAR_N2"]
    assert [acc["pnode"] for acc in feed["accs"]] == ["MESA_N1"]
    assert (
        "pricing node FAR_N2" in browser(site.coordinator).get(site.resource("SPARE").get_absolute_url()).text
    )


def test_an_unknown_pnode_is_a_warning(site):
    change(site, "SUN", pnode="")
    ticket = draft(site)
    assert missing(ticket) == ""
    page = browser(site.coordinator).get(ticket.get_absolute_url()).text
    assert "Not known of SUN: Pricing node of the point of delivery." in page


def test_another_scs_pnode_is_told_to_that_sc_and_the_iso_alone(site):
    change(site, "BATTERY", pnode="FAR_N2")
    ticket = draft(site, members="WIND, BATTERY")
    assert "FAR_N2" not in browser(site.coordinator).get(ticket.get_absolute_url()).text
    assert problems(confirm, site) == [("acc-other-pnode", None)]
    change(site, "BATTERY", pnode="MESA_N1")
    confirm(site)
    site.approve(ticket)
    # Directly, so that it stands for a move that reached the Master File by any way.
    site.resource("BATTERY").versions.update(pnode="FAR_N2")
    told = [warnings_to(user) for user in (site.coordinator, site.other, site.reviewer)]
    assert told == [[], ["acc-member-moved"], ["acc-member-moved"]]
