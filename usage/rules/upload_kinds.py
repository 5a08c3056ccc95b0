"""What an upload may hold. Its header tells which."""

from ulr_portal.sheets.book import Book
from usage.rules.fuel import GAS
from usage.rules.layouts import FORWARDS, KINDS, kinds_in

UPLOAD_KINDS = KINDS | {"gas": (GAS,), "forwards": (FORWARDS,)}


def kinds_of(book: Book) -> list[str]:
    return kinds_in(book, UPLOAD_KINDS)
