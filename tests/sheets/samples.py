"""Workbooks that no library here writes, and a way to read any file's rows."""

import io
import zipfile
from struct import pack

from masterfile.rules.checking import read_plan
from masterfile.rules.ulpdt import ULPDT
from tests.world import spots
from ulr_portal.sheets.containers import read_book
from ulr_portal.sheets.findings import UnreadableFileError

HEADER = ULPDT.header_rows[1]
ROW = [
    "SC_A",
    "RES_A",
    None,
    "START",
    "ANNUALLY",
    "01/01/2027",
    "12/31/2027",
    300,
    None,
    None,
    "CIDI ticket 1 permit",
]
LINK = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet"


def read(data):
    """The rows, and each finding's code and cell."""
    try:
        plan = read_plan(read_book(data, ULPDT.name))
    except UnreadableFileError as problem:
        return [], spots([problem.finding])
    return [line.as_dict() for line in plan.lines], spots(plan.findings)


def zipped(members):
    """A member may be a list of pieces, so that a huge one is never held whole."""
    with zipfile.ZipFile(output := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        for name, content in members.items():
            with archive.open(name, "w", force_zip64=isinstance(content, list)) as member:
                for piece in content if isinstance(content, list) else [content]:
                    member.write(piece.encode() if isinstance(piece, str) else piece)
    return output.getvalue()


def members(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def ods(rows):
    spaces = " ".join(
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text")
    )
    content = [
        f'<office:document-content {spaces}><table:table table:name="S">',
        *rows,
        "</table:table></office:document-content>",
    ]
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "",
            "content.xml": content,
        }
    )


def _record(kind, body=b""):
    def number(value):
        return bytes([value]) if value < 128 else bytes([value % 128 + 128]) + number(value // 128)

    return number(kind) + number(len(body)) + body


def _text(text):
    return pack("<I", len(text)) + text.encode("utf-16-le")


def xlsb(rows, epoch_1904=False):
    """`rows` is by row number. Bytes stand for an error's code."""
    sheet = _record(129) + _record(148, pack("<4I", 0, 1, 0, 1)) + _record(145)
    for number, cells in rows.items():
        sheet += _record(0, pack("<I", number - 1) + bytes(21))
        for column, cell in enumerate(cells):
            if cell is not None:
                kind = {str: 6, bytes: 3}.get(type(cell), 5)
                body = _text(cell) if kind == 6 else cell if kind == 3 else pack("<d", cell)
                sheet += _record(kind, pack("<II", column, 0) + body)
    book = _record(131) + _record(153, pack("<II", epoch_1904, 0) + _text("")) + _record(143)
    book += (
        _record(156, pack("<II", 0, 1) + _text("rId1") + _text("ULPDT"))
        + _record(144)
        + _record(157, bytes(26))
        + _record(132)
    )
    links = f'<Relationships><Relationship Id="rId1" Type="{LINK}" Target="worksheets/sheet1.bin"/></Relationships>'
    root = links.replace("worksheets/sheet1", "xl/workbook").replace("worksheet", "officeDocument")
    return zipped(
        {
            "_rels/.rels": root,
            "xl/workbook.bin": book,
            "xl/_rels/workbook.bin.rels": links,
            "xl/worksheets/sheet1.bin": sheet + _record(146) + _record(130),
        }
    )
