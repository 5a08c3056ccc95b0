"""Hourly prices: read them, and replay a past year over a future horizon."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import pairwise

from ulr_portal.refusals import InvalidError
from ulr_portal.sheets.book import Book
from ulr_portal.sheets.codes import NO_ROWS
from ulr_portal.sheets.findings import Finding, Severity, has_errors, in_reading_order
from ulr_portal.sheets.tables import Table
from ulr_portal.trade_dates import DAY, add_years, us
from ulr_portal.wording import counted, listed
from usage.rules import codes
from usage.rules.hours import day_of, first_hour, hour_of, local, named
from usage.rules.layouts import PRICES, tables_in

MOST_PRICE = 100_000
UNNAMED = "UNNAMED"


@dataclass(frozen=True)
class Prices:
    node: str
    first_hour: int
    values: Sequence[float]

    @property
    def first_day(self) -> date:
        return day_of(self.first_hour)

    @property
    def last_day(self) -> date:
        return day_of(self.first_hour + len(self.values) - 1)

    def on(self, day: date) -> dict[int, float]:
        """By hour, for a day that is whole. Otherwise empty."""
        hours = range(first_hour(day), first_hour(day + DAY))
        is_whole = hours[0] >= self.first_hour and hours[-1] < self.first_hour + len(self.values)
        return {hour: self.values[hour - self.first_hour] for hour in hours} if is_whole else {}


@dataclass
class PriceFile:
    prices: Prices | None = None
    nodes: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    row_count: int = 0


def read_prices(book: Book, node: str = "") -> PriceFile:
    read = PriceFile()
    by_node: dict[str, list[tuple[Table, int, int]]] = {}
    for table in tables_in(book, PRICES, read.findings):
        read.row_count += len(table.numbers)
        parts = table.values.get("part") or ["LMP"] * len(table.numbers)
        for index, (number, part) in enumerate(zip(table.numbers, parts, strict=True)):
            if part == "LMP" and number not in table.faulty:
                by_node.setdefault(table.values["node"][index] or UNNAMED, []).append((table, number, index))
    read.nodes = sorted(by_node)
    node = node.strip().upper() or (read.nodes[0] if len(read.nodes) == 1 else "")
    if node in by_node:
        prices = _series(node, by_node[node], read.findings)
        read.prices = None if has_errors(read.findings) else prices
    elif by_node:
        message = (
            f"There are no prices for {node}." if node else "The prices are for several nodes. Which one?"
        )
        read.findings.append(
            codes.WHICH_NODE.at(None, message, f"Name the node: {listed(read.nodes, 'or')}.")
        )
    elif not has_errors(read.findings):
        read.findings.append(
            NO_ROWS.at(None, "No row has the LMP_TYPE LMP.", "Download the PRC_LMP report whole.")
        )
    read.findings = in_reading_order(read.findings)
    return read


def _series(node: str, rows: list[tuple[Table, int, int]], findings: list[Finding]) -> Prices:
    values: dict[int, tuple[float, Table, int]] = {}
    for table, number, index in rows:
        start, price = table.values["start"][index], float(table.values["price"][index])
        if start.minute or start.second:
            findings.append(
                codes.NOT_HOURLY.at(
                    table.place(number, "start"), "These prices are not hourly.", "Use day-ahead prices."
                )
            )
            break
        if abs(price) > MOST_PRICE:
            findings.append(
                codes.OUT_OF_RANGE.at(table.place(number, "price"), f"The price is {price:,}.", "Use $/MWh.")
            )
        if (first := values.setdefault(hour_of(start), (price, table, number)))[0] != price:
            place = first[1].place(first[2], "price")
            message = (
                f"{named(hour_of(start))} is {first[0]} at {place.sheet}!{place.cell}, and {price} here."
            )
            findings.append(
                codes.CONFLICTING_HOUR.at(table.place(number, "price"), message, "Remove one of the rows.")
            )
    hours = sorted(values)
    for last, then in pairwise([] if has_errors(findings) else hours):
        if then - last > 1:
            _, table, number = values[then]
            message = f"There is no price for {counted(then - last - 1, 'hour')} from {named(last + 1)}."
            findings.append(
                codes.GAP.at(table.place(number, "start"), message, "Add them.", severity=Severity.ERROR)
            )
    return Prices(node, min(hours, default=0), [values[hour][0] for hour in hours])


def replay(past: Prices, first_day: date, last_day: date, factors: Mapping[int, float]) -> Prices:
    """A day that has no prices takes those of the nearest same weekday in another year. `factors` is by month."""
    values = []
    for offset in range((last_day - first_day).days + 1):
        day = first_day + offset * DAY
        source = next(filter(None, map(past.on, _stand_ins(past, day))), None)
        if source is None:
            message = f"No day from {us(past.first_day)} to {us(past.last_day)} can stand for {us(day)}."
            raise InvalidError("prices-too-short", f"{message} Upload a whole year.", "prices")
        by_clock = {local(hour).hour: price for hour, price in source.items()}
        for hour in range(first_hour(day), first_hour(day + DAY)):
            price = source[hour] if hour in source else by_clock.get(local(hour).hour, by_clock[1])
            values.append(round(price * factors.get(day.month, 1), 5))
    return Prices(past.node, first_hour(first_day), values)


def _stand_ins(past: Prices, day: date) -> Iterator[date]:
    yield day
    for weeks in ((0,), (1, -1)):
        for year in range(past.last_day.year + 1, past.first_day.year - 2, -1):
            same_date = add_years(day, year - day.year)
            nearest = same_date + ((day.weekday() - same_date.weekday() + 3) % 7 - 3) * DAY
            yield from (nearest + 7 * week * DAY for week in weeks)
