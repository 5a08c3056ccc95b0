"""The figures are those of the two examples in the NYISO ICAP manual's Attachment M."""

from dataclasses import replace
from decimal import Decimal

import pytest

from masterfile.rules.nyiso import OFFER, Point, Registration, check_offer
from masterfile.rules.nyiso_classes import UpperLimits
from masterfile.rules.nyiso_offers import Market
from tests.world import spots
from ulr_portal.sheets.answers import typed_book
from ulr_portal.sheets.findings import has_errors
from ulr_portal.sheets.tables import read_table


def registered(limited, obligation, *curve, daily_mwh=None):
    return Registration(
        limited,
        Decimal(obligation),
        daily_mwh and Decimal(daily_mwh),
        [Point(*map(Decimal, p)) for p in curve],
    )


CT_A = registered("", 89, (59, 100, 100), (119, 80, 80))
CT_B = registered("CLR", 98, (59, 100, 110), (119, 80, 88))
HYDRO_A = registered("", 50, (0, 0, 0), (100, 100, 100))
HYDRO_B = registered("ELR", 100, daily_mwh=400)
HOT_DAY, DRY_DAY = [(0, 9, 92), (10, 19, 104), (20, 23, 92)], [(0, 11, 20), (12, 15, 20), (16, 23, 20)]


def check(unit, *rows, market=Market.DAY_AHEAD):
    return check_offer(
        read_table(typed_book(OFFER, ([str(cell) for cell in row] for row in rows)), OFFER), unit, market
    )


@pytest.mark.parametrize(
    ("unit", "condition", "limits"),
    [
        (CT_A, 59, "100 100"),
        (CT_A, 92, "89 89"),
        (CT_B, 59, "100 110"),
        (CT_B, 92, "89 97.9"),
        (HYDRO_A, 100, "100 100"),
        (HYDRO_A, 50, "50 50"),
    ],
)
def test_the_ratings_tables(unit, condition, limits):
    assert unit.at(Decimal(condition))[1:] == tuple(map(Decimal, limits.split()))


@pytest.mark.parametrize(
    ("unit", "day", "normal", "emergency"),
    [
        (CT_A, HOT_DAY, [89, 85, 89], [89, 85, 89]),
        (CT_B, HOT_DAY, [89, 85, 89], [98, 93.5, 98]),
        (HYDRO_A, DRY_DAY, [20] * 3, [20] * 3),
    ],
)
def test_the_offer_table_and_both_schedule_tables(unit, day, normal, emergency):
    for schedule in (normal, emergency):
        blocks, findings = check(
            unit, *((*hours, *mw) for hours, *mw in zip(day, normal, emergency, schedule, strict=True))
        )
        assert findings == []
    assert [block.normal for block in blocks] == normal
    assert [round(2 * block.emergency) / 2 for block in blocks] == emergency


def test_hydro_b_keeps_four_hours_and_cannot_keep_eight():
    assert (
        check(HYDRO_B, (0, 11, "", 0, 100, 0), (12, 15, "", 100, 100, 100), (16, 23, "", 0, 100, 0))[1] == []
    )
    hours = [(0, 9, 0, 0), (10, 11, 0, 100), (12, 15, 100, 100), (16, 17, 0, 100), (18, 23, 0, 0)]
    (finding,) = check(HYDRO_B, *((first, last, "", normal, 100, mw) for first, last, normal, mw in hours))[1]
    assert (finding.code, finding.cell, finding.fix) == (
        "impossible-schedule",
        None,
        "Ask for an ELR derate of 4 hours.",
    )
    assert "800 MWh" in finding.message


