"""Monthly forward prices of gas and power."""

from dataclasses import dataclass, field
from datetime import date
from typing import Any

from ulr_portal.sheets.book import Book
from ulr_portal.sheets.codes import BAD_DATE, REQUIRED
from ulr_portal.sheets.findings import Finding, in_reading_order
from ulr_portal.sheets.tables import Table
from ulr_portal.wording import grouped, quoted
from usage.rules import codes
from usage.rules.layouts import FORWARDS, tables_in
from usage.rules.operation import read_month

MOST_GAS_PRICE = 500
MOST_POWER_PRICE = 10_000


@dataclass(frozen=True)
class Forward:
    """One month's prices. Gas is in dollars per MMBtu, and power in dollars per MWh."""

    gas: float | None = None
    peak: float | None = None
    off_peak: float | None = None


@dataclass
class ForwardFile:
    curves: dict[str, dict[date, Forward]] = field(default_factory=dict)
    """By node, then by month. The node is empty for prices that serve any."""
    findings: list[Finding] = field(default_factory=list)
    row_count: int = 0


def read_forwards(book: Book) -> ForwardFile:
    read = ForwardFile()
    for table in tables_in(book, (FORWARDS,), read.findings):
        read.row_count += len(table.numbers)
        for number, row in table.records():
            if number not in table.faulty and (finding := _add(read, table, number, row)):
                read.findings.append(finding)
    read.findings = in_reading_order(read.findings)
    return read


def _add(read: ForwardFile, table: Table, number: int, row: dict[str, Any]) -> Finding | None:
    month = read_month(row["month"])
    if month is None:
        message = f"{quoted(row['month'])} is no month."
        return BAD_DATE.at(table.place(number, "month"), message, "Write it as MM/YYYY.")
    if row["gas"] is None and row["peak"] is None and row["off_peak"] is None:
        return REQUIRED.at(
            table.place(number, "gas"), "This month has no price.", "Give one, or remove the row."
        )
    if row["gas"] is not None and not 0 < row["gas"] <= MOST_GAS_PRICE:
        message = f"The gas price is {grouped(row['gas'])}."
        return codes.OUT_OF_RANGE.at(
            table.place(number, "gas"), message, "Use dollars per MMBtu, above zero."
        )
    for name in ("peak", "off_peak"):
        if row[name] is not None and abs(row[name]) > MOST_POWER_PRICE:
            message = f"The power price is {grouped(row[name])}."
            return codes.OUT_OF_RANGE.at(table.place(number, name), message, "Use dollars per MWh.")
    forward = Forward(
        *(None if row[name] is None else float(row[name]) for name in ("gas", "peak", "off_peak"))
    )
    if read.curves.setdefault(row["node"] or "", {}).setdefault(month, forward) != forward:
        message = f"{month:%B %Y} is given above with other prices."
        return codes.CONFLICTING_HOUR.at(table.place(number, "month"), message, "Remove one of the rows.")
    return None
