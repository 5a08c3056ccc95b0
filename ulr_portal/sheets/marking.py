"""The user's own sheets as a workbook, with the bad cells marked."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from openpyxl.cell import WriteOnlyCell
from openpyxl.comments import Comment
from openpyxl.styles import PatternFill
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from ulr_portal.sheets.book import Book, Cell, Unreadable
from ulr_portal.sheets.faults import Fault
from ulr_portal.sheets.findings import Finding, Place, has_errors
from ulr_portal.sheets.numbers import WITH_COMMA, DecimalMark, decimal_mark, read_number
from ulr_portal.sheets.values import tidy
from ulr_portal.sheets.writing import Writer, safe_cell

ERROR_FILL = PatternFill("solid", start_color="F8C9C4")
WARNING_FILL = PatternFill("solid", start_color="FFE9A8")
MOST_NOTES = 2000
"""Notes are slow to write and to open. Every finding is on the Findings sheet in any case."""
FINDINGS_SHEET = "Findings"


def marked_workbook(book: Book, findings: Sequence[Finding]) -> bytes:
    """The result can be corrected and uploaded again as it is."""
    by_place: defaultdict[Place, list[Finding]] = defaultdict(list)
    for finding in findings:
        if finding.place:
            by_place[finding.place].append(finding)
    noted = set(list(by_place)[:MOST_NOTES])
    reach: dict[tuple[str, int], int] = {}
    for name, number, column in by_place:
        reach[name, number] = max(reach.get((name, number), 0), column + 1)

    writer = Writer()
    if any(sheet.epoch_1904 for sheet in book.sheets):
        writer.workbook.epoch = CALENDAR_MAC_1904
    for source in book.sheets:
        if source.name == FINDINGS_SHEET and source.cell(1, 0) == "Severity":
            continue
        sheet = writer.sheet(source.name, [20] * max(map(len, source.rows), default=0))
        mark = decimal_mark((tidy(cell) for cells in source.rows for cell in cells), source.delimiter)
        for number, values in enumerate(source.rows, 1):
            cells = [safe_cell(sheet, _carried(value, mark)) for value in values]
            cells += [None] * (reach.get((source.name, number), 0) - len(cells))
            for index in range(reach.get((source.name, number), 0)):
                if (place := Place(source.name, number, index)) in by_place:
                    cells[index] = _mark(
                        cells[index] or WriteOnlyCell(sheet), by_place[place], place in noted
                    )
            sheet.append(cells)
    writer.listing(
        FINDINGS_SHEET,
        ["Severity", "Sheet", "Cell", "Code", "What is wrong", "What to do", "Source"],
        ([f.severity.value, f.sheet, f.cell, f.code, f.message, f.fix, f.source] for f in findings),
        widths=[10, 14, 8, 24, 80, 60, 20],
    )
    return writer.finish()


def _carried(value: Cell, mark: DecimalMark) -> Cell:
    """Keep a cell from reading differently in the marked copy than it did in the original."""
    if isinstance(value, Unreadable):
        return "#N/A" if value.shown.startswith("=") else value.shown
    text = tidy(value)
    if mark is not DecimalMark.POINT and ("," in text or "." in text) and WITH_COMMA.fullmatch(text):
        number = read_number(text, mark)
        return f"{text} ?" if isinstance(number, Fault) else number
    return value


def _mark(cell: Any, findings: list[Finding], with_note: bool) -> Any:
    cell.fill = ERROR_FILL if has_errors(findings) else WARNING_FILL
    if with_note:
        text = "\n".join(f"{finding.message} {finding.fix}" for finding in findings)
        cell.comment = Comment(text, "ULR Portal", height=120, width=320)
    return cell
