"""Write workbooks and CSV in which no text becomes a formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from ulr_portal.sheets.book import Cell, shown
from ulr_portal.sheets.columns import Kind, Layout
from ulr_portal.sheets.delimited import FORMULA_START
from ulr_portal.wording import listed

DATE_FORMAT = "mm/dd/yyyy"
FORMATS = {Kind.DATE: DATE_FORMAT, Kind.INSTANT: f"{DATE_FORMAT} hh:mm", Kind.NUMBER: "General"}
LAST_ROW = 1_048_576
Rows = Iterable[Sequence[Cell]]


class Writer:
    """A workbook, written one sheet after the other."""

    def __init__(self) -> None:
        self.workbook = Workbook(write_only=True)

    def sheet(self, name: str, widths: Iterable[float]) -> Any:
        sheet = self.workbook.create_sheet(re.sub(r"[\\/*?:\[\]]", " ", name)[:31])
        for number, width in enumerate(widths, 1):
            sheet.column_dimensions[get_column_letter(number)].width = width
        return sheet

    def listing(self, name: str, headings: Sequence[str], rows: Rows, widths: Sequence[float] = ()) -> None:
        sheet = self.sheet(name, widths or [22] * len(headings))
        sheet.freeze_panes = "A2"
        sheet.append([_heading(sheet, text) for text in headings])
        for row in rows:
            sheet.append([safe_cell(sheet, value) for value in row])

    def table(self, layout: Layout, rows: Rows, lists: dict[str, str] | None = None) -> None:
        """A template's table. `lists` gives fields a dropdown from a range on another sheet."""
        widths = (
            48 if c.kind is Kind.TEXT else max(len(c.name) + 4, 22 * (c.kind is Kind.ID))
            for c in layout.columns
        )
        sheet = self.sheet(layout.name, widths)
        sheet.freeze_panes = "A3"
        for number, column in enumerate(layout.columns, 1):
            letter = get_column_letter(number)
            sheet.column_dimensions[letter].number_format = FORMATS.get(column.kind, "@")
            source = f'"{",".join(column.choices)}"' if column.choices else (lists or {}).get(column.field)
            rule = DataValidation(type="list" if source else None, formula1=source, allow_blank=True)
            rule.showInputMessage, rule.promptTitle, rule.prompt = True, column.name, column.help[:255]
            if column.choices:
                rule.showErrorMessage, rule.error = True, f"Use {listed(column.choices, 'or')}."
            rule.add(f"{letter}3:{letter}{LAST_ROW}")
            sheet.data_validations.append(rule)
        for header in layout.header_rows:
            sheet.append([_heading(sheet, text) for text in header])
        for row in rows:
            sheet.append([safe_cell(sheet, value) for value in row])

    def finish(self) -> bytes:
        output = io.BytesIO()
        self.workbook.save(output)
        return output.getvalue()


def safe_cell(sheet: Any, value: Cell) -> Any:
    if value is None or value == "":
        return None
    cell: Any = WriteOnlyCell(sheet)
    if isinstance(value, date) and not (isinstance(value, datetime) and value.tzinfo):
        is_timed = isinstance(value, datetime) and (value.hour or value.minute)
        cell.value, cell.number_format = value, FORMATS[Kind.INSTANT if is_timed else Kind.DATE]
    elif isinstance(value, int | float | Decimal):
        cell.value = value
    else:
        cell.value = ILLEGAL_CHARACTERS_RE.sub(" ", shown(value))
        cell.data_type, cell.number_format = "s", "@"
    return cell


def _heading(sheet: Any, text: str) -> Any:
    cell = safe_cell(sheet, text or " ")
    cell.font = Font(bold=True, color="FFFFFF")
    cell.fill = PatternFill("solid", start_color="12395B")
    cell.alignment = Alignment(wrap_text=True, vertical="center")
    return cell


def write_csv(rows: Rows) -> bytes:
    """UTF-8 with a mark, which is what makes Excel read it as UTF-8."""
    output = io.StringIO()
    csv.writer(output).writerows(
        [f"'{cell}" if isinstance(cell, str) and FORMULA_START.match(cell) else shown(cell) for cell in row]
        for row in rows
    )
    return output.getvalue().encode("utf-8-sig")
