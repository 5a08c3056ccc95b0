"""Excel workbooks: scan each sheet's XML for what calamine would lose."""

import html
import re
from collections.abc import Iterable, Iterator
from xml.etree import ElementTree
from zipfile import ZipFile

from ulr_portal.sheets.book import Book, Cell, Unreadable
from ulr_portal.sheets.calamine import read_values, worksheet_parts
from ulr_portal.sheets.extents import Extent, refuse_unpacked
from ulr_portal.sheets.findings import Place
from ulr_portal.sheets.limits import MB, Limits

CELL = re.compile(rb"<(?:\w+:)?c\b([^>]*?)(?<!/)>(.*?)</(?:\w+:)?c>", re.DOTALL)
REFERENCE = re.compile(rb"\br=[\"']([A-Z]+\d+)")
VALUE = re.compile(rb"<(?:\w+:)?v\b[^>]*?(?:/>|>([^<]*))")
FORMULA = re.compile(rb"<(?:\w+:)?f\b[^>]*?(?:/>|>([^<]*))")
TYPE = re.compile(rb"\bt=[\"'](\w+)")
SUSPECT_MARKS = (b'"e"', b"'e'", b"<f", b":f")
ROW = re.compile(rb"<(?:\w+:)?row\b([^>]*?)(?:/>|>(.*?)</(?:\w+:)?row>)", re.DOTALL)
ROW_NUMBER = re.compile(rb"\br=[\"'](\d+)")
CELL_START = re.compile(rb"<(?:\w+:)?c[ />]")
TEXT_ITEM = re.compile(rb"<(?:\w+:)?si\b(?:/>|.*?</(?:\w+:)?si>)", re.DOTALL)
SHARED_TEXT = re.compile(rb"t=[\"']s[\"'][^>]*><(?:\w+:)?v>(\d+)")
WIDE = re.compile(rb" r=[\"'][A-Z]{2}")
FILLED = re.compile(rb"c [^>]*?\br=[\"']([A-Z]+)(\d+)[^>]*(?<!/)><(?!/)")


def read_xlsx(data: bytes, archive: ZipFile, limits: Limits) -> Book:
    """Raises ValueError, among others, for a damaged workbook."""
    workbook = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    epoch_1904 = any(e.get("date1904") in ("1", "true") for e in workbook.iterfind("{*}workbookPr"))
    sheets = (
        (sheet.attrib["name"], next((value for key, value in sheet.items() if key.endswith("}id")), None))
        for sheet in workbook.iterfind("{*}sheets/{*}sheet")
    )
    parts, extent = worksheet_parts(archive, "workbook.xml", sheets), Extent(limits)
    unreadable: dict[Place, Cell] = {}
    for name, part in parts.items():
        unreadable |= _scan(name, _chunks(archive, part), extent)
    _refuse_repeated_text(archive, parts.values(), extent)
    return read_values(data, parts, epoch_1904, unreadable)


def _refuse_repeated_text(archive: ZipFile, parts: Iterable[str], extent: Extent) -> None:
    """A long shared text is copied into every cell that names it."""
    name = next((name for name in archive.namelist() if name.lower() == "xl/sharedstrings.xml"), None)
    cells, most = extent.cells + extent.earlier_cells, extent.limits.unpacked_mb * MB
    if name is None or archive.getinfo(name).file_size * cells <= most:
        return
    lengths = [len(item) for chunk in _chunks(archive, name, b"si>") for item in TEXT_ITEM.findall(chunk)]
    if max(lengths, default=0) * cells > most:
        uses = (SHARED_TEXT.findall(chunk) for part in parts for chunk in _chunks(archive, part))
        refuse_unpacked(sum(lengths[int(index)] for found in uses for index in found), extent.limits)


def _chunks(archive: ZipFile, part: str, tag: bytes = b"row>") -> Iterator[bytes]:
    """XML in pieces of whole rows, or of other elements."""
    rest = b""
    with archive.open(part) as stream:
        while block := stream.read(4 * MB):
            rows, end, rest = _cut(rest + block, tag)
            if len(rest) > 16 * MB:
                raise ValueError("a row without an end")
            yield rows + end
    yield rest


def _cut(text: bytes, tag: bytes) -> tuple[bytes, bytes, bytes]:
    """After the last closing tag."""
    head, end, rest = text.rpartition(tag)
    if end and b"/" not in head[head.rfind(b"<") :]:
        head, end, more = head.rpartition(tag)
        rest = more + tag + rest
    return head, end, rest


def _scan(sheet: str, chunks: Iterator[bytes], extent: Extent) -> dict[Place, Cell]:
    unreadable: dict[Place, Cell] = {}
    row = 0
    for chunk in chunks:
        for place in _far_cells(sheet, chunk):
            extent.reach(place)
            row = place.row
        if b"<c>" in chunk or not REFERENCE.search(chunk):
            row = _reach_unreferenced(sheet, chunk, row, extent)
        if any(mark in chunk for mark in SUSPECT_MARKS):
            unreadable.update(_unreadable_cells(sheet, chunk))
    return unreadable


def _far_cells(sheet: str, chunk: bytes) -> Iterator[Place]:
    """The widest filled cell, if one lies past column Z, and the deepest."""
    tail = FILLED.findall(chunk[-4096:])
    filled = FILLED.findall(chunk) if not tail or WIDE.search(chunk) else tail
    if filled:
        for cell in (max(filled, key=lambda c: (len(c[0]), c[0])), max(filled, key=lambda c: int(c[1]))):
            yield Place.named(sheet, b"".join(cell).decode())


def _reach_unreferenced(sheet: str, chunk: bytes, row: int, extent: Extent) -> int:
    """Some programs write no cell references, so rows and cells are counted. Returns the last row."""
    for attributes, content in ROW.findall(chunk):
        row = int(number[1]) if (number := ROW_NUMBER.search(attributes)) else row + 1
        if b"v>" in content or b"is>" in content:
            extent.reach(Place(sheet, row, len(CELL_START.findall(content)) - 1))
    return row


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
