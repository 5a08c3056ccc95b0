"""Outage cards in the market feed (guidebook FAQ 15)."""

import io
from datetime import datetime
from decimal import Decimal
from importlib import import_module

import openpyxl
import pytest
from django.apps import apps

from masterfile.services.resources import assign
from tests.world import D, api
from ulr_portal.trade_dates import PACIFIC
from usage.models import OutageCard
from usage.services.cards import cancel_card, file_card

ANNUAL = "ANNUAL_USE_LIMIT_REACHED"


def filed(world, start, end):
    span = [datetime.fromisoformat(text).replace(tzinfo=PACIFIC) for text in (start, end)]
    return file_card(world.coordinator, "PEAKER", ANNUAL, *span, Decimal("49.5"))


def cards_for(user, day):
    return api(user).get(f"/api/v1/market-feed/?trade_date={day}").json()["outage_cards"]


def days_with_a_card(user):
    return [day for day in range(1, 13) if cards_for(user, f"2026-03-{day:02}")]


@pytest.fixture
def card(world):
    world.register()
    return filed(world, "2026-03-03 23:00", "2026-03-10 00:00")


def test_a_card_is_in_the_json_and_the_workbook_on_its_days(world, card):
    expected = {
        "card": card.pk,
        "res_id": "PEAKER",
        "nature": ANNUAL,
        "start": "2026-03-03T23:00:00-08:00",
        "end": "2026-03-10T00:00:00-07:00",
        "mw": "49.5",
    }
    assert cards_for(world.coordinator, "2026-03-04") == [expected]
    assert days_with_a_card(world.reviewer) == [3, 4, 5, 6, 7, 8, 9]
    response = api(world.reviewer).get("/api/v1/market-feed/workbook/?trade_date=2026-03-04")
    headings, cells = openpyxl.load_workbook(io.BytesIO(response.getvalue()))["outage_cards"].values
    assert dict(zip(headings, cells, strict=True)) == expected | {"mw": 49.5}


def test_another_sc_does_not_see_it(world, card):
    assert days_with_a_card(world.other) == []


def test_a_cancelled_card_leaves_that_day_and_earlier_days_keep_it(world, card):
    world.go_to("2026-03-06")
    before = cards_for(world.reviewer, "2026-03-05")
    cancel_card(world.coordinator, card)
    world.go_to("2026-03-09")
    cancel_card(world.coordinator, card)
    assert days_with_a_card(world.reviewer) == [3, 4, 5]
    assert cards_for(world.reviewer, "2026-03-05") == before


def test_a_card_that_is_filed_late_does_not_enter_past_days(world):
    world.register()
    world.go_to("2026-03-06")
    filed(world, "2026-03-03 00:00", "2026-03-08 00:00")
    assert days_with_a_card(world.reviewer) == [6, 7]


def test_a_card_stays_with_the_sc_that_filed_it(world, card):
    assign(world.administrator, world.resource(), world.other_sc, D("2026-03-06"))
    world.go_to("2026-03-06")
    assert days_with_a_card(world.reviewer) == [3, 4, 5]
    assert days_with_a_card(world.other) == []


def test_the_upgrade_dates_a_cancellation_from_the_audit_trail(world, card):
    world.go_to("2026-03-06")
    cancel_card(world.coordinator, card)
    OutageCard.objects.update(cancelled_at=None)
    migration = import_module("usage.migrations.0002_unlisted_hours_and_card_cancellation")
    migration.date_the_cancellations(apps, None)
    assert days_with_a_card(world.reviewer) == [3, 4, 5]
