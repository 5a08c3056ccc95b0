"""Files as responses: always attachments, never shown in the browser."""

import io
from pathlib import PurePath

from django.http import FileResponse

from ulr_portal.files.models import CheckedFile, StoredFile
from ulr_portal.refusals import ConflictError
from ulr_portal.sheets.book import Book
from ulr_portal.sheets.findings import UnreadableFileError
from ulr_portal.sheets.marking import marked_workbook

TYPES = {
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".csv": "text/csv; charset=utf-8",
    ".zip": "application/zip",
}
BYTES = "application/octet-stream"


def attachment(content: bytes, name: str) -> FileResponse:
    content_type = TYPES.get(PurePath(name).suffix, BYTES)
    return FileResponse(io.BytesIO(content), as_attachment=True, filename=name, content_type=content_type)


def original(file: StoredFile) -> FileResponse:
    if file.is_cells:
        return attachment(marked_workbook(Book.load(file.read()), []), f"{PurePath(file.name).stem}.xlsx")
    return FileResponse(file.content.open(), as_attachment=True, filename=file.name, content_type=BYTES)


def marked(checked: CheckedFile) -> FileResponse:
    if checked.is_pending:
        raise ConflictError("still-checking", "The file is still being checked. Try again in a moment.")
    try:
        book = checked.book()
    except UnreadableFileError:
        book = Book(())
    name = f"{PurePath(checked.file.name).stem} with findings.xlsx"
    return attachment(marked_workbook(book, checked.finding_list()), name)
