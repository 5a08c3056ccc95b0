"""Read hourly operation and opening balances."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

from ulr_portal.sheets.book import Book
from ulr_portal.sheets.codes import BAD_DATE, REQUIRED
from ulr_portal.sheets.dates import DateHabits, read_date
from ulr_portal.sheets.findings import Finding, has_errors, in_reading_order
from ulr_portal.sheets.tables import Table
from ulr_portal.trade_dates import DAY, month_end, us
from ulr_portal.wording import quoted
from usage.rules import codes
from usage.rules.hours import day_of, hour_of, hours_in, named
from usage.rules.layouts import BALANCES, CEMS, OPERATION, tables_in
from usage.rules.units import EPOCH, STANDARD_TIME, Hour, Unit
from usage.rules.unlisted import settle_unlisted

ZERO, ONE = Decimal(0), Decimal(1)


class Balance(NamedTuple):
    res_id: str
    config_id: str
    month: date
    through: date
    starts: Decimal | None
    run_hours: Decimal | None
    mwh: Decimal | None


@dataclass
class Operation:
    units: dict[str, Unit] = field(default_factory=dict)
    balances: dict[tuple[str, str, date], tuple[Balance, Table, int]] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    row_count: int = 0
    unreported: defaultdict[str, set[int]] = field(default_factory=lambda: defaultdict(set))
    """By CEMS unit, the hours with a blank OP_TIME."""


def read_operation(book: Book, now: datetime, unlisted_hours: str = "") -> Operation:
    """`unlisted_hours` is the sender's answer, if any: "off" or "unknown"."""
    read, this_hour = Operation(), hour_of(now)
    for table in tables_in(book, OPERATION, read.findings):
        read.row_count += len(table.numbers)
        add = _add_balance if table.layout is BALANCES else _add_cems if table.layout is CEMS else _add_hour
        for number, row in table.records():
            if number not in table.faulty:
                read.findings += add(read, table, number, row, this_hour)
    if not has_errors(read.findings):
        for name, unit in read.units.items():
            unit.unreported = read.unreported[name]
            read.findings += settle_unlisted(name, unit, unlisted_hours, this_hour)
    read.findings = in_reading_order(read.findings)
    return read


def _add_hour(
    read: Operation, table: Table, number: int, row: dict[str, Any], this_hour: int
) -> Iterator[Finding]:
    start = row["interval_start"]
    if start.minute or start.second:
        message = "This time is not the start of an hour."
        yield codes.NOT_HOURLY.at(
            table.place(number, "interval_start"), message, "Add the intervals up into hours."
        )
        return
    hour = Hour(ONE, row["mwh"], row["config_id"] or "") if row["mwh"] > 0 else Hour(ZERO, ZERO)
    yield from _keep(read, row["res_id"], hour_of(start), hour, table, number, this_hour)


def _add_cems(
    read: Operation, table: Table, number: int, row: dict[str, Any], this_hour: int
) -> Iterator[Finding]:
    """A blank OP_TIME is an hour that was not reported."""
    bounds = {"hour": 23, "op_time": 1, "load": 10**5}
    faults = [name for name, most in bounds.items() if not 0 <= (row[name] or 0) <= most]
    for name in faults or ["hour"] * bool(row["hour"] % 1):
        message = f"{CEMS.by_field[name].name} is {row[name]}."
        yield codes.OUT_OF_RANGE.at(
            table.place(number, name), message, f"Use a value from 0 to {bounds[name]:,}."
        )
    if faults or row["hour"] % 1:
        return
    unit_name = f"{row['plant']}:{row['unit']}"
    at = (row["day"] - EPOCH).days * 24 + int(row["hour"]) + STANDARD_TIME
    if row["op_time"] is None:
        read.unreported[unit_name].add(at)
    else:
        hour = Hour(row["op_time"], row["op_time"] * (row["load"] or ZERO))
        yield from _keep(read, unit_name, at, hour, table, number, this_hour)


def _keep(
    read: Operation, name: str, at: int, hour: Hour, table: Table, number: int, this_hour: int
) -> Iterator[Finding]:
    is_cems = table.layout is CEMS
    unit, column = read.units.get(name) or Unit(is_cems), "day" if is_cems else "interval_start"
    if at > this_hour:
        yield codes.FUTURE.at(
            table.place(number, column), f"{named(at)} is yet to come.", "Send only metered hours."
        )
    elif unit.hours.setdefault(at, hour) != hour:
        first = unit.at(column, at)
        message = f"{first.sheet}!{first.cell} gives {name} other values for {named(at)}."
        yield codes.CONFLICTING_HOUR.at(table.place(number, column), message, "Remove one of the rows.")
    else:
        read.units[name] = unit
        unit.rows.setdefault(at, (table, number))


def read_month(text: str) -> date | None:
    text = re.sub(r"^([A-Za-z]+)-(\d\d)$", r"\1 20\2", text)  # As Excel saves a month in CSV.
    text = re.sub(r"^(\d{4})[-/](\d\d?)$", r"\1-\2-1", text)
    text = re.sub(r"^(\d\d?|[A-Za-z]+)[-/ ](\d{4})$", r"\1/1/\2", text)
    day = read_date(text, DateHabits())
    return day if isinstance(day, date) and day.day == 1 else None


def _add_balance(
    read: Operation, table: Table, number: int, row: dict[str, Any], this_hour: int
) -> Iterator[Finding]:
    month, today = read_month(row["month"]), day_of(this_hour)
    if month is None:
        yield BAD_DATE.at(
            table.place(number, "month"), f"{quoted(row['month'])} is no month.", "Write it as MM/YYYY."
        )
        return
    through = row["through"] or max(month, min(month_end(month), today - DAY))
    totals = (row["starts"], row["run_hours"], row["mwh"])
    balance = Balance(row["res_id"], row["config_id"] or "", month, through, *totals)
    if faults := list(_balance_faults(balance, table, number, today)):
        yield from faults
    elif (first := read.balances.setdefault(balance[:3], (balance, table, number)))[0] != balance:
        message = f"Row {first[2]} gives other totals for this month."
        yield codes.CONFLICTING_HOUR.at(table.place(number, "month"), message, "Remove one of the rows.")


def _balance_faults(balance: Balance, table: Table, number: int, today: date) -> Iterator[Finding]:
    month, through = balance.month, balance.through
    if month > today:
        yield codes.FUTURE.at(
            table.place(number, "month"), f"{month:%B %Y} is yet to come.", "Send only past use."
        )
    elif not month <= through <= (last := min(month_end(month), today)):
        fix = f"Use a day from {us(month)} to {us(last)}."
        yield codes.OUT_OF_RANGE.at(table.place(number, "through"), f"THROUGH is {us(through)}.", fix)
    elif (balance.run_hours or 0) > (most := hours_in(month, through)):
        message = f"There are only {most} hours from {us(month)} to {us(through)}."
        yield codes.OUT_OF_RANGE.at(
            table.place(number, "run_hours"), message, "Give that month's hours alone."
        )
    totals = {name: getattr(balance, name) for name in ("starts", "run_hours", "mwh")}
    if all(total is None for total in totals.values()):
        yield REQUIRED.at(
            table.place(number, "starts"), "The row has no total.", "Give STARTS, RUN_HOURS or MWH."
        )
    for name, total in totals.items():
        if total is not None and (total < 0 or (name == "starts" and total % 1)):
            message = f"{BALANCES.by_field[name].name} is {total}."
            yield codes.OUT_OF_RANGE.at(
                table.place(number, name), message, "Use zero or more, and whole starts."
            )
