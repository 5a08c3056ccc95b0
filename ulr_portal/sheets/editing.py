"""Change a table inside a book, leaving every other cell where the user put it."""

from collections.abc import Iterable, Mapping

from ulr_portal.sheets.book import Book, Cell, Sheet, shown
from ulr_portal.sheets.columns import Layout
from ulr_portal.sheets.findings import Place
from ulr_portal.sheets.headers import find_header


def cells_of_row(book: Book, layout: Layout, row: int) -> dict[str, str] | None:
    """A data row's text by field, or None if the table has no such row."""
    header, _ = find_header(book, layout)
    if header is None or not header.row < row <= len(header.sheet.rows):
        return None
    return {field: shown(header.sheet.cell(row, column)) for field, column in header.positions.items()}


def with_rows(book: Book, layout: Layout, rows: Iterable[tuple[int | None, Mapping[str, Cell]]]) -> Book:
    """Replace rows by number, and add those that have none. A book without the table gives way to a new one."""
    header, _ = find_header(book, layout)
    if header is None:
        return with_rows(
            Book((Sheet(layout.name, list(layout.header_rows)),)), layout, ((None, c) for _, c in rows)
        )
    sheet, positions = header.sheet, dict(header.positions)
    last_row, width = len(sheet.rows), max(map(len, sheet.rows))
    changes: dict[Place, Cell] = {}
    for row, cells in rows:
        if row is None:
            row = last_row = last_row + 1
        elif not cells or sheet.delimiter:
            # A text line that ran past the header is mended by writing it again.
            first = len(sheet.rows[header.row - 1]) if cells else 0
            changes |= {Place(sheet.name, row, column): "" for column in range(first, width)}
        for field, value in cells.items():
            if field not in positions and value not in (None, ""):
                positions[field], width = width, width + 1
                changes[Place(sheet.name, header.row, positions[field])] = layout.by_field[field].name
            if field in positions:
                changes[Place(sheet.name, row, positions[field])] = "" if value is None else value
    return book.edited(changes)
