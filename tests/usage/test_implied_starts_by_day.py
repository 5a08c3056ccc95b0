"""Each hour is counted with the implied starts in force in it."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from masterfile.models import Resource
from masterfile.rules.resources import Config
from tests.usage.files import BALANCES, balance, evening_runs, set_implied_starts
from tests.world import D, unit
from usage.records import ledgers


def starts(world, as_of, config_id="", by_day=False):
    ledger = ledgers([world.resource("MSG").pk], D("2026-01-01"), D(as_of), by_day)["MSG"]
    return sum(step.amount for step in ledger.steps("START", config_id) if step.last_day <= D(as_of))


@pytest.fixture
def january(send):
    send(evening_runs("MSG", config_id="C3"))


@pytest.mark.parametrize("later", [(1, 2, 4), (0, 0, 0), (None, None, None)])
def test_a_later_change_leaves_january_alone(world, january, later):
    set_implied_starts(world, "2026-01-01", 1, 1, 2)
    set_implied_starts(world, "2026-03-02", *later)
    assert starts(world, "2026-03-02") == 62
    assert starts(world, "2026-03-02", "C3") == 62


@pytest.mark.parametrize("by_day", [False, True])
@pytest.mark.parametrize(("day", "expected"), [(2, 1 + 30 * 4), (11, 10 + 21 * 4), (31, 30 + 4)])
def test_a_change_inside_a_month_holds_from_its_day(world, january, day, expected, by_day):
    set_implied_starts(world, "2026-01-01", 1, 1, 1)
    set_implied_starts(world, f"2026-01-{day:02}", 1, 2, 4)
    assert starts(world, "2026-03-02", by_day=by_day) == expected


def test_earlier_use_is_netted_off_with_the_first_implied_starts(world, january):
    assert starts(world, "2026-02-09") == 31
    set_implied_starts(world, "2026-02-10", 1, 2, 3)
    set_implied_starts(world, "2026-02-20", 1, 2, 4)
    assert starts(world, "2026-02-09") == 31
    assert starts(world, "2026-02-10") == 93
    assert starts(world, "2026-03-02") == 93


def test_values_that_were_replaced_before_they_began_never_count(world, january):
    set_implied_starts(world, "2026-02-10", 9, 9, 9)
    set_implied_starts(world, "2026-02-10", 1, 2, 3)
    assert starts(world, "2026-03-02") == 93


@pytest.mark.parametrize(("values", "expected"), [((1, 2, 3), 93), ((1, 1, 1), 31)])
def test_a_balance_gives_the_implied_starts_that_unnamed_hours_cannot(world, send, values, expected):
    set_implied_starts(world, "2026-01-01", *values)
    send(evening_runs("MSG"), [BALANCES, balance("MSG", "01/2026", 93)])
    assert starts(world, "2026-03-02") == expected


def test_more_resources_take_no_more_queries(world, send):
    configs = tuple(Config(f"C{number}") for number in (1, 2, 3))
    counts = []
    for names in (["A"], ["B", "C", "D"]):
        for name in names:
            world.add(unit(name, kind="msg", configs=configs))
            set_implied_starts(world, "2026-01-01", 1, 1, 1, res_id=name)
            set_implied_starts(world, "2026-01-02", 1, 2, 4, res_id=name)
            send(evening_runs(name, days=[1, 2], config_id="C3"))
        with CaptureQueriesContext(connection) as queries:
            ledgers(Resource.objects.all(), D("2026-01-01"), D("2026-03-02"))
        counts.append(len(queries))
    assert counts[0] == counts[1]
