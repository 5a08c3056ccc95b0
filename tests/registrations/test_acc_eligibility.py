"""BRQ-116: a reviewer ends an ACC that has lost its eligibility."""

from decimal import Decimal

import pytest

from masterfile.models import Acc
from masterfile.services.accs import withdraw_eligibility
from registrations.rules.ruling import Ruling
from registrations.services import workflow
from tests.registrations.acc_site import change, confirm, draft, with_members
from tests.world import D, api, browser, faults, problems

REASON = "WIND ignored its dispatch."


@pytest.fixture
def site(world):
    """On 04/01/2026, ACC_1 has held two 50 MW resources of two SCs to 50 MW for a month."""
    ticket = draft(with_members(world), members="WIND, BATTERY")
    confirm(world)
    world.approve(ticket)
    world.go_to("2026-04-01")
    return world


def url():
    return f"/api/v1/accs/{Acc.objects.get(acc_id='ACC_1').pk}/"


def end(world, effective, reason=REASON):
    return api(world.reviewer).post(f"{url()}end/", {"effective": effective, "reason": reason})


def warnings(world):
    return [warning["code"] for warning in api(world.coordinator).get(url()).json()["warnings"]]


def test_it_ends_from_today_keeps_its_past_and_tells_every_sc(site):
    acc = end(site, "2026-04-01").json()
    assert (acc["last_day"], acc["ineligible_from"]) == ("2026-03-31", "2026-04-01")
    iso = api(site.reviewer)
    feeds = [iso.get(f"/api/v1/market-feed/?trade_date=2026-{day}").json() for day in ("03-31", "04-01")]
    assert [len(feed["accs"]) for feed in feeds] == [1, 0]
    told = f"ACC_1 ends after 03/31/2026: it has lost its eligibility. {REASON}"
    assert [site.notices(user)[-1] for user in (site.coordinator, site.other)] == [told, told]
    assert faults(end(site, "2026-04-01")) == (409, [("acc-ended", None)])
    check = iso.post(f"{url()}schedule-check/", {"schedules": {"WIND": 1}})
    assert faults(check) == (400, [("bad-period", "at")])


def test_a_past_day_or_no_reason_is_refused(site):
    assert faults(end(site, "2026-03-31")) == (400, [("in-the-past", "effective")])
    acc = Acc.objects.get()
    assert problems(withdraw_eligibility, site.reviewer, acc, D("2026-04-01"), " ") == [
        ("required", "reason")
    ]
    assert Acc.objects.get().until is None


def test_a_second_ruling_can_bring_the_end_forward_and_not_put_it_off(site):
    end(site, "2026-06-01")
    assert faults(end(site, "2026-06-01")) == (400, [("bad-period", "effective")])
    acc = end(site, "2026-05-01", "Again.").json()
    assert (acc["last_day"], acc["ineligible_reason"]) == ("2026-04-30", "Again.")


def test_the_members_are_warned_until_their_own_limits_fit(site):
    end(site, "2026-05-01")
    assert warnings(site) == ["acc-must-fit"]
    change(site, "WIND", "2026-05-01", pmax=Decimal(30))
    change(site, "BATTERY", "2026-05-01", pmax=Decimal(20))
    assert warnings(site) == []


def test_an_acc_that_has_ended_no_longer_reduces_nqc(site):
    change(site, "WIND", nqc=Decimal(50))
    assert warnings(site) == ["acc-sum-above-max"]
    end(site, "2026-04-01")
    assert warnings(site) == ["acc-must-fit"]


def test_coming_back_needs_the_reviewers_reason_once(site):
    end(site, "2026-04-01")
    again = site.review(draft(site, acc_id="ACC_2", first_day="2026-04-01"))
    assert problems(workflow.act, site.reviewer, again, "approve") == [("required", "overrule_reason")]
    workflow.act(site.reviewer, again, "approve", ruling=Ruling(overrule_reason="Controls were repaired."))
    site.approve(draft(site, acc_id="ACC_3", replaces="ACC_2", first_day="2026-09-01"))
    assert Acc.objects.get(acc_id="ACC_3").state == "Upcoming"


def test_the_page_names_a_later_acc_of_the_same_members(site):
    later = draft(site, acc_id="ACC_2", members="WIND, BATTERY", replaces="ACC_1", first_day="2026-09-01")
    confirm(site)
    site.approve(later)
    iso = browser(site.reviewer)
    page = f"{Acc.objects.first().get_absolute_url()}end/"
    assert "ACC_2</a> holds some of these members from 09/01/2026" in iso.get(page).text
    answer = iso.post(page, {"effective": "04/02/2026", "reason": REASON}, follow=True)
    assert "Not eligible from 04/02/2026" in answer.text
