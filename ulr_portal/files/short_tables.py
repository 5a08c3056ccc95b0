"""A short table, typed into a grid or sent as a file or as JSON rows."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from django.core.files.base import File
from django.http import HttpRequest
from rest_framework import serializers

from ulr_portal.api.views import Input
from ulr_portal.files.api import row_field
from ulr_portal.files.services import template_bytes
from ulr_portal.refusals import InvalidError, Problem, refuse_if_any
from ulr_portal.sheets.answers import typed_book
from ulr_portal.sheets.book import Book, shown
from ulr_portal.sheets.columns import Kind, Layout
from ulr_portal.sheets.containers import read_book
from ulr_portal.sheets.findings import Finding, UnreadableFileError
from ulr_portal.sheets.tables import Table, read_table

MOST_ROWS = 200


def short_table(source: File | Book, layout: Layout) -> Table:
    """Raises InvalidError if it holds no such table."""
    try:
        book = source if isinstance(source, Book) else read_book(template_bytes(source), layout.name)
    except UnreadableFileError as problem:
        raise InvalidError(problem.finding.code, problem.finding.sentence, "file") from problem
    table = read_table(book, layout)
    refuse_if_any([Problem(f.code, f.sentence, "file") for f in table.findings if table.header is None])
    if len(table.numbers) > MOST_ROWS:
        raise InvalidError("too-many-rows", f"This table may have {MOST_ROWS} rows. Shorten it.", "file")
    return table


def posted_table(request: HttpRequest, layout: Layout) -> File | Book:
    """The file, if one was chosen, and otherwise the grid."""
    columns = [
        [text.replace("\x00", "") for text in request.POST.getlist(field)] for field in layout.by_field
    ]
    return request.FILES.get("file") or typed_book(
        layout, (row for row in zip(*columns, strict=False) if any(row))
    )


@dataclass(frozen=True)
class TypedGrid:
    headings: list[str]
    rows: list[tuple[int | None, list[dict[str, Any]]]]
    findings: Sequence[Finding]


def typed_grid(
    layout: Layout, table: Table | None, findings: Sequence[Finding] = (), spare: int = 0
) -> TypedGrid:
    """For pages/typed_grid.html, with `spare` empty rows at the end."""
    marks = {
        finding.place: finding.severity for finding in sorted(findings, key=lambda finding: finding.is_error)
    }

    def cells(number: int | None) -> Iterable[dict[str, Any]]:
        for column in layout.columns:
            cell: dict[str, Any] = {
                "column": column,
                "size": 30 if column.kind is Kind.TEXT else 8,
                "text": "",
            }
            if number and table and table.header and column.field in table.header.positions:
                place = table.place(number, column.field)
                cell |= {
                    "text": shown(table.header.sheet.cell(number, place.column)),
                    "severity": marks.get(place, ""),
                }
            yield cell

    numbers = [*(table.numbers if table else ()), *[None] * spare]
    return TypedGrid(
        [column.label for column in layout.columns], [(n, list(cells(n))) for n in numbers], findings
    )


class TableInput(Input):
    file = serializers.FileField(required=False, allow_empty_file=True)
    rows = serializers.ListField(child=serializers.DictField(), required=False, max_length=MOST_ROWS)


def sent_table(given: dict[str, Any], layout: Layout) -> File | Book:
    """From a validated `TableInput`."""
    if ("file" in given) == ("rows" in given):
        raise InvalidError("file-or-rows", "Send either a file or rows, and not both.")
    rows = map(row_field(layout)().to_internal_value, given.get("rows", ()))
    return given.get("file") or typed_book(
        layout, ([row.get(field, "") for field in layout.by_field] for row in rows)
    )
