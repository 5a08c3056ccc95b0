from datetime import datetime, timedelta
from functools import partial

import pytest
from django.urls import reverse

from masterfile.rules.implied_starts import with_implied_starts
from masterfile.services.resources import revise
from tests.world import D, api, browser, faults, row, spots, workbook
from ulr_portal.jobs import queue
from usage.models import OpeningBalance, OperatingMonth
from usage.records import gauges, ledgers
from usage.services.cems import map_unit, unmap_unit

HEADER = ["RES_ID", "INTERVAL_START", "MWH", "CONFIG_ID"]
MONTHS = ["RES_ID", "MONTH", "STARTS", "RUN_HOURS", "MWH", "THROUGH"]
CEMS = ["ORISPL_CODE", "UNITID", "OP_DATE", "OP_HOUR", "OP_TIME", "GLOAD (MW)"]


def hours(start, pattern, res_id="PEAKER"):
    """A character an hour: 0 is off, ? a gap, and a digit runs at 10 MWh (for the MSG, in that configuration)."""
    times = (datetime.fromisoformat(start) + timedelta(hours=n) for n in range(len(pattern)))
    rows = (
        [res_id, f"{at}", 10 * (c != "0"), f"C{c}" if res_id == "MSG" else ""]
        for at, c in zip(times, pattern, strict=True)
        if c != "?"
    )
    return [HEADER, *rows]


def used(world, day="2026-03-02", res_id="PEAKER"):
    found = gauges([world.resource(res_id).pk], D(day))
    return {" ".join(filter(None, gauge.limit.key[1:])): gauge for gauge in found}


@pytest.mark.parametrize(
    ("pattern", "starts", "findings"),
    [("1101", 1, []), ("01?1", 1, [("gap", "B4")]), ("0?1", 0, [("gap", "B3")])],
)
def test_a_start_is_a_running_hour_after_an_idle_one(world, send, pattern, starts, findings):
    world.register()
    assert spots(send(hours("2026-01-05T00", pattern)).findings) == findings
    gauge = used(world)["START ANNUALLY"]
    assert (gauge.used, gauge.missing_hours) == (starts, 60 * 24 - len(pattern.replace("?", "")))


def test_an_hour_sent_again_replaces_it_and_recounts_the_next_month(world, send):
    world.register(row(granularity="MONTHLY", limitation=9))
    send(hours("2026-02-28T23", "11"))
    assert used(world)["START MONTHLY"].used == 0
    assert send(hours("2026-02-28T22", "00")).result["counts"] == {"added": 1, "changed": 1, "unchanged": 0}
    assert used(world)["START MONTHLY"].used == 1


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([HEADER, ["PEAKER", "11/02/2025 01:00", 1]], ("ambiguous-hour", "B2")),
        ([HEADER, ["PEAKER", "03/09/2025 02:00", 1]], ("ambiguous-hour", "B2")),
        ([HEADER, ["PEAKER", "13/01/2026 02:00", 1]], ("ambiguous-date", "B2")),
        ([HEADER, ["PEAKER", "01/05/2026 24:00", 1]], ("bad-date", "B2")),
        ([HEADER, ["PEAKER", "01/05/2026 02:15", 1]], ("not-hourly", "B2")),
        ([HEADER, ["PEAKER", "03/02/2026 21:00", 1]], ("in-the-future", "B2")),
        (
            [HEADER, ["PEAKER", "1/5/26 2:00 PM", 1], ["PEAKER", "2026-01-05T22:00Z", 2]],
            ("conflicting-hour", "B3"),
        ),
        ([HEADER, ["THEIRS", "01/05/2026 02:00", 1]], ("unknown-resource", "A2")),
        ([HEADER, ["MSG", "01/05/2026 02:00", 1, "C9"]], ("unknown-config", "D2")),
        ([CEMS, [1, "A", "01-05-2026", 0, 1, 10]], ("unmapped-unit", "B2")),
        ([CEMS, [1, "A", "01-05-2026", 0, 60, 10]], ("out-of-range", "E2")),
        ([MONTHS, ["PEAKER", "02/2026", 1, 700]], ("out-of-range", "D2")),
        ([MONTHS, ["PEAKER", "02/15/2026", 1]], ("bad-date", "B2")),
        ([["A", "B"], [1, 2]], ("missing-column", None)),
    ],
)
def test_bad_operation_loads_nothing(send, rows, expected):
    upload = send(hours("2026-02-05T00", "01", "STEAM"), rows)
    errors = [f for f in upload.findings if f["severity"] == "error"] or send(rows).findings
    assert spots(errors) == [expected]
    assert OperatingMonth.objects.exists() == (expected[0] == "unmapped-unit")