@pytest.mark.parametrize(
    ("unit", "row", "expected"),
    [
        (CT_A, (0, 23, 104, 84, 85), [("below-obligation", "D3")]),
        (CT_A, (0, 23, 104, 89, 89), [("off-curve", "D3"), ("off-curve", "E3")]),
        (CT_A, (0, 23, 92, 89, 88.9), [("emergency-below-normal", "E3")]),
        (CT_A, (0, 23, 120, 80, 80), [("outside-curve", "C3")]),
        (CT_A, (0, 23, "", 89, 89), [("required", "C3")]),
        (CT_A, (0, 22, 92, 89, 89), [("offer-hours", None)]),
        (CT_A, (0, 24, 92, 89, 89), [("offer-hours", "A3")]),
        (CT_A, (0, 23, 92, 89, 89, 90), [("impossible-schedule", "F3")]),
        (CT_B, (0, 23, 92, 89, 89), [("below-obligation", "E3")]),
        (HYDRO_B, (0, 23, "", 16, 100), [("energy-withheld", None)]),
    ],
)
def test_an_offer_that_does_not_fit(unit, row, expected):
    assert spots(check(unit, row)[1]) == expected


# Made-up units of 110 MW. Those without limits stand for stored classes that have none.
BARE_CLR = replace(registered("CLR", 110), pmin=Decimal(20), pmax=Decimal(110))
BARE_ELR = replace(registered("ELR", 110, daily_mwh=1760), pmax=Decimal(110))
CLR = replace(BARE_CLR, flat=UpperLimits(Decimal(100), Decimal(110)))
ELR = replace(BARE_ELR, flat=UpperLimits(Decimal(110), Decimal(110)))
ALL_DAY = (0, 23, "")
PARTLY = ("capability-not-known", None)


@pytest.mark.parametrize("market", Market)
@pytest.mark.parametrize(
    ("unit", "row", "expected"),
    [
        (CLR, (*ALL_DAY, 100, 110), []),
        (CLR, (*ALL_DAY, 5000, 5000), [("off-curve", "D3"), ("off-curve", "E3")]),
        (CLR, (*ALL_DAY, 100, 110.1), [("off-curve", "E3")]),
        (CLR, (*ALL_DAY, 110, 110), [("off-curve", "D3")]),
        (CLR, (*ALL_DAY, 0, 110), [("off-curve", "D3")]),
        (CLR, (*ALL_DAY, -1, 110), [("bad-value", "D3")]),
        (ELR, (*ALL_DAY, 110, 110), []),
        (ELR, (*ALL_DAY, 400, 400), [("off-curve", "D3"), ("off-curve", "E3")]),
        (CT_B, (0, 23, 92, 89, 5000), [("off-curve", "E3")]),
        (CT_B, (0, 23, 92, 0, 98), [("off-curve", "D3")]),
        (replace(CT_B, pmax=Decimal(105)), (0, 23, 59, 100, 110), [("above-pmax", "E3")]),
        (
            replace(ELR, obligation=Decimal(100), daily_mwh=Decimal(400)),
            (*ALL_DAY, 100, 101),
            [("limit-not-sustained", "E3")],
        ),
        (BARE_CLR, (*ALL_DAY, 5000, 5000), [PARTLY, ("above-pmax", "D3"), ("above-pmax", "E3")]),
        (BARE_CLR, (*ALL_DAY, 0, 110), [PARTLY, ("off-curve", "D3")]),
        (BARE_CLR, (*ALL_DAY, 19, 110), [PARTLY, ("off-curve", "D3")]),
        (BARE_CLR, (*ALL_DAY, 90, 110, "", 10), [PARTLY, ("off-curve", "E3")]),
        (BARE_ELR, (*ALL_DAY, 400, 400), [PARTLY, ("above-pmax", "D3"), ("above-pmax", "E3")]),
        (registered("CLR", 110), (*ALL_DAY, 100, 5000), [("no-capability", None)]),
    ],
)
def test_an_offer_is_held_to_capability_in_both_markets(unit, row, expected, market):
    findings = check(unit, row, market=market)[1]
    assert spots(findings) == expected
    assert has_errors(findings) == bool(expected)


def test_a_class_without_limits_says_what_it_could_not_check():
    findings = check(BARE_CLR, (*ALL_DAY, 100, 110))[1]
    assert (spots(findings), has_errors(findings)) == ([PARTLY], False)


