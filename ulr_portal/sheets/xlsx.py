"""Excel workbooks.

calamine reads the values. It returns a blank for an error cell or an unsaved formula, and it sizes its grid
by the farthest cell, so each sheet's XML is scanned first for those three things.
"""

import html
import io
import posixpath
import re
from collections.abc import Iterator
from xml.etree import ElementTree
from zipfile import ZipFile

from python_calamine import CalamineWorkbook

from ulr_portal.sheets import codes
from ulr_portal.sheets.book import Book, Cell, Sheet, Unreadable
from ulr_portal.sheets.findings import Place, UnreadableFileError
from ulr_portal.sheets.limits import MB, Limits

CELL = re.compile(rb"<(?:\w+:)?c\b([^>]*?)(?<!/)>(.*?)</(?:\w+:)?c>", re.DOTALL)
REFERENCE = re.compile(rb"\br=[\"']([A-Z]+\d+)")
VALUE = re.compile(rb"<(?:\w+:)?v\b[^>]*?(?:/>|>([^<]*))")
FORMULA = re.compile(rb"<(?:\w+:)?f\b[^>]*?(?:/>|>([^<]*))")
TYPE = re.compile(rb"\bt=[\"'](\w+)")
SUSPECT_MARKS = (b't="e"', b"t='e'", b"<f>", b"<f ", b":f>", b":f ")
WIDE_OR_DEEP = re.compile(rb" r=[\"'](?:[A-Z]{2}|[A-Z]\d{6})")
FILLED = re.compile(rb"c [^>]*?\br=[\"']([A-Z]+)(\d+)[^>]*(?<!/)><(?!/)")


def read_xlsx(data: bytes, archive: ZipFile, limits: Limits) -> Book:
    """Raises ValueError, among others, for a damaged workbook."""
    workbook = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    epoch_1904 = any(e.get("date1904") in ("1", "true") for e in workbook.iterfind("{*}workbookPr"))
    parts = dict(_worksheet_parts(workbook, archive))
    unreadable: dict[Place, Cell] = {}
    for name, part in parts.items():
        unreadable |= _scan(name, _chunks(archive, part), limits)
    try:
        with CalamineWorkbook.from_filelike(io.BytesIO(data)) as reader:
            rows = {name: reader.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in parts}
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as problem:  # A panic in calamine is no Exception.
        raise ValueError(str(problem)) from problem
    book = Book(tuple(Sheet(name, cells, epoch_1904=epoch_1904) for name, cells in rows.items()))
    return book.edited(unreadable) if unreadable else book


def _worksheet_parts(workbook: ElementTree.Element, archive: ZipFile) -> Iterator[tuple[str, str]]:
    links = {e.get("Id"): e for e in ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))}
    for sheet in workbook.iterfind("{*}sheets/{*}sheet"):
        link = links[next((value for key, value in sheet.items() if key.endswith("}id")), None)]
        if link.attrib["Type"].endswith("/worksheet"):
            part = posixpath.normpath(posixpath.join("/xl", link.attrib["Target"]))
            yield sheet.attrib["name"], part.lstrip("/")


def _chunks(archive: ZipFile, part: str) -> Iterator[bytes]:
    """A sheet's XML in pieces of whole rows."""
    rest = b""
    with archive.open(part) as stream:
        while block := stream.read(4 * MB):
            rows, end, rest = (rest + block).rpartition(b"row>")
            if len(rest) > 16 * MB:
                raise ValueError("a row without an end")
            yield rows + end
    yield rest


def _scan(sheet: str, chunks: Iterator[bytes], limits: Limits) -> dict[Place, Cell]:
    unreadable: dict[Place, Cell] = {}
    deepest = widest = Place(sheet, 1, 0)
    for chunk in chunks:
        # Only a chunk with cells beyond column Z or row 99,999 is measured cell by cell.
        filled = FILLED.findall(chunk) if WIDE_OR_DEEP.search(chunk) else FILLED.findall(chunk[-4096:])
        if filled:
            low = max(filled, key=lambda cell: int(cell[1]))
            right = max(filled, key=lambda cell: (len(cell[0]), cell[0]))
            deepest = max(deepest, Place.named(sheet, b"".join(low).decode()))
            widest = max(widest, Place.named(sheet, b"".join(right).decode()), key=lambda p: p.column)
            _refuse_extent(deepest, widest, limits)
        if any(mark in chunk for mark in SUSPECT_MARKS):
            unreadable.update(_unreadable_cells(sheet, chunk))
    return unreadable


def _refuse_extent(deepest: Place, widest: Place, limits: Limits) -> None:
    if deepest.row > limits.last_row:
        message = f"Cell {deepest.cell} is filled, and a sheet may have {limits.rows:,} rows."
        fix = "If that cell is a stray, delete its row. Otherwise split the file."
        raise UnreadableFileError(codes.TOO_MANY_ROWS.at(deepest, message, fix))
    if deepest.row * (widest.column + 1) > limits.cells:
        message = f"Cell {widest.cell} is filled, which makes the sheet too large to read."
        raise UnreadableFileError(
            codes.STRAY_CELL.at(widest, message, "Delete the columns beside the table.")
        )


def _unreadable_cells(sheet: str, chunk: bytes) -> Iterator[tuple[Place, Unreadable]]:
    for attributes, content in CELL.findall(chunk):
        formula = FORMULA.search(content)
        kind = match[1] if (match := TYPE.search(attributes)) else b""
        if kind != b"e" and not formula:
            continue
        value = VALUE.search(content)
        if kind == b"e":
            text = (value and value[1]) or b"#ERROR"
        elif (value and (value[1] or kind == b"str")) or kind == b"inlineStr":
            continue
        else:
            text = b"=" + ((formula and formula[1]) or b"")
        reference = REFERENCE.search(attributes)
        if not reference:
            raise ValueError("an unreadable cell without a reference")
        yield Place.named(sheet, reference[1].decode()), Unreadable(html.unescape(text.decode()))
