"""Tell what a file is from its content, and read it."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ulr_portal.sheets import codes
from ulr_portal.sheets.book import Book
from ulr_portal.sheets.delimited import read_delimited
from ulr_portal.sheets.extents import refuse_unpacked
from ulr_portal.sheets.findings import UnreadableFileError
from ulr_portal.sheets.limits import MB, Limits
from ulr_portal.sheets.ods import read_ods
from ulr_portal.sheets.xlsb import read_xlsb
from ulr_portal.sheets.xlsx import read_xlsx

SAVE_AGAIN = "Save the table as an Excel workbook (.xlsx) or as CSV, and use that file."
OTHER_FILES = {
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"GIF8": "a picture",
    b"\x1f\x8b": "a gzip archive",
    b"<?xml": "an XML file",
    b"<html": "a web page",
    b"<!DOCTYPE": "a web page",
    b"{\\rtf": "a word-processor document",
}
COMPOUND_FILE = b"\xd0\xcf\x11\xe0"


def read_path(path: Path, text_sheet: str, limits: Limits | None = None) -> Book:
    return read_book(file_bytes(path, limits), text_sheet, limits)


def file_bytes(path: Path, limits: Limits | None = None) -> bytes:
    """No more of the file than is needed to tell that it is too large."""
    try:
        with path.open("rb") as file:
            return file.read((limits or Limits.configured()).template_mb * MB + 1)
    except OSError as problem:
        raise _unreadable(f"{path} cannot be opened: {problem.strerror}.", "Check the path.") from problem


def read_book(data: bytes, text_sheet: str, limits: Limits | None = None) -> Book:
    """Read any supported file. A text file's one sheet is named `text_sheet`."""
    limits = limits or Limits.configured()
    if len(data) > limits.template_mb * MB:
        message = f"The file is larger than {limits.template_mb} MB."
        raise UnreadableFileError(codes.FILE_TOO_LARGE.at(None, message, "Split it into smaller files."))
    if not data.strip():
        raise _unreadable("The file is empty.", "Fill in the template, save it, and use that file.")
    if data.startswith(b"PK\x03\x04"):
        return _read_archive(data, limits)
    if data.startswith(COMPOUND_FILE):
        return _read_compound_file(data, limits)
    for mark, kind in OTHER_FILES.items():
        if data.startswith(mark):
            raise _unreadable(f"This is {kind}, not a spreadsheet.", SAVE_AGAIN)
    return Book((read_delimited(data, text_sheet, limits),))


@contextmanager
def damage_as_finding() -> Iterator[None]:
    """Parsers fail on a damaged file in more ways than they document."""
    try:
        yield
    except UnreadableFileError:
        raise
    except Exception as problem:
        if "encrypted" in str(problem):
            raise _locked() from problem
        raise _unreadable("The file is damaged or cut short.", SAVE_AGAIN) from problem


def _read_archive(data: bytes, limits: Limits) -> Book:
    with damage_as_finding(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = archive.namelist()
        refuse_unpacked(sum(member.file_size for member in archive.infolist()), limits)
        if "xl/workbook.xml" in names:
            return read_xlsx(data, archive, limits)
        if "xl/workbook.bin" in names:
            return read_xlsb(data, archive, limits)
        if "mimetype" not in names or b"opendocument.spreadsheet" not in archive.read("mimetype"):
            raise _unreadable("This is a zip archive or a document, not a workbook.", SAVE_AGAIN)
        if "encrypted-package" in names or b"encryption-data" in archive.read("META-INF/manifest.xml"):
            raise _locked()
        return read_ods(archive, limits)


def _read_compound_file(data: bytes, limits: Limits) -> Book:
    from ulr_portal.sheets.xls import read_xls  # Slow to import, and seldom needed.

    if "EncryptedPackage".encode("utf-16-le") in data:
        raise _locked()
    if "WordDocument".encode("utf-16-le") in data and "Workbook".encode("utf-16-le") not in data:
        raise _unreadable("This is a word-processor document, not a spreadsheet.", SAVE_AGAIN)
    with damage_as_finding():
        return read_xls(data, limits)


def _locked() -> UnreadableFileError:
    return _unreadable("The file is protected by a password.", "Save a copy with no password.")


def _unreadable(message: str, fix: str) -> UnreadableFileError:
    return UnreadableFileError(codes.UNREADABLE_FILE.at(None, message, fix))
