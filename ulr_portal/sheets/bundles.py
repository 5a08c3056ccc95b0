"""Hourly data, which comes large, zipped, and in many files at once."""

import io
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path, PurePosixPath

from ulr_portal.sheets import codes
from ulr_portal.sheets.book import Book, Sheet
from ulr_portal.sheets.containers import damage_as_finding, file_bytes, read_book
from ulr_portal.sheets.extents import refuse_unpacked
from ulr_portal.sheets.findings import UnreadableFileError
from ulr_portal.sheets.limits import MB, Limits

WORKBOOK_PARTS = {"[Content_Types].xml", "mimetype", "xl/workbook.xml", "xl/workbook.bin"}


def read_paths(paths: Iterable[Path]) -> Book:
    limits = Limits.configured().for_hourly_data()
    return read_bundle((path.name, file_bytes(path, limits)) for path in paths)


def read_bundle(files: Iterable[tuple[str, bytes]]) -> Book:
    """Every sheet of every file, each under a name of its own."""
    limits, size, rows = Limits.configured().for_hourly_data(), 0, 0
    sheets: dict[str, Sheet] = {}
    names: Counter[str] = Counter()
    for name, data in (member for file in files for member in _members(*file, limits)):
        names[name] += 1
        file = name if names[name] == 1 else f"{name} ({names[name]})"
        refuse_unpacked(size := size + len(data), limits)
        try:
            book = read_book(data, name, limits)
        except UnreadableFileError as problem:
            raise UnreadableFileError(replace(problem.finding, message=f"{name}: {problem}")) from problem
        for sheet in book.sheets:
            title = sheet.name if sheet.name not in sheets else f"{sheet.name} ({len(sheets) + 1})"
            sheets[title], rows = replace(sheet, name=title, file=file), rows + len(sheet.rows)
        if rows > limits.last_row:
            message = f"The files have more than {limits.rows:,} rows together."
            raise UnreadableFileError(codes.TOO_MANY_ROWS.at(None, message, "Send them in parts."))
    return Book(tuple(sheets.values()))


def _members(name: str, data: bytes, limits: Limits, depth: int = 2) -> Iterator[tuple[str, bytes]]:
    """An archive may hold archives, as a year of monthly downloads does."""
    if depth and data.startswith(b"PK\x03\x04") and len(data) <= limits.template_mb * MB:
        with damage_as_finding(), zipfile.ZipFile(io.BytesIO(data)) as archive:
            paths = {
                member: PurePosixPath(member.filename) for member in archive.infolist() if not member.is_dir()
            }
            wanted = {member: path.name for member, path in paths.items() if not path.name.startswith(".")}
            if wanted and not WORKBOOK_PARTS & set(archive.namelist()):
                refuse_unpacked(sum(member.file_size for member in wanted), limits)
                for member, inner in wanted.items():
                    yield from _members(inner, archive.read(member), limits, depth - 1)
                return
    yield name, data
