"""A resource adequacy resource's annual use plan (tariff 40.6.4.2)."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from masterfile.rules.grdt_columns import BAD_VALUE, DUPLICATE_ROW
from masterfile.rules.renewal import a_term_later
from masterfile.rules.resources import Profile
from masterfile.rules.shares import month_shares, period_of, plant_limits
from masterfile.rules.ulpdt import Granularity, Limit, LimitType
from ulr_portal.sheets.columns import Column, Kind, Layout
from ulr_portal.sheets.findings import Finding, error, warning
from ulr_portal.sheets.tables import Table
from ulr_portal.trade_dates import month_end
from ulr_portal.wording import grouped, listed

SOURCE = "Tariff 40.6.4.2"
MONTH_MISSING = error("month-missing", SOURCE, "The use plan lacks a month")
EXCEEDS_LIMIT = warning("exceeds-limit", SOURCE, "A month or a year is planned above a registered limit")
INCONSISTENT = warning(
    "inconsistent", "Portal", "A month's energy is more than its hours or its daily limit allow"
)

# fmt: off
USE_PLAN = Layout("Use plan", (
    Column("MONTH", "month", "Month", Kind.NUMBER, "Enter the month, from 1 to 12.", required=True),
    Column("MWH", "mwh", "Energy (MWh)", Kind.NUMBER, "Enter the month's generation.", required=True),
    Column("RUN_HOURS", "run_hours", "Run-hours", Kind.NUMBER, "Enter the month's hours.", required=True),
    Column("DAILY_HOURS", "daily_hours", "Daily capability (hours)", Kind.NUMBER, "Its hours of supply a day."),
    Column("DAILY_MWH", "daily_mwh", "Daily energy limit (MWh)", Kind.NUMBER, "The most in one day."),
    Column("CONSTRAINTS", "constraints", "Constraints", Kind.TEXT, "Each, with its timeframe.", max_length=500),
))
# fmt: on
COUNTED = {"mwh": (LimitType.ENERGY, "daily_mwh"), "run_hours": (LimitType.RUNHOURS, "daily_hours")}
Months = Mapping[int, Mapping[str, Any]]


class Fault(NamedTuple):
    month: int
    field: str
    message: str


def _as_if_renewed(limits: Sequence[Limit], month: date) -> list[Limit]:
    """Of each limitation, the newest row that holds the month or would after renewals."""
    found = {}
    for limit in sorted(limits, key=lambda limit: limit.start):
        while limit.start <= limit.end < month:
            limit = a_term_later(limit)
        if limit.start <= month_end(month):
            found[limit.key] = limit
    return list(found.values())


def _holding(limits: Sequence[Limit], month: date) -> list[Limit]:
    """The month's registered rows, and for a limitation that has none, the one that a renewal would bring."""
    registered = [limit for limit in limits if limit.start <= month_end(month) and month <= limit.end]
    keys = {limit.key for limit in registered}
    return [*registered, *(limit for limit in _as_if_renewed(limits, month) if limit.key not in keys)]


def starting_rows(profile: Profile, limits: Sequence[Limit], year: int) -> Iterator[list[Any]]:
    for number in range(1, 13):
        month, days = date(year, number, 1), month_end(date(year, number, 1)).day
        known = _as_if_renewed(limits, month)
        mwh, hours = (
            min((s for s, _ in month_shares(known, kind, month)), default=None)
            for kind, _ in COUNTED.values()
        )
        if profile.pmax and hours is not None:
            mwh = min(filter(None, [mwh, hours * profile.pmax]))
        elif profile.pmax and mwh is not None:
            hours = mwh / profile.pmax
        hours = hours and min(hours, Decimal(24 * days))
        figures = [mwh, hours, hours and hours / days, mwh and mwh / days]
        yield [
            number,
            *("" if x is None else int(x) for x in figures),
            "; ".join(limit.words for limit in known)[:500],
        ]


