"""Corrections to single cells: those that findings offer, and those that the user types."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from ulr_portal.refusals import ConflictError, Problem, refuse_if_any
from ulr_portal.sheets.book import Book, shown
from ulr_portal.sheets.findings import Finding, Place


@dataclass(frozen=True)
class Fix:
    sheet: str
    cell: str
    before: str
    after: str
    code: str
    message: str


def offered(findings: Iterable[Finding]) -> dict[Place, Finding]:
    """The findings that have a single right answer. A cell gets one fix at a time."""
    found: dict[Place, Finding] = {}
    for finding in findings:
        if finding.replacement is not None and (place := finding.place):
            found.setdefault(place, finding)
    return found


def previews(book: Book, findings: Iterable[Finding]) -> list[Fix]:
    sheets = {sheet.name: sheet for sheet in book.sheets}
    return [
        Fix(
            p.sheet,
            p.cell,
            shown(sheets[p.sheet].cell(p.row, p.column)),
            f.replacement or "",
            f.code,
            f.message,
        )
        for p, f in offered(findings).items()
    ]


def corrected(book: Book, findings: list[Finding], cells: Mapping[Place, str] | None) -> tuple[Book, int]:
    """The book with the given cells, or with none given every offered fix, and how many cells changed."""
    if cells is None:
        cells = {place: finding.replacement or "" for place, finding in offered(findings).items()}
    marked, sheets = {finding.place for finding in findings}, {sheet.name: sheet for sheet in book.sheets}
    refuse_if_any(
        [
            Problem(
                "not-marked",
                f"{place.sheet}!{place.cell} has no finding. Upload a new file to change it.",
                "cells",
            )
            for place in cells
            if place not in marked or place.sheet not in sheets
        ]
    )
    changes = {p: text for p, text in cells.items() if text != shown(sheets[p.sheet].cell(p.row, p.column))}
    if not changes:
        raise ConflictError("nothing-to-fix", "No cell would change. Correct a marked cell first.")
    return book.edited(changes), len(changes)
