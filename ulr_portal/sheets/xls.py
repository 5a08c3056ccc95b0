"""Excel 97-2003 workbooks. xlrd reads them, since it keeps error cells."""

import io
from typing import Any

import xlrd

from ulr_portal.sheets.book import ERROR_CODES, Book, Cell, Sheet, Unreadable
from ulr_portal.sheets.extents import Extent
from ulr_portal.sheets.findings import Place
from ulr_portal.sheets.limits import Limits


def read_xls(data: bytes, limits: Limits) -> Book:
    extent, sheets = Extent(limits), []
    with xlrd.open_workbook(
        file_contents=data, ragged_rows=True, on_demand=True, logfile=io.StringIO()
    ) as book:
        for index in range(book.nsheets):
            source, rows = book.sheet_by_index(index), []
            for number, cells in enumerate(source.get_rows(), 1):
                if cells:
                    extent.reach(Place(source.name, number, len(cells) - 1))
                rows.append([_value(cell, book.datemode) for cell in cells])
            sheets.append(Sheet(source.name, rows, epoch_1904=bool(book.datemode)))
            book.unload_sheet(index)
    return Book(tuple(sheets))


def _value(cell: Any, datemode: Any) -> Cell:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return Unreadable(ERROR_CODES.get(cell.value, "#ERROR"))
    if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 2_000_000:
        return xlrd.xldate_as_datetime(cell.value, datemode)
    return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
