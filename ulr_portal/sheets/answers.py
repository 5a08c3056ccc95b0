"""Single answers, typed or sent as JSON, read by the same rules as cells."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from ulr_portal.refusals import Problem, refuse_if_any
from ulr_portal.sheets.book import Book, Sheet
from ulr_portal.sheets.columns import Column, Layout
from ulr_portal.sheets.dates import DateHabits
from ulr_portal.sheets.faults import Fault
from ulr_portal.sheets.numbers import DecimalMark
from ulr_portal.sheets.values import Habits, read_value

TYPED = Habits(DateHabits(), DecimalMark.POINT)


def read_answers(
    columns: Iterable[Column], texts: Mapping[str, str], *, may_be_blank: bool = False
) -> dict[str, Any]:
    """By field. Raises InvalidError, naming each answer at fault."""
    asked = (replace(column, required=False) if may_be_blank else column for column in columns)
    values = {column.field: read_value(texts.get(column.field, ""), column, TYPED) for column in asked}
    faults = {name: value for name, value in values.items() if isinstance(value, Fault)}
    refuse_if_any(
        [Problem(fault.rule.code, f"{fault.message} {fault.fix}", name) for name, fault in faults.items()]
    )
    return values


def typed_book(layout: Layout, rows: Iterable[Iterable[Any]]) -> Book:
    """Rows under the two header rows, so that the first is row 3."""
    return Book((Sheet(layout.name, [*layout.header_rows, *map(list, rows)]),))
