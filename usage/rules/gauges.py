"""How much of a limit is used, and when it runs out."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property
from math import ceil
from typing import NamedTuple

from masterfile.rules.shares import period_of
from masterfile.rules.ulpdt import UNITS, Granularity, Limit, LimitType
from ulr_portal.trade_dates import DAY, add_months, month_end
from usage.rules.hours import hours_in
from usage.rules.operation import Balance
from usage.rules.tallies import Tally

THRESHOLDS = (80, 90, 100)
BALANCE_FIELDS = {"START": "starts", "RUNHOURS": "run_hours", "ENERGY": "mwh"}


class Step(NamedTuple):
    """The use over some days of one month."""

    first_day: date
    last_day: date
    amount: Decimal
    known_hours: int


@dataclass
class Ledger:
    """One resource's recorded use."""

    tallies: list[tuple[date, date, Tally]] = field(default_factory=list)
    balances: list[Balance] = field(default_factory=list)
    implied_starts: Mapping[str, int] | None = None

    def steps(self, use_limit_type: str, config_id: str) -> list[Step]:
        """A balance stands in for any hours on the days that it covers."""
        name = BALANCE_FIELDS[use_limit_type]
        typed = {
            b.month: Step(b.month, b.through, getattr(b, name), hours_in(b.month, b.through))
            for b in self.balances
            if b.config_id == config_id and getattr(b, name) is not None
        }
        if not config_id:
            typed = self._of_configurations(name) | typed
        metered = (
            Step(first, last, tally.amount(use_limit_type, config_id, self.implied_starts), tally.known_hours)
            for first, last, tally in self.tallies
            if (balance := typed.get(first.replace(day=1))) is None or first > balance.last_day
        )
        return sorted([*typed.values(), *metered])

    def _of_configurations(self, name: str) -> dict[date, Step]:
        """Their balances add up to the plant's, on days that have no hours on file."""
        months: dict[date, Step] = {}
        for b in sorted(self.balances, key=lambda b: b.through):
            if b.config_id and (amount := getattr(b, name)) is not None:
                amount += months[b.month].amount if b.month in months else 0
                months[b.month] = Step(b.month, b.through, amount, hours_in(b.month, b.through))
        return {
            month: step
            for month, step in months.items()
            if not any(month <= first <= step.last_day for first, *_ in self.tallies)
        }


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

    @property
    def missing_hours(self) -> int:
        """The period's gaps, up to the end of yesterday."""
        known = sum(step.known_hours for step in self.steps if step.last_day < self.day)
        return max(0, hours_in(self.first_day, self.day - DAY) - known)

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
