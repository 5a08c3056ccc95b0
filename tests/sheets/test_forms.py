"""Any valid plan, saved in any ordinary way, reads as the same rows."""

import csv
import io
from datetime import date
from decimal import Decimal

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from masterfile.rules.ulpdt import ULPDT, Granularity, Limit, LimitType
from tests.sheets.samples import HEADER, ROW, read
from tests.world import workbook

days = st.dates(date(2000, 1, 1), date(2068, 12, 31))
numbers = st.none() | st.decimals(0, 10**7, places=2)
limits = st.builds(
    Limit,
    st.just("SC_A"),
    st.sampled_from(["RES_A", "GT UNIT 2", "12345"]),
    st.sampled_from(["", "C1"]),
    st.sampled_from(LimitType),
    st.sampled_from(Granularity),
    *(days, days, numbers, numbers, numbers),
    st.sampled_from(["CIDI ticket 1", 'CIDI ticket 1, "permit"; § 4', "CIDI #01 Größe – p. 4"]),  # noqa: RUF001
)
DATES = [
    "{:%m/%d/%Y}",
    "{0.month}/{0.day}/{0:%y}",
    "{:%Y-%m-%d}",
    "{:%b %d, %Y}",
    "{:%d-%b-%Y}",
    "{:%m/%d/%Y 12:00:00 AM}",
]


@settings(max_examples=150)
@given(st.lists(limits, min_size=1, max_size=5), st.data())
def test_any_ordinary_form(plan, data):
    def pick(*options):
        return data.draw(st.sampled_from(options))

    delimiter, date_form, case = pick(None, ",", ";", "\t"), pick(*DATES), pick(str, str.lower, str.title)
    number_form, pad, epoch_1904 = pick("{:.2f}", "{:,.2f}"), pick("{}", " {} ", "{}\xa0"), pick(False, True)
    marks = str.maketrans(",.", ".," if delimiter == ";" and pick(False, True) else ",.")
    is_typed = not delimiter and pick(False, True)

    def cell(value, field):
        if isinstance(value, date):
            serial = (value - (date(1904, 1, 1) if epoch_1904 else date(1899, 12, 30))).days
            return pick(value, serial) if is_typed else date_form.format(value)
        if isinstance(value, Decimal):
            return float(value) * (1 + 2e-16) if is_typed else number_form.format(value).translate(marks)
        if value == "12345" and is_typed:
            return 12345
        return value and pad.format(value if field == "doc_name" else case(value))

    order, margin = data.draw(st.permutations(range(len(HEADER)))), [None] * pick(0, 2)
    headers = [
        [case(text) for text in row] for row in pick(ULPDT.header_rows, ULPDT.header_rows[:1], [HEADER])
    ]
    rows = list(headers)
    for limit in plan:
        rows += [list(map(cell, limit, limit._fields)), *pick([], [[None] * len(HEADER)], headers)]
    rows = [
        *pick([], [["Use limits of the fleet"], []]),
        *([*margin, *(row[n] for n in order)] for row in rows),
    ]
    if delimiter:
        ending = pick("\n", "\r\n", "\r")
        text = io.StringIO()
        csv.writer(
            text, delimiter=delimiter, lineterminator=ending, quoting=pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL)
        ).writerows(rows)
        content = (pick("", f"sep={delimiter}{ending}") + text.getvalue()).encode(
            pick("utf-8", "utf-8-sig", "utf-16", "cp1252")
        )
    else:
        book = openpyxl.Workbook()
        book.epoch = CALENDAR_MAC_1904 if epoch_1904 else book.epoch
        sheet = book.create_sheet("Any name")
        for row in rows:
            sheet.append(row)
        book.save(output := io.BytesIO())
        content = output.getvalue()
    assert read(content) == ([limit.as_dict() for limit in plan], [])


@pytest.mark.parametrize(
    ("sheets", "expected"),
    [
        ({"A": [HEADER, ROW], "B": [HEADER, ROW]}, [("ambiguous-sheet", None)]),
        ({"Blank": [HEADER], "B": [HEADER, ROW]}, []),
        ({"A": [[*HEADER, "Remarks"], [*ROW, "x"]]}, [("extra-column", "L1")]),
        ({"A": [[*HEADER, "Res ID"], [*ROW, "x"]]}, [("duplicate-column", "L1")]),
        ({"A": [HEADER, ROW, ["Prepared for the annual filing"]]}, [("note-row", "A3")]),
        ({"A": [HEADER, [*ROW[:7], "1,5", *ROW[8:]]]}, [("bad-number", "H2")]),
        ({"A": [HEADER, [*ROW[:7], "$300", *ROW[8:]]]}, [("bad-number", "H2")]),
        ({"A": [HEADER, [*ROW[:7], date(2027, 1, 1), *ROW[8:]]]}, [("bad-number", "H2")]),
    ],
)
def test_what_is_in_doubt_is_named(sheets, expected):
    assert read(workbook(sheets))[1] == expected
