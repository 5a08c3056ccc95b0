"""A checked file as the page draws it: findings by kind, and the user's own sheet with its bad cells marked."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from django.core.paginator import Page, Paginator
from django.utils.text import slugify

from ulr_portal.files.models import CheckedFile
from ulr_portal.sheets.book import Sheet, shown
from ulr_portal.sheets.columns import Layout
from ulr_portal.sheets.findings import Finding, Place, UnreadableFileError, column_letters, has_errors
from ulr_portal.sheets.fixes import offered
from ulr_portal.sheets.headers import fits, header_on, is_header_row

PAGE_SIZE = 50
WHOLE_SHEET_ROWS = 120
USUAL_COLUMNS = 30
LONGEST_TEXT = 600
GROUPED_FROM = 9
MOST_DRAWN_ROWS = 100_000


@dataclass(frozen=True)
class GridCell:
    place: Place
    text: str
    findings: list[Finding]

    @property
    def severity(self) -> str:
        return "error" if has_errors(self.findings) else "warning" if self.findings else ""

    @property
    def is_editable(self) -> bool:
        """An input would cut a very long text short, and would drop a line break."""
        return len(self.text) < LONGEST_TEXT and "\n" not in self.text

    @property
    def size(self) -> int:
        return min(max(len(self.text), 8), 36)

    @property
    def anchor(self) -> str:
        return anchor(self.place)


@dataclass(frozen=True)
class GridRow:
    number: int
    cells: list[GridCell]
    is_header: bool
    is_data: bool


@dataclass(frozen=True)
class Grid:
    name: str
    letters: list[str]
    rows: list[GridRow]
    is_whole: bool


@dataclass(frozen=True)
class Report:
    kinds: list[tuple[Finding, int]]
    """The first finding of each kind, and their count, errors first."""
    fixable: int
    code: str
    findings: Page[Any]
    grids: list[Grid]
    row_page: Page[Any] | None
    """Set when a long sheet has no marked cell, and is paged by row."""

    @property
    def is_grouped(self) -> bool:
        return sum(count for _, count in self.kinds) >= GROUPED_FROM

    @property
    def has_marked_cells(self) -> bool:
        return any(cell.findings for grid in self.grids for row in grid.rows for cell in row.cells)

    @property
    def entries(self) -> list[tuple[Finding, str]]:
        return [(f, anchor(f.place) if f.place and self.grids else "") for f in self.findings]


def anchor(place: Place) -> str:
    return f"{slugify(place.sheet)}-{place.cell}"


def report_on(
    checked: CheckedFile, layouts: Iterable[Layout], query: Mapping[str, Any], *, marked_only: bool = False
) -> Report:
    """With `marked_only`, a sheet is drawn only for the findings on it, and a very long file not at all."""
    findings = sorted(checked.finding_list(), key=lambda finding: not finding.is_error)
    by_kind = defaultdict(list)
    for finding in findings:
        by_kind[finding.code].append(finding)
    kinds = [(found[0], len(found)) for found in by_kind.values()]
    if len(findings) >= GROUPED_FROM:
        findings = [finding for found in by_kind.values() for finding in found]
    code = query["code"] if query.get("code") in by_kind else ""
    page = Paginator(by_kind[code] if code else findings, PAGE_SIZE).get_page(query.get("page"))
    by_place: defaultdict[Place, list[Finding]] = defaultdict(list)
    listed = {(place.sheet, place.row) for finding in page if (place := finding.place)}
    for finding in findings:
        if place := finding.place:
            by_place[place].append(finding)
    try:
        sheets = (
            ()
            if marked_only and (not listed or checked.row_count > MOST_DRAWN_ROWS)
            else checked.book().sheets
        )
    except UnreadableFileError:
        sheets = ()

    grids, row_page, layouts = [], None, list(layouts)
    for sheet in sheets:
        headers = [(header, layout) for layout in layouts if (header := header_on(sheet, layout))]
        fitting = [(header, layout) for header, layout in headers if fits(header, layout)]
        marked = {row for name, row in listed if name == sheet.name}
        if not marked and (marked_only or not (fitting or len(sheets) == 1)):
            continue
        header, layout = max(
            fitting or headers, key=lambda pair: len(pair[0].positions), default=(None, layouts[0])
        )
        numbers: Iterable[int] = range(1, len(sheet.rows) + 1)
        if len(sheet.rows) > WHOLE_SHEET_ROWS:
            if not listed:
                row_page = Paginator(range(1, len(sheet.rows) + 1), PAGE_SIZE * 2).get_page(query.get("rows"))
            numbers = sorted({*(row_page or marked), *([header.row] if header else [])})
        grids.append(_grid(sheet, layout, header.row if header else len(sheet.rows), numbers, by_place))
    return Report(kinds, len(offered(findings)), code, page, grids, row_page)


def _grid(
    sheet: Sheet,
    layout: Layout,
    header_row: int,
    numbers: Iterable[int],
    by_place: Mapping[Place, list[Finding]],
) -> Grid:
    filled = [
        number for number in numbers if any(cell != "" for cell in sheet.rows[number - 1][:USUAL_COLUMNS])
    ]
    marked = {place for place in by_place if place.sheet == sheet.name}
    width = max((len(sheet.rows[number - 1]) for number in filled), default=0)
    columns = sorted({*range(min(width, USUAL_COLUMNS)), *(place.column for place in marked)})
    rows = []
    for number in filled:
        places = [Place(sheet.name, number, column) for column in columns]
        cells = [
            GridCell(p, shown(sheet.cell(number, p.column))[:LONGEST_TEXT], by_place.get(p, []))
            for p in places
        ]
        is_header = is_header_row(sheet.rows[number - 1], layout)
        rows.append(GridRow(number, cells, is_header, number > header_row and not is_header))
    return Grid(sheet.name, list(map(column_letters, columns)), rows, len(sheet.rows) <= WHOLE_SHEET_ROWS)
