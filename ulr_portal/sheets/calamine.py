"""The fast reader of xlsx and xlsb values.

It returns a blank for an error cell or an unsaved formula, and it sizes its grid by the farthest cell.
So its callers scan each sheet first, and bring the cells that it would lose.
"""

import io
import posixpath
from collections.abc import Iterable, Mapping
from xml.etree import ElementTree
from zipfile import ZipFile

from python_calamine import CalamineWorkbook

from ulr_portal.sheets.book import Book, Cell, Sheet
from ulr_portal.sheets.findings import Place


def worksheet_parts(
    archive: ZipFile, workbook: str, sheets: Iterable[tuple[str, str | None]]
) -> dict[str, str]:
    """Each worksheet's member of the archive, from its name and its link's ID. Charts are left out."""
    links = {e.get("Id"): e.attrib for e in ElementTree.fromstring(archive.read(f"xl/_rels/{workbook}.rels"))}
    return {
        name: posixpath.normpath(posixpath.join("/xl", links[link]["Target"])).lstrip("/")
        for name, link in sheets
        if links[link]["Type"].endswith("/worksheet")
    }


def read_values(
    data: bytes, names: Iterable[str], epoch_1904: bool, unreadable: Mapping[Place, Cell]
) -> Book:
    try:
        with CalamineWorkbook.from_filelike(io.BytesIO(data)) as reader:
            rows = {name: reader.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names}
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as problem:  # A panic in calamine is no Exception.
        raise ValueError(str(problem)) from problem
    book = Book(tuple(Sheet(name, cells, epoch_1904=epoch_1904) for name, cells in rows.items()))
    return book.edited(unreadable) if unreadable else book
