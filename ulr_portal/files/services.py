import hashlib
import re
import uuid

from django.core.files.base import ContentFile, File

from ulr_portal.files.models import StoredFile
from ulr_portal.refusals import InvalidError
from ulr_portal.sheets.book import Book
from ulr_portal.sheets.limits import MB, Limits
from ulr_portal.sheets.values import tidy


def store_template(upload: File | Book, name: str = "Rows entered in the portal") -> StoredFile:
    if isinstance(upload, Book):
        return _store(ContentFile(upload.dump()), name, is_cells=True)
    return _store_upload(upload, Limits.configured().template_mb)


def store_edit(book: Book, original: StoredFile) -> StoredFile:
    return store_template(book, original.name if original.is_cells else f"Edited {original.name}")


def template_bytes(upload: File) -> bytes:
    """For a file that is read at once: no more of it than is needed to tell that it is too large."""
    return bytes(upload.read(Limits.configured().template_mb * MB + 1))


def store_document(upload: File) -> StoredFile:
    return _store_upload(upload, Limits.configured().document_mb)


def refuse_size(size: int, most_mb: int) -> None:
    if size > most_mb * MB:
        message = f"The file is larger than {most_mb} MB. Split it into smaller files."
        raise InvalidError("file-too-large", message, "file")


def _store_upload(upload: File, most_mb: int) -> StoredFile:
    refuse_size(upload.size, most_mb)
    return _store(upload, re.sub(r"[/\\]", "_", tidy(upload.name or "")) or "file")


def _store(content: File, name: str, *, is_cells: bool = False) -> StoredFile:
    digest = hashlib.sha256()
    for chunk in content.chunks():
        digest.update(chunk)
    stored = StoredFile(name=name[-200:], size=content.size, sha256=digest.hexdigest(), is_cells=is_cells)
    key = uuid.uuid4().hex
    stored.content.save(f"{key[:2]}/{key}", content)
    return stored
