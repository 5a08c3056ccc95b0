"""The figures are those of the two examples in the NYISO ICAP manual's Attachment M."""

from decimal import Decimal

import pytest

from masterfile.rules.nyiso import OFFER, Point, Registration, check_offer
from tests.world import spots
from ulr_portal.sheets.answers import typed_book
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


def check(unit, *rows):
    return check_offer(
        read_table(typed_book(OFFER, ([str(cell) for cell in row] for row in rows)), OFFER), unit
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
