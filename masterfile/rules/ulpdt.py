"""The Use Limit Plan Data Template: its columns, and its rows as read."""

import re
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from enum import StrEnum
from functools import lru_cache
from itertools import repeat
from typing import Any, NamedTuple

from masterfile.rules import codes
from masterfile.rules.spans import Span
from ulr_portal.sheets.book import Book, Cell, Sheet
from ulr_portal.sheets.columns import Column, Kind, Layout
from ulr_portal.sheets.findings import Place
from ulr_portal.sheets.headers import Header
from ulr_portal.sheets.tables import Table
from ulr_portal.wording import grouped, plain


class LimitType(StrEnum):
    START = "START"
    RUNHOURS = "RUNHOURS"
    ENERGY = "ENERGY"
    OTHER = "OTHER"


class Granularity(StrEnum):
    DAILY = "DAILY"
    MONTHLY = "MONTHLY"
    ANNUALLY = "ANNUALLY"
    ROLL_12 = "ROLL_12"
    OTHER = "OTHER"


UNITS = {"START": "starts", "RUNHOURS": "run-hours", "ENERGY": "MWh", "OTHER": "uses"}
PERIODS = {
    "DAILY": "a day",
    "MONTHLY": "a month",
    "ANNUALLY": "a year",
    "ROLL_12": "in any twelve months",
    "OTHER": "in the period",
}
DOC_NAME_LENGTH = 500

# fmt: off
ULPDT = Layout("ULPDT", (
    Column("SC_ID", "sc_id", "SC ID", Kind.ID, required=True,
           help="Enter the ID of the SC that has the resource when the plan starts."),
    Column("RES_ID", "res_id", "Resource ID", Kind.ID, required=True,
           help="Enter the resource's ID in the Master File."),
    Column("CONFIG_ID", "config_id", "Configuration ID", Kind.ID, aliases=("CONFIG", "CONFIGURATION"),
           help="For one configuration of an MSG. Leave blank for the whole plant."),
    Column("USE_LIMIT_TYPE", "use_limit_type", "Use Limit Type", Kind.CHOICE, required=True,
           choices=tuple(LimitType), unknown=codes.UNKNOWN_TYPE,
           synonyms={"RUNHOUR": LimitType.RUNHOURS, "OUTPUT": LimitType.ENERGY},
           help="Choose what is counted: START, RUNHOURS, ENERGY in MWh, or OTHER."),
    Column("GRANULARITY", "granularity", "Granularity", Kind.CHOICE, required=True,
           choices=tuple(Granularity), unknown=codes.UNKNOWN_GRANULARITY,
           synonyms={"ANNUAL": Granularity.ANNUALLY},
           help="Choose the period: DAILY, MONTHLY, ANNUALLY, ROLL_12, or OTHER for the whole range."),
    Column("PLAN_STRT_DT_TM", "start", "Effective Start Date", Kind.DATE, required=True,
           aliases=("PLAN_START_DT_TM", "EFFECTIVE_STRT_DT_TM", "START"),
           help="Enter the first day as MM/DD/YYYY: the first of a month, unless DAILY."),
    Column("PLAN_END_DT_TM", "end", "Effective End Date", Kind.DATE, required=True,
           aliases=("EFFECTIVE_END_DT_TM", "END"),
           help="Enter the last day as MM/DD/YYYY: the last of a month, unless DAILY."),
    Column("LIMITATION", "limitation", "Limitation Number", Kind.NUMBER, needed=True,
           help="The most allowed per period. Blank only for a dynamic value that is not yet known."),
    Column("MIN_USE_LIMIT", "min_use_limit", "Minimum Capacity Level", Kind.NUMBER,
           help="The PMin in MW at which the limit applies. May be blank."),
    Column("MAX_USE_LIMIT", "max_use_limit", "Maximum Capacity Level", Kind.NUMBER,
           help="The PMax in MW at which the limit applies. May be blank."),
    Column("DOC_NAME", "doc_name", "Documentation Name", Kind.TEXT, required=True, max_length=DOC_NAME_LENGTH,
           help='Name the ticket, document and page, as in "CIDI ticket 10000001 air permit, page 10".'),
))
# fmt: on

TICKET_REFERENCE = re.compile(r"\bCIDI\s*(?:ticket\s*#?|#)\s*(\d{1,18})(?!\d)", re.IGNORECASE | re.ASCII)


@lru_cache(maxsize=4096)
def cited_ticket(doc_name: str) -> int | None:
    match = TICKET_REFERENCE.search(doc_name)
    return int(match[1]) if match else None