@pytest.mark.parametrize(
    ("unit", "row", "expected"),
    [
        (CLR, (*ALL_DAY, 70, 80, "", 30), []),
        (CLR, (*ALL_DAY, 0, 0, "", 110), []),
        (CLR, (*ALL_DAY, 70, 80), [("off-curve", "D3"), ("below-obligation", "E3")]),
        (CLR, (*ALL_DAY, 70, 79, "", 30), [("below-obligation", "E3")]),
        (CLR, (*ALL_DAY, 100, 110, "", 30), [("off-curve", "D3"), ("off-curve", "E3")]),
        (CLR, (*ALL_DAY, 0, 0, "", 111), [("bad-derate", "G3")]),
        (CLR, (*ALL_DAY, 110, 120, "", -10), [("bad-value", "G3")]),
        (CT_A, (0, 23, 104, 75, 75, "", 10), []),
        (CT_A, (0, 23, 104, 74, 75, "", 10), [("below-obligation", "D3")]),
    ],
)
def test_a_derate_lowers_both_obligation_and_capability(unit, row, expected):
    assert spots(check(unit, row)[1]) == expected


def test_a_derated_elr_owes_the_energy_that_is_left():
    out = (0, 21, "", 0, 0, "", 100)
    assert check(HYDRO_B, out, (22, 23, "", 100, 100))[1] == []
    (finding,) = check(HYDRO_B, out, (22, 23, "", 99, 100))[1]
    assert finding.message == "UOL-N offers 198 MWh over the day, and the unit owes 200 MWh."
    (finding,) = check(HYDRO_B, (*ALL_DAY, 8, 50, "", 50))[1]
    assert finding.message == "UOL-N offers 192 MWh over the day, and the unit owes 200 MWh."


def test_an_elr_derate_of_four_hours_mends_hydro_bs_schedule():
    rows = [
        (0, 9, "", 0, 100, 0),
        (10, 11, "", 0, 100, 100, "", 0),
        (12, 15, "", 100, 100, 100),
        (16, 17, "", 0, 100, 100, "", 0),
        (18, 23, "", 0, 100, 0),
    ]
    assert check(HYDRO_B, *rows)[1] == []


@pytest.mark.parametrize(
    ("unit", "row"),
    [
        (CLR, (*ALL_DAY, 100, 110, 110, "", 99)),
        (CLR, (*ALL_DAY, 100, 110, 110, "", 111)),
        (CT_A, (0, 23, 92, 89, 89, 89, "", 89)),
    ],
)
def test_a_reduced_limit_that_is_not_allowed(unit, row):
    assert spots(check(unit, row)[1]) == [("bad-reduced-limit", "H3")]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([(10, 15, "", 100, 110, 110), (17, 22, "", 100, 110, 110)], []),
        ([(10, 15, "", 100, 110, 110), (16, 16, "", 100, 110, 101)], [("impossible-schedule", None)]),
        ([(10, 15, "", 100, 110, 110), (16, 16, "", 100, 110, 101, "", 100)], []),
    ],
)
def test_a_clr_keeps_to_its_time_at_the_emergency_limit(rows, expected):
    unit = replace(CLR, emergency_hours=Decimal(6))
    assert spots(check(unit, *rows, market=Market.REAL_TIME)[1]) == expected


@pytest.mark.parametrize(
    ("unit", "rows", "expected", "fails"),
    [
        (HYDRO_B, [(14, 14, "", 0, 100)], [], False),
        (CLR, [(14, 14, "", 100, 105)], [("derate-not-given", "E3")], False),
        (CLR, [(14, 14, "", 100, 99)], [("emergency-below-normal", "E3")], True),
        (CLR, [(14, 15, "", 100, 110), (15, 15, "", 100, 110)], [("offer-hours", None)], True),
        (HYDRO_B, [(10, 14, "", 0, 100, 100)], [("impossible-schedule", None)], True),
    ],
)
def test_a_real_time_offer_may_cover_any_hours(unit, rows, expected, fails):
    findings = check(unit, *rows, market=Market.REAL_TIME)[1]
    assert (spots(findings), has_errors(findings)) == (expected, fails)
