"""OpenDocument spreadsheets. calamine blanks their error cells and expands their repeats, so the XML is read here."""

from collections.abc import Iterator
from datetime import datetime
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from ulr_portal.sheets import codes
from ulr_portal.sheets.book import Book, Cell, Sheet, Unreadable
from ulr_portal.sheets.extents import Extent
from ulr_portal.sheets.findings import Place, UnreadableFileError
from ulr_portal.sheets.limits import MB, Limits

TABLE, OFFICE, TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{n}:1.0}}" for n in ("table", "office", "text")
)
CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
SPACES = (f"{TEXT}s", f"{TEXT}tab", f"{TEXT}line-break")


def read_ods(archive: ZipFile, limits: Limits) -> Book:
    _count_rows(archive, limits)
    extent, epoch_1904, number = Extent(limits), False, 0
    sheets: list[Sheet] = []
    with archive.open("content.xml") as stream:
        for event, element in iterparse(stream, ("start", "end")):
            if event == "start":
                if element.tag == f"{TABLE}table":
                    sheets.append(Sheet(element.get(f"{TABLE}name", ""), [], epoch_1904=epoch_1904))
                    number = 0
            elif element.tag == f"{TABLE}table-row":
                sheet, repeats = sheets[-1], _repeats(element, "rows")
                if cells := _row(element, Place(sheet.name, number + repeats, 0), extent):
                    sheet.rows.extend([] for _ in range(number - len(sheet.rows)))
                    sheet.rows.extend(cells.copy() for _ in range(repeats))
                number += repeats
                element.clear()
            elif element.tag == f"{TABLE}null-date":
                epoch_1904 = element.get(f"{TABLE}date-value", "").startswith("1904")
    return Book(tuple(sheets))


def _count_rows(archive: ZipFile, limits: Limits) -> None:
    """Far quicker than parsing up to the limit."""
    with archive.open("content.xml") as stream:
        rows = sum(block.count(b"</table:table-row>") for block in iter(lambda: stream.read(4 * MB), b""))
    if rows > limits.last_row:
        message = f"The file has more than {limits.rows:,} rows."
        raise UnreadableFileError(codes.TOO_MANY_ROWS.at(None, message, "Split it into smaller files."))


def _repeats(element: Element, of: str) -> int:
    return max(1, int(element.get(f"{TABLE}number-{of}-repeated", 1)))


def _row(row: Element, place: Place, extent: Extent) -> list[Cell]:
    cells: list[Cell] = []
    column = 0
    for cell in row:
        value, repeats = _value(cell), _repeats(cell, "columns")
        if value != "":
            if not cells or column + repeats - 1 > extent.widest.column:
                extent.reach(place._replace(column=column + repeats - 1))
            cells += [""] * (column - len(cells)) + [value] * repeats
        column += repeats
    return cells


def _value(cell: Element) -> Cell:
    kind, formula = cell.get(f"{OFFICE}value-type"), cell.get(f"{TABLE}formula")
    paragraphs = cell.findall(f"{TEXT}p")
    text = "\n".join("".join(_words(paragraph)) for paragraph in paragraphs)
    if cell.get(CALC_TYPE) == "error" or (formula and text.startswith(("#", "Err:"))):
        return Unreadable(text or "#ERROR")
    if formula and not kind and not paragraphs:
        return Unreadable(formula[formula.find("=") :])
    if kind in ("float", "percentage", "currency"):
        return float(cell.attrib[f"{OFFICE}value"])
    if kind == "date":
        return datetime.fromisoformat(cell.attrib[f"{OFFICE}date-value"]).replace(tzinfo=None)
    if kind == "boolean":
        return cell.get(f"{OFFICE}boolean-value") == "true"
    return cell.get(f"{OFFICE}string-value") or text


def _words(element: Element) -> Iterator[str]:
    yield " " if element.tag in SPACES else element.text or ""
    for child in element:
        yield from _words(child)
        yield child.tail or ""