@lru_cache(maxsize=4096)
def citing(doc_name: str, ticket: int) -> str:
    """A document name that cites the ticket in the form that the guidebook demands."""
    reference = f"CIDI ticket {ticket}"
    text, replaced = TICKET_REFERENCE.subn(reference, doc_name)
    if not replaced or len(text) > DOC_NAME_LENGTH:
        text = f"{reference} {TICKET_REFERENCE.sub('', doc_name)}"
    return text[:DOC_NAME_LENGTH].strip()


class LimitKey(NamedTuple):
    """What makes rows one limitation."""

    res_id: str
    config_id: str
    use_limit_type: str
    granularity: str

    def __str__(self) -> str:
        return " ".join(part for part in self if part)

    @property
    def name(self) -> str:
        """The limitation, without its resource."""
        return " ".join(part for part in self[1:] if part)


def in_words(value: Decimal | None, use_limit_type: str, granularity: str) -> str:
    unit, period = UNITS[use_limit_type], PERIODS[granularity]
    if value is None:
        return f"{unit} {period}, value to come"
    return f"{grouped(value)} {unit.removesuffix('s') if value == 1 else unit} {period}"


class Limit(NamedTuple):
    """A complete row. The fields are the template's columns, in order."""

    sc_id: str
    res_id: str
    config_id: str
    use_limit_type: str
    granularity: str
    start: date
    end: date
    limitation: Decimal | None
    min_use_limit: Decimal | None
    max_use_limit: Decimal | None
    doc_name: str

    @property
    def key(self) -> LimitKey:
        return LimitKey._make(self[1:5])

    @property
    def words(self) -> str:
        return in_words(self.limitation, self.use_limit_type, self.granularity)

    @property
    def days(self) -> Span:
        return Span(self.start, self.end)

    def overlaps(self, other: "Limit") -> bool:
        return self.start <= other.end and other.start <= self.end

    def cells(self) -> list[Cell]:
        return list(self)

    def as_dict(self) -> dict[str, Any]:
        return _as_dict(self)

    @classmethod
    def from_dict(cls, row: Mapping[str, Any]) -> "Limit":
        readers: dict[Kind, Any] = {Kind.DATE: date.fromisoformat, Kind.NUMBER: Decimal}
        values = {c.field: row[c.field] and readers.get(c.kind, str)(row[c.field]) for c in ULPDT.columns}
        values["config_id"] = row["config_id"] or ""
        return cls(**values)


class Line(NamedTuple):
    """A row as read. A value is None where its cell is blank or faulty; `faulty` tells which."""

    header: Header
    number: int
    faulty: Iterable[str]
    sc_id: str | None
    res_id: str | None
    config_id: str | None
    use_limit_type: str | None
    granularity: str | None
    start: date | None
    end: date | None
    limitation: Decimal | None
    min_use_limit: Decimal | None
    max_use_limit: Decimal | None
    doc_name: str | None

    def at(self, field: str) -> Place:
        return self.header.place(self.number, field)

    @property
    def key(self) -> LimitKey | None:
        if self.res_id and self.use_limit_type and self.granularity and "config_id" not in self.faulty:
            return LimitKey(self.res_id, self.config_id or "", self.use_limit_type, self.granularity)
        return None

    @property
    def limit(self) -> Limit | None:
        """The complete row, if every cell was read."""
        values: Any = self[6:]
        return (
            None if self.faulty else Limit(self.sc_id or "", self.res_id or "", self.config_id or "", *values)
        )

    def as_dict(self) -> dict[str, Any]:
        return _as_dict(self[3:])


def lines_of(table: Table) -> list[Line]:
    if table.header is None:
        return []
    faulty = (table.faulty.get(number, ()) for number in table.numbers)
    return list(
        map(
            Line._make, zip(repeat(table.header), table.numbers, faulty, *table.values.values(), strict=False)
        )
    )


def book_of(rows: Iterable[list[Cell]]) -> Book:
    """Rows under the template's two header rows, so that the first one is row 3."""
    cells = [["" if cell is None else cell for cell in row] for row in rows]
    return Book((Sheet(ULPDT.name, [*ULPDT.header_rows, *cells]),))


@lru_cache(maxsize=4096, typed=True)
def as_text(value: Any) -> str | None:
    if isinstance(value, Decimal):
        return plain(value)
    return None if value in (None, "") else str(value)


def _as_dict(values: Iterable[Any]) -> dict[str, Any]:
    row: dict[str, Any] = dict(zip(ULPDT.by_field, map(as_text, values), strict=True))
    row["ticket"] = cited_ticket(row["doc_name"] or "")
    return row
