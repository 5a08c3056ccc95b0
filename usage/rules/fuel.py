"""Daily gas prices: read them, and turn them into each hour's fuel price."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

from ulr_portal.refusals import InvalidError
from ulr_portal.sheets.book import Book
from ulr_portal.sheets.columns import Column, Kind, Layout
from ulr_portal.sheets.findings import Finding, Place, has_errors, in_reading_order
from ulr_portal.trade_dates import DAY, us
from ulr_portal.wording import listed
from usage.rules import codes
from usage.rules.case import Case
from usage.rules.hours import first_hour
from usage.rules.layouts import tables_in
from usage.rules.prices import UNNAMED, Prices

MOST_GAS_PRICE = 2000
NO_GAS_PRICE = "no-gas-price"

# fmt: off
GAS = Layout("Gas prices", (
    Column("DATE", "day", "Trade Date", Kind.DATE, "Enter the trade date.", required=True),
    Column("GAS_PRICE", "price", "Gas Price ($/MMBtu)", Kind.NUMBER, "Enter the day's price in $/MMBtu.",
           required=True, aliases=("FUEL_PRICE", "FUEL_PRICE_USD_PER_MMBTU")),
    Column("REGION", "region", "Fuel Region", Kind.ID, "The fuel region, if the file has several.",
           aliases=("FUEL_REGION_ID",)),
), warn_of_extras=False)
# fmt: on


@dataclass
class GasFile:
    prices: dict[date, float] = field(default_factory=dict)
    """In $/MMBtu, oldest first. Empty if the file has errors. It may skip days."""
    region: str = ""
    regions: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    row_count: int = 0


@dataclass(frozen=True)
class _Row:
    day: date
    price: float
    place: Place


def read_gas(book: Book, region: str = "") -> GasFile:
    read = GasFile()
    by_region: dict[str, list[_Row]] = {}
    for table in tables_in(book, (GAS,), read.findings):
        read.row_count += len(table.numbers)
        for number, values in table.records():
            if number not in table.faulty:
                row = _Row(values["day"], float(values["price"]), table.place(number, "price"))
                by_region.setdefault(values["region"] or UNNAMED, []).append(row)
    read.regions = sorted(by_region)
    region = region.strip().upper()
    if not region and len(read.regions) == 1:
        region = read.regions[0]
    if region in by_region:
        prices = _by_day(by_region[region], read.findings)
        read.region = region
        read.prices = {} if has_errors(read.findings) else prices
    elif by_region:
        read.findings.append(_which_region(region, read.regions))
    read.findings = in_reading_order(read.findings)
    return read


def _which_region(named: str, regions: list[str]) -> Finding:
    message = "The gas prices are for several regions. Which one?"
    if named:
        message = f"There are no gas prices for {named}."
    return codes.WHICH_NODE.at(None, message, f"Name the region: {listed(regions, 'or')}.")


def _by_day(rows: list[_Row], findings: list[Finding]) -> dict[date, float]:
    firsts: dict[date, _Row] = {}
    for row in rows:
        if abs(row.price) > MOST_GAS_PRICE:
            findings.append(codes.OUT_OF_RANGE.at(row.place, f"The price is {row.price:,}.", "Use $/MMBtu."))
        first = firsts.setdefault(row.day, row)
        if first.price != row.price:
            where = f"{first.place.sheet}!{first.place.cell}"
            message = f"{us(row.day)} is {first.price} at {where}, and {row.price} here."
            findings.append(codes.CONFLICTING_HOUR.at(row.place, message, "Remove one of the rows."))
    return {day: firsts[day].price for day in sorted(firsts)}


def hourly_fuel(case: Case, prices: Prices, gas: Mapping[date, float]) -> list[float]:
    """Each hour's price of one MMBtu: its trade date's gas price, plus greenhouse gas."""
    hourly: list[float] = []
    day = prices.first_day
    while day <= prices.last_day:
        if day not in gas:
            message = f"The unit burns fuel, and there is no gas price for {us(day)}."
            fix = f"Give a gas price for every day from {us(prices.first_day)} to {us(prices.last_day)}."
            raise InvalidError(NO_GAS_PRICE, f"{message} {fix}", "gas")
        stop = min(first_hour(day + DAY) - prices.first_hour, len(prices.values))
        hourly += [gas[day] + case.ghg_cost] * (stop - len(hourly))
        day += DAY
    return hourly
