"""Random stories of up to four years. `ULR_STORIES=500` runs that many, each with a new seed."""

import os
from collections import Counter

import pytest
from hypothesis import Phase, settings
from hypothesis.stateful import run_state_machine_as_test

from masterfile.rules.spans import Span
from registrations.kinds import renewal
from tests.lifetimes.machine import Lifetimes

STORIES = int(os.environ.get("ULR_STORIES", 0))


@pytest.fixture
def machine(db, clock, monkeypatch):
    monkeypatch.setattr(Lifetimes, "clock", clock)
    monkeypatch.setattr(Lifetimes, "seen", Counter())
    return Lifetimes


def tell(machine, stories, **options):
    # Shrinking a story takes minutes, and Hypothesis prints its steps in any case.
    chosen = settings(max_examples=stories, stateful_step_count=25, phases=[Phase.generate], **options)
    run_state_machine_as_test(machine, settings=chosen)


def test_the_master_file_agrees_with_the_model(machine):
    tell(machine, STORIES or 5, derandomize=not STORIES)
    print(dict(machine.seen))
    assert machine.seen["registered"] > 0


def test_one_story_takes_every_step_and_lasts_four_years(machine):
    """A few random stories may miss a step, so this one is told in full."""
    story = machine()
    steps = [
        lambda: story.begin(("START", -2, 1, True)),
        lambda: story.register("MSG", [("START", 0, 2, False)], 0, True, False, True),
        lambda: story.register("PEAKER", [("ENERGY", 1, 2, False)], 3, False, False, False),
        lambda: story.upload_use("MSG"),
        lambda: story.send_grdt(True, 30),
        lambda: story.wait_and_renew("PEAKER", 20, 1),
        lambda: story.update("PEAKER", 0, 70),
        lambda: story.move("PEAKER"),
        lambda: story.register("PEAKER", [("RUNHOURS", 0, 1, True)], 9, False, True, False),
        lambda: story.let_time_pass([45]),
        lambda: story.revoke("PEAKER", 0, 3),
        lambda: story.end("PEAKER", "ENERGY", False, 9),
        lambda: story.wait_and_renew("PEAKER", 2, 2),
        lambda: story.let_time_pass([60] * 8),
    ]
    try:
        for step in steps:
            step()
            story.today_agrees_with_the_model()
            story.the_past_never_changes()
    finally:
        story.teardown()
    assert story.seen.keys() >= {
        "renewed with a year to compare",
        "updated",
        "revoked",
        "lapsed",
        "reached 2030",
    }


def test_the_model_catches_a_renewal_that_follows_the_resources_last_term(machine, monkeypatch):
    grant_by_limitation = renewal._grant

    def grant_by_resource(request, effective):
        grant = grant_by_limitation(request, effective)
        first_day = max(term.first for term in grant.terms.values())
        grant.terms.update({key: Span(first_day, grant.last_day) for key in grant.terms})
        return grant

    monkeypatch.setattr(renewal, "_grant", grant_by_resource)
    story = machine()
    try:
        story.begin(("START", -2, 1, True))
        story.register("PEAKER", [("RUNHOURS", 4, 1, True)], 0, False, False, False)
        story.wait_and_renew("PEAKER", 75, 1)
        with pytest.raises(AssertionError, match=r"'PEAKER', datetime.date\(2027, 1, 1\)"):
            story.let_time_pass([60, 60])
    finally:
        story.teardown()
