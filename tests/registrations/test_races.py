from masterfile.models import Authorisation, Batch, PlanRow, StatusTerm
from masterfile.services.batches import submit_batch
from registrations.models import Ticket
from registrations.services import workflow
from tests.world import at_once, book, row
from ulr_portal.jobs import queue


def acting(actor, ticket, name):
    return lambda: workflow.act(actor, Ticket.objects.get(pk=ticket.pk), name, note="A note")


def race(world, ticket, *values):
    options = {"comment": str(ticket.number), "justification": "A forecast"}
    sent = [
        submit_batch(world.coordinator, book([row(limitation=v)], ticket.number), **options) for v in values
    ]
    at_once(*(lambda batch=batch: queue.run(batch.job_id) for batch in sent))
    return list(Batch.objects.filter(pk__in=[batch.pk for batch in sent]))


def test_a_double_click_approves_once(threaded_world):
    world = threaded_world
    ticket = world.review(world.draft())
    results = at_once(*[acting(world.reviewer, ticket, "approve")] * 4)
    assert sorted(getattr(result, "code", "") for result in results) == ["", *["illegal-transition"] * 3]
    assert (StatusTerm.objects.count(), Authorisation.objects.count(), ticket.decisions.count()) == (1, 1, 1)


def test_approval_and_withdrawal_cannot_both_win(threaded_world):
    world = threaded_world
    ticket = world.review(world.draft())
    results = at_once(
        acting(world.reviewer, ticket, "approve"), acting(world.coordinator, ticket, "withdraw")
    )
    assert results.count(None) == 1
    assert (Ticket.objects.get().state, StatusTerm.objects.count()) in [("approved", 1), ("withdrawn", 0)]


def test_racing_batches_add_a_row_once(threaded_world):
    batches = race(threaded_world, threaded_world.approve(threaded_world.draft()), 300, 300, 300, 300)
    assert sorted(batch.counts["added"] for batch in batches) == [0, 0, 0, 1]
    assert PlanRow.objects.count() == 1


def test_racing_updates_leave_one_value_on_each_day(threaded_world):
    world = threaded_world
    batches = race(world, world.register(dynamic=True), 250, 200, 150)
    assert {batch.status for batch in batches} == {"applied"}
    assert (world.in_force("2026-03-08"), world.in_force("2026-03-09")) == (
        [300],
        [PlanRow.objects.last().limitation],
    )
