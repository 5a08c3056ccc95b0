"""Find a table's sheet and header row."""

import re
from dataclasses import dataclass
from itertools import islice

from ulr_portal.sheets import codes
from ulr_portal.sheets.book import Book, Cell, Sheet
from ulr_portal.sheets.columns import Column, Layout, squash
from ulr_portal.sheets.findings import Finding, Place, column_letters
from ulr_portal.sheets.values import tidy
from ulr_portal.wording import listed, quoted

SEARCHED_ROWS = 50


@dataclass(frozen=True)
class Header:
    sheet: Sheet
    row: int
    positions: dict[str, int]
    """Each field's column."""

    def place(self, row: int, field: str) -> Place:
        """A field's cell. For a column that the file leaves out, the row's first cell."""
        return Place(self.sheet.name, row, self.positions.get(field, min(self.positions.values())))


def column_headed(cell: Cell, layout: Layout) -> Column | None:
    if not isinstance(cell, str) or not cell or cell.strip().upper() in layout.look_alikes:
        return None
    return layout.by_heading.get(squash(re.sub(r"\((optional|required)\)", "", cell, flags=re.I)))


def is_header_row(cells: list[Cell], layout: Layout) -> bool:
    filled = [cell for cell in cells if tidy(cell)]
    return 2 * sum(column_headed(cell, layout) is not None for cell in filled) > max(len(filled), 1)


def fits(header: Header | None, layout: Layout) -> bool:
    return header is not None and all(column.field in header.positions for column in layout.needed)


def find_header(book: Book, layout: Layout) -> tuple[Header | None, list[Finding]]:
    """The header to read under, or the findings that say why there is none."""
    headers = [header for sheet in book.sheets if (header := header_on(sheet, layout))]
    fitting = [header for header in headers if fits(header, layout)]
    filled = [header for header in fitting if _has_data(header, layout)]
    if len(filled) > 1:
        names = listed(quoted(header.sheet.name) for header in filled)
        message = f"The sheets {names} each hold a {layout.name} table. Which one do you mean?"
        return None, [codes.AMBIGUOUS_SHEET.at(None, message, "Delete the others, or merge them into one.")]
    if not fitting:
        return None, _missing(max(headers, key=lambda h: len(h.positions), default=None), layout)
    header = (filled or fitting)[0]
    repeated = _repeated_columns(header, layout)
    return (None if repeated else header), repeated


def header_on(sheet: Sheet, layout: Layout) -> Header | None:
    best = None
    filled = ((number, cells) for number, cells in enumerate(sheet.rows, 1) if any(cells))
    for number, cells in islice(filled, SEARCHED_ROWS):
        positions: dict[str, int] = {}
        for index, cell in enumerate(cells):
            if column := column_headed(cell, layout):
                positions.setdefault(column.field, index)
        if len(positions) > (len(best.positions) if best else 0):
            best = Header(sheet, number, positions)
    return best


def _has_data(header: Header, layout: Layout) -> bool:
    below = islice(header.sheet.rows, header.row, None)
    return any(any(map(tidy, cells)) and not is_header_row(cells, layout) for cells in below)


def _missing(header: Header | None, layout: Layout) -> list[Finding]:
    absent = [column for column in layout.needed if not header or column.field not in header.positions]
    if header is None or len(absent) > len(header.positions):
        message = f"This file has no {layout.name} table: no sheet has its header."
        names = listed(column.name for column in layout.needed)
        fix = f"Check that it is the right file. The {layout.name} table needs the columns {names}."
        return [codes.MISSING_COLUMN.at(None, message, fix)]
    where = f"row {header.row} of {quoted(header.sheet.name)}"
    return [
        codes.MISSING_COLUMN.at(
            None, f"The header in {where} has no {c.name}.", f"Add a column headed {c.name}."
        )
        for c in absent
    ]


def _repeated_columns(header: Header, layout: Layout) -> list[Finding]:
    findings = []
    for index, cell in enumerate(header.sheet.rows[header.row - 1]):
        column = column_headed(cell, layout)
        if column and (first := header.positions[column.field]) != index:
            message = f"Columns {column_letters(first)} and {column_letters(index)} are both {column.name}."
            place = Place(header.sheet.name, header.row, index)
            findings.append(codes.DUPLICATE_COLUMN.at(place, message, "Delete or rename one of them."))
    return findings