def impossible(year: int, number: int, row: Mapping[str, Any]) -> Iterator[Fault]:
    mosts = {
        "mwh": None,
        "run_hours": 24 * month_end(date(year, number, 1)).day + (number == 11),
        "daily_hours": 24,
        "daily_mwh": None,
    }
    for field, most in mosts.items():
        if row[field] is not None and (row[field] < 0 or (most and row[field] > most)):
            yield Fault(
                number,
                field,
                f"{USE_PLAN.by_field[field].name} must be {f'from 0 to {most}' if most else 'zero or more'}.",
            )


def excesses(months: Months, limits: Sequence[Limit], year: int) -> Iterator[Fault]:
    """A longer limit is flagged once, in the month that passes it."""
    for field, (kind, daily) in COUNTED.items():
        passed = set()
        for number in sorted(months):
            month = date(year, number, 1)
            for limit, value in plant_limits(_holding(limits, month), kind, month):
                words = limit.words if limit in limits else f"{limit.words}, if that is renewed"
                first, _ = period_of(limit.granularity, limit.start, limit.end, month)
                planned = sum(
                    (row[field] for n, row in months.items() if first <= date(year, n, 1) <= month), Decimal()
                )
                is_daily = limit.granularity == Granularity.DAILY
                period = (limit, None if limit.granularity == Granularity.ROLL_12 else first)
                if is_daily and (months[number][daily] or 0) > value:
                    yield Fault(
                        number,
                        daily,
                        f"{month:%B} plans {grouped(months[number][daily])} a day, above {words}.",
                    )
                elif planned > value * (month_end(month).day if is_daily else 1) and period not in passed:
                    passed.add(period)
                    yield Fault(
                        number, field, f"By {month:%B} the plan has {grouped(planned)}, above {words}."
                    )


def inconsistencies(months: Months, pmax: Decimal | None, year: int) -> Iterator[Fault]:
    """One more hour, or one more MWh a day, is allowed for rounding."""
    for number, row in months.items():
        last, daily = month_end(date(year, number, 1)), row["daily_mwh"]
        planned = f"{last:%B} plans {grouped(row['mwh'])} MWh, more than"
        if pmax and row["mwh"] > pmax * (row["run_hours"] + 1):
            yield Fault(number, "mwh", f"{planned} {grouped(row['run_hours'])} hours at PMax give.")
        elif daily is not None and row["mwh"] > (daily + 1) * last.day:
            yield Fault(number, "mwh", f"{planned} {grouped(daily)} MWh a day give.")


def check_use_plan(table: Table, profile: Profile, limits: Sequence[Limit], year: int) -> Iterator[Finding]:
    months: dict[int, dict[str, Any]] = {}
    rows: dict[int, int] = {}
    for number, row in table.records():
        if number in table.faulty:
            continue
        if row["month"] not in range(1, 13):
            yield BAD_VALUE.at(
                table.place(number, "month"), "This is no month.", "Use a number from 1 to 12."
            )
        elif (month := int(row["month"])) in months:
            yield DUPLICATE_ROW.at(
                table.place(number, "month"), f"Row {rows[month]} has this month.", "Remove one."
            )
        else:
            months[month], rows[month] = row, number
            for fault in impossible(year, month, row):
                yield BAD_VALUE.at(table.place(number, fault.field), fault.message, "Correct the figure.")
    if not table.faulty and (lacking := [n for n in range(1, 13) if n not in months]):
        yield MONTH_MISSING.at(
            None, f"The plan lacks month {listed(lacking)}.", "Add each, with zero if it will not run."
        )
    sound = {n: row for n, row in months.items() if not any(impossible(year, n, row))}
    for fault in inconsistencies(sound if len(months) == 12 else {}, profile.pmax, year):
        yield INCONSISTENT.at(
            table.place(rows[fault.month], fault.field), fault.message, "Check the month's figures."
        )
    for fault in excesses(months, limits, year):
        yield EXCEEDS_LIMIT.at(
            table.place(rows[fault.month], fault.field), fault.message, "Plan less, or re-register the limit."
        )
