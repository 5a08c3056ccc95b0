"""A peaker close to its start limit, with balances, a card and a curtailment report."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from random import Random
from typing import Any

from django.core.files.base import ContentFile

from registrations.demo.stage import Stage
from ulr_portal.accounts.models import User
from ulr_portal.jobs import queue
from ulr_portal.sheets.writing import write_csv
from ulr_portal.trade_dates import DAY
from usage.rules.cards import SHORT_TERM
from usage.rules.hours import first_hour, local
from usage.rules.layouts import BALANCES, CURTAILMENTS, HOURLY
from usage.services import cards, costs, uploads

PEAKER, STARTS_USED = "MESA_PEAKER_1", 274


def send_rows(user: User, name: str, rows: list[Any]) -> None:
    uploads.submit(user, [ContentFile(write_csv(rows), f"{name} (made up).csv")])
    queue.drain()


def _hours(first: date, stop: date) -> range:
    return range(first_hour(first), first_hour(stop))


def _peaker_hours(first: date, stop: date) -> Iterator[list[Any]]:
    """It runs every evening, and on as many mornings as make up its starts."""
    days = [first + n * DAY for n in range((stop - first).days)]
    mornings = set(Random(1).sample(days, STARTS_USED - len(days)))
    for start in map(local, _hours(first, stop)):
        runs = 17 <= start.hour <= 20 or (start.date() in mornings and 6 <= start.hour <= 7)
        yield [PEAKER, start.isoformat(" "), 46 * runs]


def _running_hours_only(stage: Stage) -> None:
    """Its upload page asks whether the other hours were off."""
    starts = map(local, _hours(stage.month(-1), stage.month(0)))
    rows = [["MESA_PEAKER_2", start.isoformat(" "), 46] for start in starts if 17 <= start.hour <= 20]
    send_rows(stage.coordinator, "Running hours only", [HOURLY.header_rows[1], *rows])


def _one_configurations_balance(stage: Stage) -> None:
    """It leaves the plant's use of that month unknown."""
    header = ["RES_ID", "MONTH", "STARTS", "CONFIG_ID"]
    balance = ["MESA_CC_1", f"{stage.month(-4):%m/%Y}", 7, "3X1"]
    send_rows(stage.coordinator, "One configuration's balance", [header, balance])


def _short_term_card(stage: Stage) -> None:
    """It is in today's market feed."""
    midnight = first_hour(stage.today)
    cards.file_card(stage.coordinator, PEAKER, SHORT_TERM, local(midnight), local(midnight + 16), Decimal(49))


def use_and_adders(stage: Stage) -> None:
    actor, first = stage.coordinator, stage.month(-7)
    balances = [["MESA_PEAKER_2", f"{stage.month(n):%m/%Y}", 22, 150 + 9 * n] for n in range(-7, 0)]
    send_rows(actor, "Opening balances", [BALANCES.header_rows[1], *balances])
    levels = {n: "1X1" if n < 12 else "2X1" if n < 17 else "3X1" for n in range(8, 21)}
    staged = (
        ["MESA_CC_1", start.isoformat(" "), 170 * int(level[:1] or 0), level]
        for start in map(local, _hours(stage.month(-3), stage.today))
        if (level := levels.get(start.hour, "") if start.weekday() in (1, 3) else "") is not None
    )
    send_rows(actor, "Hourly operation", [HOURLY.header_rows[1], *_peaker_hours(first, stage.today), *staged])
    span = (stage.month(0), stage.month(3) - DAY)
    costs.record_adder(
        stage.reviewer,
        "MESA_LAKE_HYDRO",
        "ENERGY",
        Decimal("12.50"),
        *span,
        "Made up: the water's worth in spring.",
    )
    start, end = (local(first_hour(stage.month(months))) for months in (1, 2))
    cards.file_card(actor, PEAKER, "ANNUAL_USE_LIMIT_REACHED", start, end, Decimal(49))
    _running_hours_only(stage)
    _one_configurations_balance(stage)
    _short_term_card(stage)
    outages = [
        [number, res_id, f"{kind}_USE_LIMIT_REACHED", stage.month(-1), stage.month(-1) + 2 * DAY]
        for number, res_id, kind in (
            (1, "COVE_PEAKER_1", "ANNUAL"),
            (2, "COVE_RMR_1", "MONTHLY"),
            (3, "COVE_GEO_1", "SHORT_TERM"),
        )
    ]
    send_rows(stage.reviewer, "Curtailment report", [CURTAILMENTS.header_rows[1], *outages])
