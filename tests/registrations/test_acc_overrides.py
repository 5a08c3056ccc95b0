"""BRQ-131: an override starts and ends on market intervals."""

from datetime import datetime

import pytest

from masterfile.models import Acc, AccOverride
from tests.registrations.acc_site import draft, with_members
from tests.world import api, browser, faults


@pytest.fixture
def site(world):
    return with_members(world)


@pytest.fixture
def at_12_02(site):
    site.approve(draft(site))
    site.clock.shift(120)
    return site


def tighten(world, start, end):
    body = {"start": start, "end": end, "max_mw": 30, "reason": "Work"}
    return api(world.reviewer).post(f"/api/v1/accs/{Acc.objects.last().pk}/overrides/", body)


def maximum_at(time):
    return Acc.objects.get().limits_at(datetime.fromisoformat(f"2026-03-02T{time}-08:00"))[1]


@pytest.mark.parametrize(
    ("start", "end", "stored"),
    [
        ("2026-03-03T08:05", "2026-03-03T09:55", "03/03/2026 08:05 PST to 03/03/2026 09:55 PST"),
        ("2026-03-03T08:03", "2026-03-03T09:58", "03/03/2026 08:00 PST to 03/03/2026 10:00 PST"),
        ("2026-03-02T09:00", "2026-03-02T13:00", "03/02/2026 12:05 PST to 03/02/2026 13:00 PST"),
        ("2026-11-01T01:58-07:00", "2026-11-01T01:02-08:00", "11/01/2026 01:55 PDT to 11/01/2026 01:05 PST"),
    ],
)
def test_a_period_becomes_whole_intervals_that_have_not_begun(at_12_02, start, end, stored):
    assert tighten(at_12_02, start, end).status_code == 201
    assert AccOverride.objects.get().period == stored
    assert at_12_02.notices()[-1] == f"ACC_1 is held to -10 to 30 MW, {stored}"


@pytest.mark.parametrize(
    ("start", "end"),
    [
        ("2026-03-02T12:00", "2026-03-02T12:04"),
        ("2026-03-03T08:04", "2026-03-03T08:01"),
        ("2026-03-03T08:03", "2026-03-03T08:03"),
    ],
    ids=["inside the running interval", "backward", "empty"],
)
def test_a_period_without_an_interval_is_refused(at_12_02, start, end):
    assert faults(tighten(at_12_02, start, end)) == (400, [("bad-period", "end")])


def test_a_period_that_ends_as_the_acc_begins_is_refused(site):
    site.approve(draft(site, first_day="2026-04-01"))
    assert faults(tighten(site, "2026-03-31T20:00", "2026-04-01T00:00")) == (400, [("bad-period", "end")])
    assert tighten(site, "2026-03-31T20:00", "2026-04-01T00:05").status_code == 201


def test_a_release_waits_for_the_next_interval_and_is_told_once(at_12_02):
    made = tighten(at_12_02, "2026-03-02T12:00", "2026-03-02T18:00").json()
    at_12_02.clock.shift(600)
    acc = Acc.objects.get()
    for _ in range(2):
        api(at_12_02.reviewer).delete(f"/api/v1/accs/{acc.pk}/overrides/{made['id']}/")
    assert [maximum_at(time) for time in ("12:04", "12:05", "12:14", "12:15")] == [50, 30, 30, 50]
    assert sum("is released" in subject for subject in at_12_02.notices()) == 1
    assert "Ending" in browser(at_12_02.reviewer).get(acc.get_absolute_url()).text
