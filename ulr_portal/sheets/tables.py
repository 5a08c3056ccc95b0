"""Read the table that a layout describes out of a book."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from ulr_portal.sheets import codes
from ulr_portal.sheets.book import Book, Cell
from ulr_portal.sheets.columns import Column, Kind, Layout
from ulr_portal.sheets.dates import DateHabits, date_habits
from ulr_portal.sheets.faults import Fault
from ulr_portal.sheets.findings import Finding, Place, column_letters
from ulr_portal.sheets.headers import Header, find_header, is_header_row
from ulr_portal.sheets.numbers import DecimalMark, decimal_mark
from ulr_portal.sheets.values import Habits, read_value, tidy
from ulr_portal.wording import quoted

TYPED = (Kind.CHOICE, Kind.DATE, Kind.NUMBER)


@dataclass(frozen=True)
class Table:
    layout: Layout
    header: Header | None
    findings: list[Finding]
    numbers: list[int] = field(default_factory=list)
    """The sheet row of each data row."""
    values: dict[str, list[Any]] = field(default_factory=dict)
    """Each field's values, row by row. None stands for a blank cell and for a faulty one."""
    faulty: dict[int, set[str]] = field(default_factory=dict)
    """By sheet row, the fields that have a finding already."""

    def records(self) -> Iterator[tuple[int, dict[str, Any]]]:
        for number, *values in zip(self.numbers, *self.values.values(), strict=True):
            yield number, dict(zip(self.values, values, strict=True))

    def place(self, row: int, field: str) -> Place:
        assert self.header, "a table without a header has no rows"
        return self.header.place(row, field)


def read_table(book: Book, layout: Layout, *, may_be_empty: bool = False) -> Table:
    header, findings = find_header(book, layout)
    table = Table(layout, header, findings)
    if header is None:
        return table
    rows = list(_data_rows(header, layout, findings))
    if not rows:
        if not may_be_empty and not any(finding.is_error for finding in findings):
            message = f"The {layout.name} table has a header and no rows."
            findings.append(codes.NO_ROWS.at(None, message, "Fill in at least one row under the header."))
        return table

    table.numbers.extend(number for number, _ in rows)
    width = max(max(len(cells) for _, cells in rows), max(header.positions.values()) + 1)
    by_column = list(
        zip(*(c if len(c) == width else c + [""] * (width - len(c)) for _, c in rows), strict=True)
    )
    habits = _habits(header, layout, by_column)
    for column in layout.columns:
        position = header.positions.get(column.field)
        absent = [None] * len(rows)
        table.values[column.field] = (
            absent if position is None else _read_column(table, column, by_column[position], habits)
        )
    findings.extend(_extra_columns(header, layout, by_column))
    return table


def _read_column(table: Table, column: Column, cells: Sequence[Cell], habits: Habits) -> list[Any]:
    """Each distinct cell is read once; a plan repeats most of its values."""
    if bool in set(map(type, cells)):  # As a key, True would stand for 1.
        cells = [tidy(cell) if isinstance(cell, bool) else cell for cell in cells]
    read = {cell: read_value(cell, column, habits) for cell in set(cells)}
    values = list(map(read.__getitem__, cells))
    if Fault in set(map(type, read.values())):
        for index, (number, value) in enumerate(zip(table.numbers, values, strict=True)):
            if isinstance(value, Fault):
                table.findings.append(value.at(table.place(number, column.field)))
                table.faulty.setdefault(number, set()).add(column.field)
                values[index] = None
    return values


def _habits(header: Header, layout: Layout, by_column: Sequence[Sequence[Cell]]) -> Habits:
    def texts(*kinds: Kind) -> Iterator[str]:
        for name, position in header.positions.items():
            if layout.by_field[name].kind in kinds:
                yield from (tidy(c) for c in dict.fromkeys(by_column[position]) if isinstance(c, str))

    return Habits(
        date_habits(texts(Kind.DATE, Kind.INSTANT, Kind.GMT), header.sheet.epoch_1904),
        decimal_mark(texts(Kind.NUMBER), header.sheet.delimiter),
    )


def _data_rows(header: Header, layout: Layout, findings: list[Finding]) -> Iterator[tuple[int, list[Cell]]]:
    """Pass over empty rows, repeated headers and notes."""
    sheet = header.sheet
    first_column = min(header.positions.values())
    header_width = len(sheet.rows[header.row - 1])
    may_be_heading: dict[Cell, bool] = {}
    under_header = True
    for number, cells in enumerate(sheet.rows[header.row :], header.row + 1):
        lead = cells[first_column] if first_column < len(cells) else ""
        if lead not in may_be_heading:
            may_be_heading[lead] = not tidy(lead) or is_header_row([lead, lead], layout)
        if under_header or may_be_heading[lead] or len(cells) - cells.count("") < 3:
            filled = [(index, cell) for index, cell in enumerate(cells) if tidy(cell)]
            if not filled or is_header_row(cells, layout):
                continue
            if _is_caption(filled, layout) or (under_header and _is_instructions(header, layout, number)):
                index, cell = filled[0]
                message = f"Row {number} reads as a note ({quoted(tidy(cell))}) and is passed over."
                place = Place(sheet.name, number, index)
                findings.append(codes.NOTE_ROW.at(place, message, "If it is meant as data, complete it."))
                continue
        under_header = False
        if sheet.delimiter and len(cells) > header_width and any(map(tidy, cells[header_width:])):
            message = f"Row {number} has more values than the header has columns, so they may have shifted."
            fix = f"Put quotation marks around any value that contains {quoted(sheet.delimiter)}."
            findings.append(codes.RAGGED_ROW.at(Place(sheet.name, number, len(cells) - 1), message, fix))
            continue
        yield number, cells


def _is_caption(filled: list[tuple[int, Cell]], layout: Layout) -> bool:
    if len(filled) != 1 or not isinstance(text := filled[0][1], str):
        return False
    an_id_will_do = len(layout.needed) == 1
    return len(text.split()) > 3 or (not an_id_will_do and "_" not in text and text != text.upper())


def _is_instructions(header: Header, layout: Layout, number: int) -> bool:
    """Words where every code, date and number should be."""
    habits = Habits(DateHabits(), DecimalMark.UNSURE)
    typed = [
        (column, cell)
        for name, position in header.positions.items()
        if (column := layout.by_field[name]).kind in TYPED
        and tidy(cell := header.sheet.cell(number, position))
    ]
    return len(typed) > 1 and all(
        isinstance(cell, str)
        and not tidy(cell)[0].isdigit()
        and isinstance(read_value(cell, c, habits), Fault)
        for c, cell in typed
    )


def _extra_columns(header: Header, layout: Layout, by_column: Sequence[Sequence[Cell]]) -> Iterator[Finding]:
    for index, cells in enumerate(by_column if layout.warn_of_extras else ()):
        if index not in header.positions.values() and any(map(tidy, set(cells))):
            heading = tidy(header.sheet.cell(header.row, index))
            name = f"{column_letters(index)} ({quoted(heading)})" if heading else column_letters(index)
            message = f"Column {name} is no part of the {layout.name} table, and is ignored."
            fix = "If it is meant to be read, give it the template's heading."
            yield codes.EXTRA_COLUMN.at(Place(header.sheet.name, header.row, index), message, fix)
