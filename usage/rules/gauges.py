"""How much of a limit is used, and when it runs out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from math import ceil

from masterfile.rules.shares import period_of
from masterfile.rules.ulpdt import UNITS, Granularity, Limit, LimitType
from ulr_portal.trade_dates import DAY, add_months, month_end
from usage.rules.hours import hours_in
from usage.rules.ledger import BALANCE_FIELDS, Ledger, Step

__all__ = ["BALANCE_FIELDS", "THRESHOLDS", "Gauge", "Ledger", "Step"]

THRESHOLDS = (80, 90, 100)


@dataclass(frozen=True)
class Gauge:
    limit: Limit
    day: date
    first_day: date
    last_day: date
    steps: Sequence[Step]

    @classmethod
    def of(cls, limit: Limit, ledger: Ledger, day: date) -> "Gauge":
        first, last = period_of(limit.granularity, limit.start, limit.end, day)
        steps = (
            []
            if limit.use_limit_type == LimitType.OTHER
            else ledger.steps(limit.use_limit_type, limit.config_id)
        )
        return cls(limit, day, first, last, [s for s in steps if first <= s.first_day and s.last_day <= day])

    @property
    def unit(self) -> str:
        return UNITS[self.limit.use_limit_type]

    @property
    def allowed(self) -> Decimal:
        return self.limit.limitation or Decimal()

    @cached_property
    def used(self) -> Decimal | None:
        """None when nothing of the period is known."""
        return sum((step.amount for step in self.steps), Decimal()) if self.steps else None

    @property
    def remaining(self) -> Decimal | None:
        return None if self.used is None else max(self.allowed - self.used, Decimal())

    @property
    def percent(self) -> int | None:
        return None if self.used is None else int(100 * self.used / self.allowed)

    @property
    def threshold(self) -> int | None:
        return max((level for level in THRESHOLDS if (self.percent or 0) >= level), default=None)

    @property
    def known_until(self) -> date | None:
        return self.steps[-1].last_day if self.steps else None

    @cached_property
    def missing_hours(self) -> int:
        """The period's gaps, up to the end of yesterday."""
        known = sum(step.known_hours for step in self.steps) - self._hours_known_today()
        return max(0, hours_in(self.first_day, self.day - DAY) - known)

    def _hours_known_today(self) -> int:
        ending = [step for step in self.steps if step.last_day == self.day]
        if any(step.first_day < self.day for step in ending):
            # A balance ends today, and leaves no hour of its days unknown.
            return hours_in(self.day, self.day)
        return sum(step.known_hours for step in ending)

    @property
    def is_lower_bound(self) -> bool:
        """Part of the period is not on file, so more may be used, and less left, than is shown."""
        return self.used is not None and self.missing_hours > 0

    @cached_property
    def daily_pace(self) -> Decimal:
        known = sum(step.known_hours for step in self.steps)
        return 24 * (self.used or Decimal()) / known if known else Decimal()

    @cached_property
    def runs_out(self) -> date | None:
        """At the pace of the known hours. The gauge's own day if it has; None if the limit lasts its period."""
        if self.remaining is None or self.known_until is None or not self.daily_pace:
            return None
        if not self.remaining:
            return self.day
        for last, freed in self._resets():
            days = ceil((self.remaining + freed) / self.daily_pace)
            if days <= (last - self.known_until).days:
                return max(self.day, self.known_until + days * DAY)
        return None

    def _resets(self) -> Iterator[tuple[date, Decimal]]:
        """Each day up to which the allowance holds, with what has rolled out of the window by then."""
        yield self.last_day, Decimal()
        for months in range(1, 12 if self.limit.granularity == Granularity.ROLL_12 else 0):
            if (last := month_end(add_months(self.day, months))) <= self.limit.end:
                yield last, sum(self.by_month[:months], Decimal())

    @cached_property
    def by_month(self) -> list[Decimal]:
        """From the period's first month to the day's own."""
        totals = [Decimal()] * (self._month(self.day) + 1)
        for step in self.steps:
            totals[self._month(step.first_day)] += step.amount
        return totals

    def _month(self, day: date) -> int:
        return (day.year - self.first_day.year) * 12 + day.month - self.first_day.month

    @property
    def urgency(self) -> tuple[date, int, str]:
        return self.runs_out or date.max, -(-1 if self.percent is None else self.percent), self.limit.res_id
