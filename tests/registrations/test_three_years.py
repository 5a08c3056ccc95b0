"""03/02/2026 to 03/10/2029, with 02/29/2028 and six clock changes on the way."""

from datetime import datetime
from itertools import groupby

import pytest

from masterfile.models import PlanRow, StatusTerm
from masterfile.rules.ulpdt import ULPDT
from registrations.services import affidavits, drafts, plans, renewals, workflow
from tests.world import D, row, unit
from ulr_portal.audit.models import Event
from ulr_portal.jobs import daily, queue
from ulr_portal.trade_dates import DAY, PACIFIC, today

NAMES = ("FAITHFUL", "LAPSES", "LATE", "CHANGES")
FIRST, LAST = D("2026-03-02"), D("2029-03-10")
# Over a 30-day reminder, a lapse with a renewal's first day, the leap day with another, and October 1.
OUTAGES = [
    D(day) + n * DAY for day in ("2027-01-25", "2027-02-24", "2028-02-25", "2028-09-28") for n in range(10)
]


def renew(world, *res_ids):
    ticket = renewals.open_renewal(world.coordinator, res_ids)
    queue.drain()
    affidavits.sign(world.coordinator, ticket, "A signer")
    return world.review(ticket)


def approve(world, ticket):
    workflow.act(world.reviewer, ticket, "approve")


def reregister(world):
    ticket = renewals.open_reregistration(world.coordinator, ["CHANGES"])
    queue.drain()
    ticket.refresh_from_db()
    (limit,) = ticket.plan.limits()
    cells = dict(zip(ULPDT.by_field, limit.cells(), strict=True)) | {"limitation": 250}
    plans.write_row(world.coordinator, ticket, 3, cells)
    queue.drain()
    drafts.change_statements(world.coordinator, ticket, reason="A new permit.", intermittent=False)
    world.attach(ticket, "air_permit")
    return world.review(ticket)


def travel(world, runs):
    """Stops on four days a month, on the story's days, and around each outage."""
    world.add(*map(unit, NAMES))
    world.register(*(row(name, start="2026-03-01", end="2027-02-28") for name in NAMES))
    late = []
    story = {
        "2027-01-11": lambda: approve(world, renew(world, "FAITHFUL")),
        "2027-01-12": lambda: approve(world, reregister(world)),
        "2027-02-26": lambda: late.append(renew(world, "LATE")),
        "2027-03-10": lambda: approve(world, late[0]),
        "2028-02-29": lambda: approve(world, renew(world, "FAITHFUL", "LATE", "CHANGES")),
        "2029-01-05": lambda: approve(world, renew(world, "FAITHFUL")),
    }
    for offset in range((LAST - FIRST).days + 1):
        day = FIRST + offset * DAY
        if day.day not in (1, 8, 22, 28) and str(day) not in story and day - DAY not in OUTAGES:
            continue
        world.go_to(day, daily_work=False)
        story.get(str(day), lambda: None)()
        for _ in range(runs(day)):
            assert daily.run_daily_work() == []
            queue.drain()


def runs_of(values):
    """Each stretch of equal values, by its first day."""
    days = (FIRST + offset * DAY for offset in range((LAST - FIRST).days + 1))
    return [(str(next(stretch)), value) for value, stretch in groupby(days, values)]


def in_force(world, name):
    """Read through the Master File on each day on which any record begins or ends."""
    spans = [*PlanRow.objects.values_list("first_day", "last_day", "start", "end")]
    spans += StatusTerm.objects.values_list("first_day", "last_day")
    edges = sorted(
        {FIRST} | {d + n * DAY for span in spans for d in span if FIRST <= d < LAST for n in (0, 1)}
    )
    read = {day: world.in_force(day, name) for day in edges}
    return runs_of(lambda day: read[max(edge for edge in edges if edge <= day)])


@pytest.mark.parametrize(
    "runs",
    [lambda day: 1, lambda day: 2, lambda day: int(day not in OUTAGES)],
    ids=["once", "twice", "outages"],
)
def test_three_years(world, runs):
    travel(world, runs)
    assert {name: in_force(world, name) for name in NAMES} == {
        "FAITHFUL": [("2026-03-02", [300])],
        "LAPSES": [("2026-03-02", [300]), ("2027-03-01", [])],
        "LATE": [("2026-03-02", [300]), ("2027-03-01", []), ("2027-03-17", [300]), ("2029-03-01", [])],
        "CHANGES": [("2026-03-02", [300]), ("2027-03-01", [250]), ("2029-03-01", [])],
    }
    terms = StatusTerm.objects.filter(resource__res_id="FAITHFUL")
    assert [str(term.last_day) for term in terms] == ["2027-02-28", "2028-02-29", "2029-02-28", "2030-02-28"]
    assert [e.summary[-10:] for e in Event.objects.filter(action="lapsed").reverse()] == [
        *["02/28/2027"] * 2,
        *["02/28/2029"] * 2,
    ]
    assert [
        text for text in world.notices() if text.startswith(("Renew ", "Prepare")) or "lapsed" in text
    ] == [
        "Prepare the 2027 use limit plans of SC_A",
        *["Renew CHANGES, FAITHFUL, LAPSES and 1 more: status ends on 02/28/2027"] * 2,
        *["Renew LAPSES and LATE: status ends on 02/28/2027"] * 2,
        "LAPSES and LATE lapsed after 02/28/2027",
        "Prepare the 2028 use limit plans of SC_A",
        *["Renew CHANGES, FAITHFUL and LATE: status ends on 02/29/2028"] * 4,
        "Prepare the 2029 use limit plans of SC_A",
        *["Renew CHANGES, FAITHFUL and LATE: status ends on 02/28/2029"] * 2,
        *["Renew CHANGES and LATE: status ends on 02/28/2029"] * 2,
        "CHANGES and LATE lapsed after 02/28/2029",
    ]


@pytest.mark.parametrize("last_day", ["2026-03-08", "2026-11-01"], ids=["23 hours", "25 hours"])
def test_status_ends_at_pacific_midnight_on_a_clock_change_day(world, last_day):
    world.register(row(granularity="DAILY", limitation=2, end=last_day))
    midnight = datetime.combine(D(last_day) + DAY, datetime.min.time(), PACIFIC).timestamp()
    seen = []
    for instant in (midnight - 60, midnight):
        world.clock.move_to(instant)
        daily.run_daily_work()
        seen.append((world.in_force(today()), Event.objects.filter(action="lapsed").count()))
    assert seen == [([2], 0), ([], 1)]
