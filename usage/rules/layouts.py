"""The tables that an upload may hold. Each is known by its header."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ulr_portal.sheets.book import Book, Sheet
from ulr_portal.sheets.codes import MISSING_COLUMN, NO_ROWS
from ulr_portal.sheets.columns import Column, Kind, Layout
from ulr_portal.sheets.findings import Finding
from ulr_portal.sheets.headers import find_header, fits, header_on
from ulr_portal.sheets.tables import Table, read_table
from ulr_portal.wording import listed, quoted


def _needed(name: str, field: str, label: str, kind: Kind, help: str, **more: Any) -> Column:
    return Column(name, field, label, kind, help, required=True, **more)


RES_ID = _needed("RES_ID", "res_id", "Resource ID", Kind.ID, "Enter the resource's ID.")
CONFIG_ID = Column("CONFIG_ID", "config_id", "Configuration ID", Kind.ID, "The configuration of an MSG.")

# fmt: off
HOURLY = Layout("Operation", (
    RES_ID,
    _needed("INTERVAL_START", "interval_start", "Hour Beginning", Kind.INSTANT,
            "Enter the hour's start: Pacific time, unless it has an offset."),
    _needed("MWH", "mwh", "Energy (MWh)", Kind.NUMBER, "Enter the hour's energy. Zero or less means that it was off."),
    CONFIG_ID,
))
BALANCES = Layout("Balances", (
    RES_ID,
    _needed("MONTH", "month", "Month", Kind.TEXT, "Enter the month as MM/YYYY."),
    Column("STARTS", "starts", "Starts", Kind.NUMBER, "For an MSG, implied starts."),
    Column("RUN_HOURS", "run_hours", "Run-Hours", Kind.NUMBER, "The hours that it ran."),
    Column("MWH", "mwh", "Energy (MWh)", Kind.NUMBER, "The energy that it made."),
    Column("THROUGH", "through", "Last Day Counted", Kind.DATE, "Blank for the whole month, or up to yesterday."),
    replace(CONFIG_ID, help="For one configuration's totals. Blank for the whole plant."),
))
CEMS = Layout("CEMS", (
    _needed("ORISPL_CODE", "plant", "Facility ID", Kind.ID, "The plant's code."),
    _needed("UNITID", "unit", "UNITID", Kind.ID, "The unit's name."),
    _needed("OP_DATE", "day", "Date", Kind.DATE, "The date, in standard time."),
    _needed("OP_HOUR", "hour", "Hour", Kind.NUMBER, "The hour, from 0 to 23."),
    Column("OP_TIME", "op_time", "Operating Time", Kind.NUMBER, "The share of the hour that it ran.", needed=True),
    Column("GLOAD (MW)", "load", "Gross Load (MW)", Kind.NUMBER, needed=True, aliases=("GLOAD",)),
), warn_of_extras=False, look_alikes=("UNIT_ID",))
OASIS = Layout("OASIS prices", (
    _needed("INTERVALSTARTTIME_GMT", "start", "INTERVALSTARTTIME_GMT", Kind.GMT, "The hour's start."),
    _needed("NODE", "node", "NODE", Kind.ID, "The pricing node."),
    _needed("LMP_TYPE", "part", "LMP_TYPE", Kind.ID, "Only LMP rows are read."),
    _needed("MW", "price", "MW", Kind.NUMBER, "The price.", aliases=("PRC", "VALUE")),
), warn_of_extras=False)
GRIDSTATUS = Layout("gridstatus prices", (
    _needed("Interval Start", "start", "Interval Start", Kind.INSTANT, "The hour's start."),
    Column("Location", "node", "Node", Kind.ID),
    _needed("LMP", "price", "LMP", Kind.NUMBER, "The price."),
), warn_of_extras=False)
FORWARDS = Layout("Forwards", (
    _needed("FORWARD_MONTH", "month", "Delivery Month", Kind.TEXT, "Enter the month as MM/YYYY.",
            aliases=("MONTH", "CONTRACT_MONTH")),
    Column("GAS_FORWARD", "gas", "Gas ($/MMBtu)", Kind.NUMBER, "The month's delivered gas price.",
           needed=True, aliases=("GAS",)),
    Column("PEAK", "peak", "Peak Power ($/MWh)", Kind.NUMBER, "Optional.", aliases=("ON_PEAK",)),
    Column("OFF_PEAK", "off_peak", "Off-Peak Power ($/MWh)", Kind.NUMBER, "Optional."),
    Column("NODE", "node", "Pricing Node", Kind.ID, "Blank if the prices serve any node."),
))
CURTAILMENTS = Layout("curtailment report", (
    _needed("OUTAGE MRID", "outage", "OUTAGE MRID", Kind.ID, "The outage's number."),
    _needed("RESOURCE ID", "res_id", "RESOURCE ID", Kind.ID, "The resource's ID."),
    Column("NATURE OF WORK", "nature", "NATURE OF WORK", Kind.ID, needed=True),
    _needed("CURTAILMENT START DATE TIME", "start", "Start", Kind.DATE, "The curtailment's start."),
    Column("CURTAILMENT END DATE TIME", "end", "End", Kind.DATE, needed=True),
), warn_of_extras=False)
# fmt: on

OPERATION, PRICES = (HOURLY, BALANCES, CEMS), (OASIS, GRIDSTATUS)
KINDS = {"operation": OPERATION, "prices": PRICES, "curtailments": (CURTAILMENTS,)}


def kinds_in(book: Book, kinds: Mapping[str, Sequence[Layout]] = KINDS) -> list[str]:
    return [
        k
        for k, layouts in kinds.items()
        if any(fits(header_on(s, x), x) for s in book.sheets for x in layouts)
    ]


def _meant_for(sheet: Sheet, layouts: Sequence[Layout]) -> Layout | None:
    """The layout that a sheet comes closest to, if it has two or more of its needed columns."""
    matches = [
        sum(column.field in header.positions for column in x.needed) if (header := header_on(sheet, x)) else 0
        for x in layouts
    ]
    return layouts[matches.index(max(matches))] if max(matches) > 1 else None


def tables_in(book: Book, layouts: Sequence[Layout], findings: list[Finding]) -> Iterator[Table]:
    """Every file must hold a table. A workbook may have other sheets too, if they look like none."""
    fitting = [(s, next((x for x in layouts if fits(header_on(s, x), x)), None)) for s in book.sheets]
    rows, answered = 0, {sheet.file for sheet, layout in fitting if layout}
    for sheet, layout in fitting:
        if layout:
            table = read_table(Book((sheet,)), layout, may_be_empty=True)
            rows += len(table.numbers)
            findings += table.findings
            yield table
        elif meant := _meant_for(sheet, layouts):
            findings += find_header(Book((sheet,)), meant)[1]
            answered.add(sheet.file)
    needs = "; or ".join(listed(column.name for column in x.needed) for x in layouts)
    for name in sorted({sheet.file for sheet in book.sheets} - answered):
        message = f"{quoted(name) if name else 'The file'} has no header that is read here."
        findings.append(MISSING_COLUMN.at(None, message, f"It needs the columns {needs}."))
    if not rows and not any(finding.is_error for finding in findings):
        findings.append(NO_ROWS.at(None, "The file has a header and no rows.", "Fill in at least one row."))