def test_both_clock_change_hours_load_with_their_offsets(send):
    rows = [["PEAKER", f"2025-11-02 {time}", 1] for time in ("00:00", "01:00-07:00", "01:00 PST", "02:00")]
    upload = send([HEADER, *rows])
    assert (upload.result["counts"]["added"], upload.findings) == (4, [])


def test_an_msg_spends_implied_starts_at_both_levels(world, send):
    msg = world.resource("MSG")
    world.register(row("MSG", use_limit_type="RUNHOURS", config_id="C3"))
    send(hours("2026-01-05T00", "0123103", "MSG"))
    revise(
        None, {msg.pk: partial(with_implied_starts, {"C1": 1, "C2": 2, "C3": 3})}, D("2026-03-02"), "a test"
    )
    ledger = ledgers([msg.pk], D("2026-01-01"), D("2026-03-02"))["MSG"]
    assert [ledger.steps("START", config)[0].amount for config in ("", "C3")] == [6, 4]
    assert used(world, res_id="MSG")["C3 RUNHOURS ANNUALLY"].used == 2


def test_the_units_of_one_resource_run_as_one(world, send):
    world.register(*(row(use_limit_type=kind) for kind in ("START", "RUNHOURS", "ENERGY")))
    for name, times in (("A", (0, 0.5, 1, 0)), ("B", (0, 0, 0.25, 1))):
        map_unit(world.coordinator, f"1:{name}", "PEAKER")
        send([CEMS, *([1, name, "01-05-2026", n, time, 20] for n, time in enumerate(times))])
    assert {name[0]: gauge.used for name, gauge in used(world).items()} == {"S": 1, "R": 2.5, "E": 55}


def test_every_granularity_has_its_own_period(world, send):
    span = {"start": "2025-02-01", "end": "2027-01-31", "limitation": 100}
    world.register(*(row(granularity=g, **span) for g in ("DAILY", "MONTHLY", "ANNUALLY", "ROLL_12")))
    other = world.draft(row(granularity="OTHER", **span), other_reason="A season", auto_load=True)
    world.approve(other, overrule_reason="Agreed")
    balances = (("03/2025", 32), ("2025-04", 16), ("Jan 2026", 8), ("02/01/2026", 4))
    send([MONTHS, *(["PEAKER", *balance] for balance in balances), ["PEAKER", "03/2026", 2]])
    send(hours("2026-03-01T22", "0101"))
    assert {name[6:]: gauge.used for name, gauge in used(world).items()} == {
        "DAILY": 1,
        "MONTHLY": 3,
        "ANNUALLY": 7,
        "ROLL_12": 31,
        "OTHER": 63,
    }


@pytest.mark.parametrize(
    ("granularity", "limit", "day"),
    [
        ("ANNUALLY", 100, "2026-04-10"),
        ("ANNUALLY", 366, None),
        ("ROLL_12", 330, "2026-11-26"),
        ("ANNUALLY", 59, "2026-03-02"),
    ],
)
def test_the_day_that_it_runs_out_at_a_start_a_day(world, send, granularity, limit, day):
    world.register(row(granularity=granularity, limitation=limit))
    send([MONTHS, ["PEAKER", "01/2026", 31], ["PEAKER", "02/2026", 28]])
    assert used(world)[f"START {granularity}"].runs_out == (day and D(day))


def test_the_fleet_is_sorted_and_each_threshold_is_told_once(world):
    world.register(row(limitation=100), row("STEAM", limitation=100))
    sc = api(world.coordinator)
    for starts in (79, 80, 85, 90, 100, 101):
        sent = sc.post(
            "/api/v1/usage/",
            {
                "balances": [
                    {"res_id": r, "month": "01/2026", "starts": n}
                    for r, n in (("STEAM", starts), ("PEAKER", 1))
                ]
            },
        )
        queue.drain()
        world.go_to("2026-03-02")
    assert sc.get(sent["Location"]).json()["status"] == "applied"
    assert [(g["res_id"], g["remaining"]) for g in sc.get("/api/v1/usage/").json()["results"]] == [
        ("STEAM", "0"),
        ("PEAKER", "99"),
    ]
    assert [text for text in world.notices() if "reached" in text] == [
        f"STEAM has reached {n}% of 100 starts a year" for n in (80, 90, 100)
    ]


