"""Binary Excel workbooks: scan the records of [MS-XLSB] for what calamine would lose."""

from collections.abc import Iterator
from struct import unpack_from
from zipfile import ZipFile

from ulr_portal.sheets.book import ERROR_CODES, Book, Cell, Unreadable
from ulr_portal.sheets.calamine import read_values, worksheet_parts
from ulr_portal.sheets.extents import Extent, refuse_unpacked
from ulr_portal.sheets.findings import Place
from ulr_portal.sheets.limits import Limits

ROW, SHARED_TEXT, TEXT_ITEM, DIMENSIONS, PROPERTIES, SHEET = 0, 7, 19, 148, 153, 156
FILLED, ERRORS = range(2, 12), (3, 11)
STRINGS = "xl/sharedStrings.bin"


def read_xlsb(data: bytes, archive: ZipFile, limits: Limits) -> Book:
    epoch_1904, sheets = False, []
    for kind, body in _records(archive.read("xl/workbook.bin")):
        if kind == PROPERTIES:
            epoch_1904 = bool(body[0] & 1)
        elif kind == SHEET:
            link, end = _text(body, 8)
            sheets.append((_text(body, end)[0], link))
    parts = worksheet_parts(archive, "workbook.bin", sheets)
    strings = archive.read(STRINGS) if STRINGS in archive.namelist() else b""
    lengths = [len(body) for kind, body in _records(strings) if kind == TEXT_ITEM]
    extent, text_size = Extent(limits), 0
    unreadable: dict[Place, Cell] = {}
    for name, part in parts.items():
        row, width = 1, -1
        for kind, body in _records(archive.read(part)):
            if kind == ROW:
                row, width = unpack_from("<I", body)[0] + 1, -1
            elif kind in FILLED:
                column = unpack_from("<I", body)[0]
                if column > width:
                    extent.reach(Place(name, row, column))
                    width = extent.widest.column
                if kind in ERRORS:
                    unreadable[Place(name, row, column)] = Unreadable(ERROR_CODES.get(body[8], "#ERROR"))
                elif kind == SHARED_TEXT:
                    text_size += lengths[unpack_from("<I", body, 8)[0]]
    refuse_unpacked(text_size, limits)
    return read_values(data, parts, epoch_1904, unreadable)


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Each has its type and its length in seven-bit groups, then its body."""
    at = 0
    while at < len(data):
        kind, at = _number(data, at)
        size, at = _number(data, at)
        if at + size > len(data):
            raise ValueError("a record without an end")
        yield kind, data[at : at + size]
        at += size


def _number(data: bytes, at: int) -> tuple[int, int]:
    value = 0
    for group in range(4):
        value |= (data[at + group] & 0x7F) << 7 * group
        if data[at + group] < 0x80:
            break
    return value, at + group + 1


def _text(body: bytes, at: int) -> tuple[str, int]:
    end = at + 4 + 2 * unpack_from("<I", body, at)[0]
    return body[at + 4 : end].decode("utf-16-le"), end
