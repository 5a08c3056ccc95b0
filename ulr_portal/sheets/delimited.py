"""CSV and TSV, in the encodings and dialects that spreadsheets save."""

import codecs
import csv
import re
from itertools import islice
from sys import intern

from ulr_portal.sheets import codes
from ulr_portal.sheets.book import Sheet
from ulr_portal.sheets.findings import Place, UnreadableFileError
from ulr_portal.sheets.limits import Limits

DELIMITERS = ",;\t|"
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
NOT_WESTERN = re.compile(
    rb"\A\xef\xbb\xbf|[\xc2\xc3][\x80-\xbf]|\xe2\x80|([\x80-\x9f\xa1-\xff])(?!\1)[\x80-\x9f\xa1-\xff]{3}"
)
"""A piece of UTF-8, or a run of accented letters such as only another alphabet makes."""
LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")
FORMULA_START = re.compile(r"'*[=+\-@\t\r]")
"""Text that a spreadsheet would run. Exports put an apostrophe before it, and reading takes that off."""


def read_delimited(data: bytes, name: str, limits: Limits) -> Sheet:
    text = _decode(data)
    declared = re.match(r'"?sep=(.)"?[,;\t ]*(?:\r\n|\r|\n)', text, re.IGNORECASE)
    if declared and declared[1] in DELIMITERS:
        # Excel hides this line, so row 1 is the line after it.
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max(DELIMITERS, key=lambda candidate: _width(text[:50_000], candidate))
    rows = _split(text, delimiter, name, limits)
    if "'" in text:
        rows = [[c[1:] if c[:1] == "'" and FORMULA_START.match(c) else c for c in row] for row in rows]
    return Sheet(name, rows, delimiter)


def _split(text: str, delimiter: str, name: str, limits: Limits) -> list[list[str]]:
    rows: list[list[str]] = []
    cells = 0
    # Spaces after a closing quote would stop the strict reader, which is needed to notice an open quote.
    text = re.sub(rf'(?<![{delimiter}"])" +(?=[{delimiter}\r\n]|$)', '"', text) if '" ' in text else text
    lines = csv.reader(
        (line[0] for line in LINE.finditer(text)), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    try:
        for line in lines:
            while line and not line[-1]:
                line.pop()
            cells += len(line)
            if len(rows) < limits.last_row and cells <= limits.cells:
                rows.append(list(map(intern, line)))
            elif line:
                message = f"The file has more than {limits.rows:,} rows, or more cells than they may hold."
                raise UnreadableFileError(
                    codes.TOO_MANY_ROWS.at(None, message, "Split it into smaller files.")
                )
    except csv.Error as problem:
        message = f"Row {len(rows) + 1} has a quotation mark that is not closed, or text after a closing one."
        fix = 'Pair the marks, and write a mark inside a value twice ("").'
        place = Place(name, len(rows) + 1, 0)
        raise UnreadableFileError(codes.UNREADABLE_FILE.at(place, message, fix)) from problem
    return rows


def _width(sample: str, delimiter: str) -> int:
    """The most name-like fields on an early line. The header has the most under the true delimiter."""
    lines = islice((line for line in sample.splitlines() if line.strip()), 30)
    name = re.compile(r'[\s"]*[^\W\d][\w ()/*.\xa0-]*[\s"]*')
    return max(
        (sum(bool(name.fullmatch(f[:100])) for f in line.split(delimiter)) for line in lines), default=0
    )


def _decode(data: bytes) -> str:
    encodings = [encoding for mark, encoding in MARKS if data.startswith(mark)][:1]
    if not encodings and data[:200].count(0) > len(data[:200]) / 3:
        encodings = ["utf-16-le" if data[0] else "utf-16-be"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            text = data.decode(encoding).lstrip("\ufeff").rstrip("\x1a\x00")
        except UnicodeDecodeError:
            continue
        if encoding == "cp1252" and (odd := NOT_WESTERN.search(data)):
            line = len(data[: odd.end()].splitlines())
            message = f"Line {line} shows that the file mixes encodings, or is in a code page other than Windows-1252."
            raise UnreadableFileError(
                codes.UNREADABLE_FILE.at(None, message, "Save it as .xlsx or as CSV UTF-8.")
            )
        if "\x00" not in text:
            return text
    message = "The file is neither a workbook nor text in UTF-8, UTF-16 or Windows-1252."
    raise UnreadableFileError(codes.UNREADABLE_FILE.at(None, message, "Save it as .xlsx or as CSV UTF-8."))