def test_an_update_below_what_is_used_is_warned_of(world, send):
    ticket = world.register(dynamic=True)
    send([MONTHS, ["PEAKER", "01/2026", 50]])
    found = [
        spots(world.send(ticket, row(limitation=value), justification="Why").findings) for value in (50, 49)
    ]
    assert found == [[], [("below-use", "H3")]]


@pytest.mark.parametrize(
    ("nature", "end", "starts", "expected"),
    [
        ("MONTHLY", "2026-04-01T00:00", 9, []),
        ("MONTHLY", "2026-04-01T01:00", 8, ["limit-not-reached", "outlasts-period"]),
        ("SHORT_TERM", "2026-03-04T00:00", 0, []),
        ("SHORT_TERM", "2026-03-04T00:01", 0, ["outlasts-day"]),
        ("SHORT_TERM", "2027-01-01T01:00", 0, ("no-status", "start")),
        ("ANNUAL", "2026-04-01T00:00", 9, ("no-matching-limit", "nature")),
        ("OTHER", "2026-04-01T00:00", 9, ("no-matching-limit", "nature")),
        ("MONTHLY", "2026-03-01T00:00", 9, ("end-before-start", "end")),
    ],
)
def test_outage_cards(world, send, nature, end, starts, expected):
    world.register(row(granularity="MONTHLY", limitation=9))
    send([MONTHS, ["PEAKER", "03/2026", starts]])
    card = {
        "res_id": "peaker",
        "nature": f"{nature}_USE_LIMIT_REACHED",
        "start": "2026-03-03T00:00",
        "end": end,
        "mw": 50,
    }
    response = api(world.coordinator).post("/api/v1/outage-cards/", card)
    if isinstance(expected, tuple):
        assert faults(response) == (400, [expected])
    else:
        assert [finding["code"] for finding in response.json()["findings"]] == expected


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"Notes": [["February"], [1]]}, '"feb.xlsx" has no header'),
        (
            {"Hours": [["RES_ID", "Timestamp", "MWH"], ["PEAKER", "02/01/2026", 1]], "Balances": [MONTHS]},
            'row 1 of "Hours" has no INTERVAL_START',
        ),
    ],
)
def test_no_file_or_table_is_passed_over_in_silence(send, tmp_path, sheets, message):
    (path := tmp_path / "feb.xlsx").write_bytes(workbook(sheets))
    upload = send(hours("2026-01-05T00", "01"), path)
    assert (upload.status, spots(upload.findings)) == ("rejected", [("missing-column", None)])
    assert message in upload.findings[0]["message"]


def test_the_balances_of_configurations_add_up_where_the_plant_has_no_figures(world, send):
    world.register(row("MSG", use_limit_type="RUNHOURS"))
    rows = (
        ["MSG", "Jan-26", 100, "C1"],
        ["MSG", "Jan-26", 50, "C2"],
        ["MSG", "Jan-26", 0, "C3"],
        ["MSG", "Feb-26", 1, "C1"],
    )
    send([["RES_ID", "MONTH", "RUN_HOURS", "CONFIG_ID"], *rows], hours("2026-02-05T00", "0122", "MSG"))
    assert used(world, res_id="MSG")["RUNHOURS ANNUALLY"].used == 153


def test_a_typed_balance_keeps_the_totals_that_it_leaves_blank(world):
    for totals in ({"starts": 40}, {"run_hours": 100}):
        browser(world.coordinator).post(
            reverse("resource-use", args=[world.resource().pk]), {"month": "02/2026"} | totals
        )
        queue.drain()
    assert list(OpeningBalance.objects.values_list("starts", "run_hours", "mwh")) == [(40, 100, None)]


def test_a_units_hours_follow_its_mapping(world, send):
    world.register(row(), row("STEAM"))
    for name, times in (("A", (0, 1, 0, 1)), ("B", (0, 1, 1, 1))):
        map_unit(world.coordinator, f"1:{name}", "PEAKER")
        send([CEMS, *([1, name, "01-05-2026", n, time, 20] for n, time in enumerate(times))])
    moved = map_unit(world.coordinator, "1:B", "STEAM")
    assert [used(world, res_id=name)["START ANNUALLY"].used for name in ("PEAKER", "STEAM")] == [2, 1]
    unmap_unit(world.coordinator, moved)
    assert [used(world, res_id=name)["START ANNUALLY"].used for name in ("PEAKER", "STEAM")] == [2, None]
