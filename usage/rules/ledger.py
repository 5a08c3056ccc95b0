"""One resource's hours and opening balances, put together so that nothing counts twice."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from usage.rules.hours import hours_in
from usage.rules.operation import Balance
from usage.rules.staging import Staging, configurations_during, implied_starts_on
from usage.rules.tallies import Tally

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
    """Each with its first and last day. None may span a change of implied starts, or a balance's last day."""
    balances: list[Balance] = field(default_factory=list)
    implied_starts: Mapping[str, int] | None = None
    """For the days of which `history` says nothing."""
    history: list[Staging] = field(default_factory=list)

    def steps(self, use_limit_type: str, config_id: str) -> list[Step]:
        """In the order in which they end. Hours always count; a balance adds only what they leave out."""
        steps = self.metered(use_limit_type, config_id)
        for total in self._totals(use_limit_type, config_id):
            counted = added_up(steps, total.first_day, total.last_day)
            unknown_hours = total.known_hours - counted.known_hours
            if unknown_hours > 0:
                rest = max(total.amount - counted.amount, Decimal())
                steps.append(Step(total.first_day, total.last_day, rest, unknown_hours))
        # The sort is stable, so the rest of a balance stays after the hours of its last day.
        return sorted(steps, key=lambda step: step.last_day)

    def metered(self, use_limit_type: str, config_id: str) -> list[Step]:
        """The use that the hours show."""
        steps = []
        for first_day, last_day, tally in self.tallies:
            implied = implied_starts_on(self.history, first_day) or self.implied_starts
            amount = tally.amount(use_limit_type, config_id, implied)
            known_hours = tally.hours_that_tell(use_limit_type, config_id, implied)
            steps.append(Step(first_day, last_day, amount, known_hours))
        return steps

    def lacking_configurations(self, use_limit_type: str, month: date, through: date) -> list[str] | None:
        """Those with no balance of the type for exactly these days. None if the plant's are not known."""
        registered = configurations_during(self.history, month, through)
        if not registered:
            return None
        given = {
            balance.config_id
            for balance, _ in self._balances_of(use_limit_type)
            if balance.month == month and balance.through == through
        }
        return sorted(registered - given)

    def _balances_of(self, use_limit_type: str) -> Iterator[tuple[Balance, Decimal]]:
        for balance in self.balances:
            amount = getattr(balance, BALANCE_FIELDS[use_limit_type])
            if amount is not None:
                yield balance, amount

    def _totals(self, use_limit_type: str, config_id: str) -> list[Step]:
        """Each runs from the first of its month. For the same days, the plant's own comes before a sum."""
        totals = [
            _total(balance.month, balance.through, amount)
            for balance, amount in self._balances_of(use_limit_type)
            if balance.config_id == config_id
        ]
        if not config_id:
            totals += self._sums_of_configurations(use_limit_type)
        return sorted(totals, key=lambda total: total.last_day)

    def _sums_of_configurations(self, use_limit_type: str) -> Iterator[Step]:
        """They make the plant's total only where every one has a balance for the same days."""
        sums: defaultdict[tuple[date, date], Decimal] = defaultdict(Decimal)
        for balance, amount in self._balances_of(use_limit_type):
            if balance.config_id:
                sums[balance.month, balance.through] += amount
        for (month, through), amount in sums.items():
            if self.lacking_configurations(use_limit_type, month, through) == []:
                yield _total(month, through, amount)


def added_up(steps: Sequence[Step], first_day: date, last_day: date) -> Step:
    """The steps that lie within the days, as one."""
    within = [step for step in steps if first_day <= step.first_day and step.last_day <= last_day]
    amount = sum((step.amount for step in within), Decimal())
    return Step(first_day, last_day, amount, sum(step.known_hours for step in within))


def _total(month: date, through: date, amount: Decimal) -> Step:
    return Step(month, through, amount, hours_in(month, through))
