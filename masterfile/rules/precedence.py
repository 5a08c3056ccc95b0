"""Which term, approved row and value holds on which days, given everything decided about one resource.

The days are always worked out afresh from the decisions. So nothing has to be undone when one is
revoked: it stops counting, and what it had replaced holds again.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum
from typing import NamedTuple

from masterfile.rules.spans import Span
from ulr_portal.trade_dates import DAY, FOREVER

Key = tuple[str, str, str]
"""One of the resource's limitations: configuration, type and granularity."""


class ChangeKind(StrEnum):
    GRANT = "grant"
    """A registration or a renewal. It replaces only the rows that its own overlap."""
    REPLACEMENT = "replacement"
    """A re-registration. Its plan is the resource's whole plan."""
    ENDING = "ending"
    RETIREMENT = "retirement"


class Closed(StrEnum):
    """Why a term is not to be renewed."""

    REVOKED = "revoked"
    REPLACED = "replaced"
    ENDED = "ended"
    RETIRED = "retired"


class Value(NamedTuple):
    """A figure that a batch filed for an approved row."""

    id: int
    first_day: date


@dataclass
class Row:
    """An approved row, with its values in the order of their filing."""

    id: int
    plan: Span
    values: list[Value] = field(default_factory=list)


@dataclass
class Change:
    """One decision about the resource's status."""

    id: int
    kind: str
    days: Span
    """From its effective day. It has an end only once it is revoked."""
    ends: Sequence[Key] = ()
    """The limitations that an ending names. None named means all."""
    terms: dict[Key, Span] = field(default_factory=dict)
    rows: dict[Key, list[Row]] = field(default_factory=dict)

    @property
    def is_revoked(self) -> bool:
        return self.days.last != FOREVER

    def onward(self, day: date) -> Span:
        return Span(day, self.days.last)

    def plan_start(self, key: Key) -> date:
        """The first day on which one of the limitation's rows can be in force."""
        effective = self.terms[key].first
        starts = [row.plan.first for row in self.rows.get(key, ()) if row.plan.last >= effective]
        return max(effective, min(starts, default=effective))


class Closure(NamedTuple):
    days: Span
    why: Closed
    drops: bool = True
    """False where the limitation goes on under the later decision."""


@dataclass(frozen=True)
class Ranked:
    """One limitation of one change, among the changes that outrank it."""

    change: Change
    key: Key
    later: Sequence[Change]

    @property
    def term(self) -> Span:
        return self.change.terms[self.key]

    def term_days(self) -> list[Span]:
        return self.term.without(closure.days for closure in self._closures())

    def why_closed(self, held: Span) -> Closed | None:
        """What cut these days of the term short, or rules out the term after them. None means that they lapse."""
        closures = list(self._closures())
        if held.last < self.term.last:
            day_after = max(held.first, held.last + DAY)
            for closure in closures:
                if closure.days.holds(day_after):
                    return closure.why
        for closure in closures:
            if closure.drops and closure.days.last == FOREVER:
                return closure.why
        return None

    def approved_until(self, row: Row) -> date | None:
        """The last day on which the row is the approved one. None if it never is."""
        holes = list(self._row_closures())
        for change, newer in self._newer_rows():
            holes.append(newer.plan.within(change.onward(change.terms[self.key].first)))
        pieces = self._pieces(Span(self.term.first, FOREVER), row, holes)
        return pieces[-1].last if pieces else None

    def value_days(self, row: Row) -> dict[int, list[Span]]:
        """By value, the days on which it is on file. A replaced row stays until the newer one is loaded."""
        holes = list(self._row_closures())
        for change, newer in self._newer_rows():
            if newer.values:
                loaded = min(value.first_day for value in newer.values)
                first_day = max(loaded, change.terms[self.key].first)
                holes.append(newer.plan.within(change.onward(first_day)))
        found = {}
        last_day = FOREVER
        for value in reversed(row.values):
            found[value.id] = self._pieces(Span(value.first_day, last_day), row, holes)
            last_day = min(last_day, value.first_day - DAY)
        return found

    def _pieces(self, days: Span, row: Row, holes: Sequence[Span]) -> list[Span]:
        """A row comes back after a hole only if its plan and its term are still running."""
        running = row.plan.within(self.term)
        pieces = days.without(hole for hole in holes if hole.meets(row.plan))
        return [piece for piece in pieces if piece.first == days.first or piece.meets(running)]

    def _newer_rows(self) -> Iterator[tuple[Change, Row]]:
        for change in self.later:
            if self.key in change.terms:
                for row in change.rows.get(self.key, ()):
                    yield change, row

    def _closures(self) -> Iterator[Closure]:
        if self.change.is_revoked:
            yield Closure(Span(self.change.days.last + DAY, FOREVER), Closed.REVOKED)
        for change in self.later:
            if change.kind == ChangeKind.RETIREMENT:
                yield Closure(change.days, Closed.RETIRED)
            elif change.kind == ChangeKind.ENDING and (not change.ends or self.key in change.ends):
                yield Closure(change.days, Closed.ENDED)
            elif change.kind == ChangeKind.REPLACEMENT and self.key in change.terms:
                after_its_term = change.onward(change.terms[self.key].last + DAY)
                yield Closure(after_its_term, Closed.REPLACED, drops=False)
            elif change.kind == ChangeKind.REPLACEMENT:
                start = min(map(change.plan_start, change.terms), default=change.days.first)
                yield Closure(change.onward(start), Closed.REPLACED)

    def _row_closures(self) -> Iterator[Span]:
        """Besides what closes the term: the days that a re-registration's plan leaves without a row."""
        for closure in self._closures():
            yield closure.days
        for change in self.later:
            if change.kind == ChangeKind.REPLACEMENT and self.key in change.terms:
                planned = [row.plan for row in change.rows.get(self.key, ())]
                yield from change.onward(change.plan_start(self.key)).without(planned)


def ranked(changes: Sequence[Change]) -> Iterator[Ranked]:
    """The changes are in the order of their making. A retirement outranks even those made after it."""
    for place, change in enumerate(changes):
        retirements = [other for other in changes[:place] if other.kind == ChangeKind.RETIREMENT]
        later = [*retirements, *changes[place + 1 :]]
        for key in change.terms:
            yield Ranked(change, key, later)


def redrawn(
    records: Mapping[int, Span], wanted: Sequence[Span], since: date
) -> tuple[dict[int, Span], list[Span]]:
    """Make stored records hold on the wanted days from `since` on, and leave the days before it alone.

    Returns each record's days, of which only the last may differ, and the days that need a new record.
    """
    future = Span(since, FOREVER)
    missing = {}
    for span in wanted:
        if span.meets(future):
            missing[max(span.first, since)] = span.last
    days = {}
    for pk, held in records.items():
        first = max(held.first, since)
        has_ended = held.first < since and held.last < since - DAY
        if first in missing and not has_ended:
            days[pk] = Span(held.first, missing.pop(first))
        else:
            days[pk] = Span(held.first, min(held.last, first - DAY))
    return days, [Span(first, last) for first, last in missing.items()]
