"""The hours that an upload gives one resource, or one CEMS unit."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ulr_portal.sheets.findings import Place
from ulr_portal.sheets.tables import Table
from ulr_portal.trade_dates import DAY
from usage.rules.hours import day_of, first_hour

STANDARD_TIME = 8
"""CEMS hours are read as Pacific standard time, this far behind UTC."""
EPOCH = date(1970, 1, 1)


class Hour(NamedTuple):
    run_time: Decimal
    mwh: Decimal
    config_id: str = ""


IDLE = Hour(Decimal(0), Decimal(0))


@dataclass
class Unit:
    """A resource, or a CEMS unit, with its hours and the row of each."""

    is_cems: bool
    hours: dict[int, Hour] = field(default_factory=dict)
    rows: dict[int, tuple[Table, int]] = field(default_factory=dict)
    off_spans: list[range] = field(default_factory=list)
    """The hours within which, the sender says, those that are not listed were off."""
    unreported: set[int] = field(default_factory=set)
    """Hours that are listed with no value. They are gaps, whatever the unlisted ones were."""
    is_in_question: bool = False
    """Only its running hours are listed, and the sender has not said what the others were."""

    def at(self, name: str, hour: int | None = None) -> Place:
        table, number = self.rows[min(self.rows) if hour is None else hour]
        return table.place(number, name)

    def time_cell(self, hour: int) -> Place:
        return self.at("day" if self.is_cems else "interval_start", hour)

    def day_of(self, hour: int) -> date:
        """The date that the file itself gives the hour."""
        return EPOCH + (hour - STANDARD_TIME) // 24 * DAY if self.is_cems else day_of(hour)

    def first_hour_of(self, day: date) -> int:
        return (day - EPOCH).days * 24 + STANDARD_TIME if self.is_cems else first_hour(day)

    def is_listed(self, hour: int) -> bool:
        return hour in self.hours or hour in self.unreported

    def off_hours(self) -> dict[int, Hour]:
        """The unlisted hours that the sender says were off."""
        return {at: IDLE for span in self.off_spans for at in span if not self.is_listed(at)}
