from datetime import date
from decimal import Decimal

import pytest

from masterfile.rules.checking import check_plan, read_plan
from masterfile.rules.resources import Config, KnownResource, Startup, Tenure
from masterfile.rules.row_rules import Occasion, Stage
from masterfile.rules.terms import term_end
from masterfile.rules.ulpdt import LimitKey
from tests.world import D, book, row, spots, unit
from ulr_portal.trade_dates import ALWAYS, FOREVER

TODAY = date(2026, 3, 2)
DAILY = {"granularity": "DAILY", "limitation": 2}


def msg(*minutes):
    startups = tuple(Startup(Decimal(m), f"C{n}") for n, m in enumerate(minutes, 1))
    return unit(
        f"MSG_{max(minutes)}", configs=tuple(Config(s.config_id) for s in startups), startups=startups
    )


RESOURCES = {
    profile.res_id: KnownResource(profile, (Tenure("SC_A", ALWAYS, FOREVER),))
    for profile in (unit("PEAKER"), unit("UNKNOWN", None), msg(60, 300, 120), msg(60, 301, 120))
}


def findings(*rows, stage=Stage.MASTERFILE, **occasion):
    return check_plan(read_plan(book(rows)), Occasion(stage, TODAY, **occasion), RESOURCES).findings


@pytest.mark.parametrize(
    ("cells", "code", "cell", "on_ticket", "in_master_file"),
    [
        ({"sc_id": None}, "required", "A3", "error", "error"),
        ({"use_limit_type": "STRAT"}, "unknown-type", "D3", "error", "error"),
        ({"granularity": "WEEKLY"}, "unknown-granularity", "E3", "error", "error"),
        ({"start": "soon"}, "bad-date", "F3", "error", "error"),
        ({"limitation": "300 starts"}, "bad-number", "H3", "error", "error"),
        ({"start": "2026-01-02"}, "start-not-month-start", "F3", "error", "error"),
        ({"end": "2026-12-30"}, "end-not-month-end", "G3", "error", "error"),
        ({"start": "2027-01-01"}, "end-before-start", "G3", "error", "error"),
        ({"start": "2025-01-01", "end": "2025-12-31"}, "ended", "G3", "warning", "error"),
        ({"start": "2028-01-01", "end": "2028-12-31"}, "beyond-next-year", "F3", "error", "error"),
        ({"end": "2026-11-30"}, "annual-span", "G3", "error", "error"),
        ({"end": "2027-12-31"}, "long-span", "G3", "warning", "warning"),
        ({"limitation": 0}, "not-positive", "H3", "error", "error"),
        ({"limitation": 2.5}, "not-whole", "H3", "error", "error"),
        ({"limitation": None}, "blank-limitation", "H3", "warning", "warning"),
        ({"use_limit_type": "RUNHOURS", "limitation": 8761}, "never-binds", "H3", "warning", "warning"),
        (
            {"res_id": "MSG_300", "config_id": "C1", "min_use_limit": 9, "max_use_limit": 8},
            "min-above-max",
            "I3",
            "error",
            "error",
        ),
        ({"doc_name": "The permit"}, "no-ticket-reference", "K3", "warning", "error"),
        ({"use_limit_type": "OTHER"}, "needs-consultation", "D3", "warning", "warning"),
        ({"res_id": "NOBODYS"}, "unknown-resource", "B3", "error", "error"),
        ({"sc_id": "SC_B"}, "wrong-sc", "A3", "error", "error"),
        ({"config_id": "C9"}, "unknown-config", "C3", "error", "error"),
        ({"res_id": "MSG_301", **DAILY}, "daily-long-start", "E3", "error", "error"),
        ({"res_id": "UNKNOWN", **DAILY}, "startup-unknown", "E3", "warning", "warning"),
        ({"max_use_limit": 51}, "capacity-mismatch", "J3", "warning", "warning"),
    ],
)
def test_each_fault_gives_its_one_finding(cells, code, cell, on_ticket, in_master_file):
    for stage, severity in ((Stage.TICKET, on_ticket), (Stage.MASTERFILE, in_master_file)):
        assert [(f.code, f.cell, f.severity) for f in findings(row(**cells), stage=stage)] == [
            (code, cell, severity)
        ]


@pytest.mark.parametrize(
    "cells",
    [
        {"res_id": "peaker", "use_limit_type": "runhour", "granularity": "Annual", "limitation": 8760},
        {"res_id": "MSG_300", "start": "2026-03-02", "end": "2026-03-02", **DAILY},
        {"doc_name": "CIDI #0002890 permit", "min_use_limit": 20, "max_use_limit": "50.0"},
    ],
)
def test_rows_at_the_edge_pass(cells):
    assert findings(row(**cells)) == []


def test_an_overlap_is_reported_on_the_later_row():
    monthly = {"granularity": "MONTHLY"}
    rows = row(**monthly, end="2026-06-30"), row(), row(**monthly, start="2026-06-01")
    assert spots(findings(*rows)) == [("overlap", "F5")]


def test_a_fixed_limitation_needs_its_value():
    fixed = frozenset([LimitKey("PEAKER", "", "START", "ANNUALLY")])
    assert spots(findings(row(limitation=None), fixed=fixed)) == [("required", "H3")]


@pytest.mark.parametrize(
    ("start", "end", "effective", "last_day"),
    [
        ("2026-01-01", "2027-12-31", "2026-03-09", "2026-12-31"),
        ("2027-01-01", "2027-12-31", "2026-10-09", "2027-12-31"),
        ("2027-03-01", "2029-02-28", "2027-03-01", "2028-02-29"),
        ("2025-01-01", "2027-12-31", "2026-03-09", "2026-12-31"),
        ("2026-01-01", "2026-06-30", "2026-03-09", "2026-06-30"),
    ],
)
def test_a_term_ends_before_the_plans_anniversary(start, end, effective, last_day):
    limits = [line.limit for line in read_plan(book([row(start=start, end=end)])).lines]
    assert term_end(limits, D(effective)) == D(last_day)
