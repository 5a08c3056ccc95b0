"""Revoking the approval of an ACC, a use plan or a NYISO class, and retiring what they hang on."""

from decimal import Decimal

import pytest

from masterfile.models import Acc, NyisoClass, UsePlan
from masterfile.services import retiring
from masterfile.services.nyiso import classify
from masterfile.services.resources import setting
from registrations.models import Decision, Ticket
from registrations.services import drafts
from tests.registrations.acc_site import draft, missing, with_members
from tests.registrations.stories import revoke
from tests.registrations.test_in_force import send_grdt
from tests.registrations.test_related import Draft
from tests.world import D, problems, row
from ulr_portal.trade_dates import today


@pytest.fixture
def site(world):
    with_members(world).approve(draft(world, last_day="2026-12-31"))
    return world


def accs_on(*days):
    return [list(Acc.objects.on(D(day)).values_list("acc_id", flat=True)) for day in days]


def replacement(site):
    return site.approve(draft(site, acc_id="ACC_2", replaces="ACC_1", first_day="2026-06-01"))


def test_a_replacement_that_is_revoked_in_time_leaves_the_old_acc_as_it_was(site):
    revoke(site, replacement(site))
    assert accs_on("2026-06-01", "2026-12-31", "2027-01-01") == [["ACC_1"], ["ACC_1"], []]


def test_a_replacement_that_has_begun_ends_and_its_members_are_told_of_the_old_one(site):
    ticket = replacement(site)
    site.go_to("2026-07-01")
    revoke(site, ticket)
    assert accs_on("2026-06-30", "2026-07-01") == [["ACC_2"], []]
    assert any("ACC_1 stays ended" in subject for subject in site.notices())


@pytest.mark.parametrize(("day", "goes_on"), [("2026-06-01", True), ("2026-06-02", False)])
def test_an_accs_retirement_can_be_revoked_until_a_day_has_passed_without_it(site, day, goes_on):
    ticket = site.approve(
        draft(site, "acc_retirement", (), acc_id="ACC_1", res_id="SUN", last_day="2026-05-31")
    )
    site.go_to(day)
    if goes_on:
        revoke(site, ticket)
    else:
        assert problems(revoke, site, ticket) == [("acc-ended", None)]
    assert accs_on("2026-12-31") == [["ACC_1"] if goes_on else []]


def test_retiring_a_member_ends_its_acc_and_keeps_it_out_of_the_next(site):
    retiring.retire(site.administrator, site.resource("SUN"), D("2026-06-01"), "Scrapped")
    assert accs_on("2026-05-31", "2026-06-01") == [["ACC_1"], []]
    assert "SUN is retired from 06/01/2026" in missing(draft(site, acc_id="ACC_2", first_day="2026-07-01"))


def test_a_grdt_cannot_move_a_member_to_another_pnode(site):
    batch = send_grdt(site, "SUN", setting({"pnode": "ELSEWHERE"}))
    assert [(finding["code"], finding["cell"]) for finding in batch.findings] == [("acc-other-pnode", "A3")]


def test_revoking_a_use_plan_makes_the_one_before_it_final_again(world):
    hours = row(use_limit_type="RUNHOURS", limitation=3650)
    world.register(hours, row(use_limit_type="ENERGY", granularity="MONTHLY", limitation=15000))
    first = world.approve(Draft(world, "use_plan", res_id="PEAKER", year="2026").ticket)
    second = world.approve(Draft(world, "use_plan", res_id="PEAKER", year="2026").ticket)
    assert problems(revoke, world, second, "2026-04-01") == [("bad-effective-date", "effective")]
    revoke(world, second)
    assert UsePlan.objects.get(superseded=False).ticket_number == first.number


def approved_class(world, limited):
    ticket = drafts.open_ticket(world.coordinator, kind="nyiso_class", title="A class")
    Ticket.objects.filter(pk=ticket.pk).update(state="approved")
    Decision.objects.create(ticket=ticket, subject="PEAKER", approved=True, reviewer=world.reviewer)
    facts = {"sc_id": "SC_A", "ticket_number": ticket.number, "ptid": "1", "obligation_mw": Decimal(40)}
    classify(world.reviewer, world.resource(), today(), limited=limited, **facts)
    return ticket


def test_a_class_comes_back_after_a_revocation_and_ends_with_a_retirement(world):
    approved_class(world, "CLR")
    world.go_to("2026-04-01")
    revoke(world, approved_class(world, "ELR"), "2026-05-01")
    retiring.retire(world.administrator, world.resource(), D("2026-06-01"), "Scrapped")
    days = ("2026-03-31", "2026-04-30", "2026-05-01", "2026-06-01")
    held = [list(NyisoClass.objects.on(D(day)).values_list("limited", flat=True)) for day in days]
    assert held == [["CLR"], ["ELR"], ["CLR"], []]
