"""Add hours up into starts, run-hours and energy."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from math import ceil
from typing import Any, Self

from masterfile.rules.implied_starts import starts_spent
from masterfile.rules.ulpdt import LimitType
from usage.rules.operation import Hour


@dataclass
class Tally:
    """Moves are kept as moves, so that each day's implied starts can be applied when they are read."""

    known_hours: int = 0
    moves: Counter[tuple[str | None, str]] = field(default_factory=Counter)
    """By where from (None for offline) and where to. A unit with no configurations moves to ""."""
    run_hours: dict[str, Decimal] = field(default_factory=dict)
    mwh: dict[str, Decimal] = field(default_factory=dict)

    def add(self, hour: Hour, before: Hour | None) -> None:
        """`before` is None after a gap, which does not count as off."""
        self.known_hours += 1
        if not hour.run_time:
            return
        config = hour.config_id
        self.run_hours[config] = self.run_hours.get(config, 0) + hour.run_time
        self.mwh[config] = self.mwh.get(config, 0) + hour.mwh
        if before and not before.run_time:
            self.moves[None, config] += 1
        elif before and before.config_id != config:
            self.moves[before.config_id, config] += 1

    def amount(
        self, use_limit_type: str, config_id: str = "", implied: Mapping[str, int] | None = None
    ) -> Decimal:
        """A move whose implied starts are not known counts once from offline, and otherwise not."""
        if use_limit_type != LimitType.START:
            totals = self.run_hours if use_limit_type == LimitType.RUNHOURS else self.mwh
            return Decimal(sum(total for config, total in totals.items() if config_id in ("", config)))
        implied, starts = implied or {}, 0
        for (source, target), count in self.moves.items():
            if config_id in ("", target):
                is_known = target in implied and (source is None or source in implied)
                starts += count * (starts_spent(implied, source, target) if is_known else source is None)
        return Decimal(starts)

    def hours_that_tell(self, use_limit_type: str, config_id: str, implied: Mapping[str, int] | None) -> int:
        """The known hours, less those that ran in no named configuration where the limit depends on which."""
        starts_differ = any(starts != 1 for starts in (implied or {}).values())
        if config_id or (use_limit_type == LimitType.START and starts_differ):
            return self.known_hours - ceil(self.run_hours.get("", 0))
        return self.known_hours

    def stored(self) -> list[Any]:
        totals = {config: [str(hours), str(self.mwh[config])] for config, hours in self.run_hours.items()}
        return [self.known_hours, [[*move, count] for move, count in self.moves.items()], totals]

    @classmethod
    def from_stored(cls, stored: list[Any]) -> Self:
        known, moves, totals = stored
        run_hours, mwh = ({config: Decimal(pair[n]) for config, pair in totals.items()} for n in (0, 1))
        return cls(
            known, Counter({(source, target): count for source, target, count in moves}), run_hours, mwh
        )


def tallies(hours: Mapping[int, Hour], period_of: Callable[[int], date]) -> dict[date, Tally]:
    found: dict[date, Tally] = {}
    for at in sorted(hours):
        period = period_of(at)
        if period not in found:
            found[period] = Tally()
        found[period].add(hours[at], hours.get(at - 1))
    return found


def together(units: Iterable[Hour]) -> Hour:
    """The CEMS units of one resource: it runs while any does."""
    run_times, energies, configs = zip(*units, strict=True)
    return Hour(max(run_times), sum(energies, Decimal()), max(configs))
