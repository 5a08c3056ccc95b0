from decimal import Decimal

import pytest

from masterfile.rules.flexible import effective_capacity, shared_capacity, standing
from masterfile.rules.resources import Config, Startup
from masterfile.rules.treatment import treatments
from masterfile.rules.ulpdt import Limit
from tests.world import D, unit

APRIL, MAY = D("2027-04-01"), D("2027-05-01")


def plant(minutes=10, **more):
    values = {"ramp_rate": 5, "nqc": 48, "min_up_minutes": 60, "min_down_minutes": 60} | more
    whole = ("min_up_minutes", "min_down_minutes", "max_daily_starts")
    return unit(
        "A",
        minutes,
        **{
            k: Decimal(str(v)) if type(v) in (int, float) and k not in whole else v for k, v in values.items()
        },
    )


def limit(kind, value, granularity="MONTHLY"):
    return Limit(
        "SC_A",
        "A",
        "",
        kind,
        granularity,
        D("2027-01-01"),
        D("2027-12-31"),
        Decimal(str(value)),
        None,
        None,
        "",
    )


MSG = {
    "configs": (Config("BIG", Decimal(40)), Config("SMALL", Decimal(20))),
    "startups": (
        Startup(Decimal(400), "BIG"),
        Startup(Decimal(30), "SMALL"),
        Startup(Decimal(90), "SMALL", 2),
    ),
}


@pytest.mark.parametrize(
    ("profile", "mw"),
    [
        (plant(90), 48),
        (plant(91), 30),
        (plant(91, ramp_rate=0.1), 18),
        (plant(**MSG), 48),
        (plant(fuel="WATER", storage_mwh=120), 20),
        (plant(fuel="WATER", storage_mwh=600), 48),
        (plant(is_chp=True), 30),
        (plant(kind="pdr", tested_mw=3), 3),
        (plant(kind="lesr", pmin=-50, storage_mwh=200), 100),
        (plant(kind="lesr", pmin=-50, storage_mwh=30), 80),
        (plant(kind="lesr", storage_mwh=5, regulation_only=True), 20),
        (plant(nqc=None), None),
        (plant(None), None),
    ],
)
def test_effective_flexible_capacity(profile, mw):
    assert effective_capacity(profile).mw == mw


@pytest.mark.parametrize(
    ("month", "limited", "category", "blocked_by"),
    [
        (MAY, limit("START", 60), "Base ramping", ""),
        (
            MAY,
            limit("START", 59),
            "Peak ramping",
            "needs 60 starts, and the limit of 59 starts a month gives 59",
        ),
        (D("2027-02-01"), limit("START", 56), "Base ramping", ""),
        (MAY, limit("START", 31), "Peak ramping", "needs 60 starts"),
        (MAY, limit("START", 30), "Super-peak", "needs 31 starts"),
        (MAY, limit("START", 5), "Super-peak", "needs 31 starts"),
        (MAY, limit("START", 4), "None", "needs 5 starts"),
        (APRIL, limit("START", 730, "ANNUALLY"), "Base ramping", ""),
        (APRIL, limit("START", 729, "ANNUALLY"), "Peak ramping", "gives 59.91"),
        (APRIL, limit("RUNHOURS", 180), "Base ramping", ""),
        (APRIL, limit("RUNHOURS", 179.9), "Peak ramping", "needs 6 hours a day"),
        (APRIL, limit("RUNHOURS", 3, "DAILY"), "Peak ramping", "gives 3."),
        (APRIL, limit("RUNHOURS", 2.99, "DAILY"), "None", "needs 3 hours a day"),
        (APRIL, limit("ENERGY", 48 * 6, "DAILY"), "Base ramping", ""),
        (APRIL, limit("ENERGY", 48 * 6 - 1, "DAILY"), "Peak ramping", "gives 5.97"),
    ],
)
def test_the_category_at_its_edges(month, limited, category, blocked_by):
    found = standing(month, [(plant(), [limited])])
    assert found.category == category
    assert blocked_by in found.blocked_by if blocked_by else not found.blocked_by


def test_one_start_a_day_is_base_ramping_only_if_minimum_times_allow_no_more():
    slow, quick = (plant(max_daily_starts=1, min_up_minutes=minutes) for minutes in (720, 660))
    assert [standing(MAY, [(profile, [])]).category for profile in (slow, quick)] == [
        "Base ramping",
        "Peak ramping",
    ]


def test_a_pair_that_qualifies_only_together():
    pair = [(plant(nqc=nqc), [limit("START", 30), limit("RUNHOURS", 93)]) for nqc in (48, 40)]
    assert [standing(MAY, units).category for units in (pair[:1], pair[1:], pair)] == [
        "Super-peak",
        "Super-peak",
        "Base ramping",
    ]
    assert shared_capacity([profile for profile, _ in pair]) == 40


@pytest.mark.parametrize(
    ("profile", "limited", "answers"),
    [
        (
            plant(300, is_ra=True, dispatchable=True),
            True,
            ["Day-ahead and real time", "Not known", "Within its limits", "No", "Yes"],
        ),
        (
            plant(301, is_ra=True, extremely_long_start=True),
            False,
            ["Day-ahead only", "Yes", "All its RA capacity", "No", "No"],
        ),
        (
            plant(None, is_ra=True, fuel="WATER"),
            False,
            ["Not known", "Not known", "Its expected energy", "Yes", "No"],
        ),
        (
            plant(is_ra=False, dispatchable=False),
            True,
            ["Day-ahead and real time", "Not known", "None", "Yes", "Yes"],
        ),
        (
            plant(is_ra=True, kind="rdrr"),
            True,
            ["Day-ahead and real time", "Not known", "None here", "Yes", "Yes"],
        ),
    ],
)
def test_market_treatment(profile, limited, answers):
    assert [one.answer for one in treatments(profile, limited)] == answers
