"""Next term's rows, and when a renewal is due (guidebook 3.0)."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import count
from typing import NamedTuple

from masterfile.rules.ulpdt import Limit
from ulr_portal.trade_dates import DAY, add_years, us

REMINDER_DAYS = (90, 60, 30, 7)
PLAN_REMINDER_MONTH = 10


class GrantedRow(NamedTuple):
    limit: Limit
    dynamic: bool
    basis: str


@dataclass(frozen=True)
class NextTerm:
    first_day: date
    rows: Sequence[GrantedRow]

    @property
    def last_day(self) -> date:
        return add_years(self.first_day, 1) - DAY

    @property
    def opens(self) -> date:
        """Guidebook B.1: a row is filed no earlier than the calendar year before it starts."""
        return date(max([self.first_day, *(row.limit.start for row in self.rows)]).year - 1, 1, 1)

    def obstacle(self, today: date) -> str:
        """Why an affidavit will not do today."""
        if not any(row.limit.end >= today for row in self.rows) or self.last_day < today:
            return "Its next term has no row left to run. Register it anew."
        return f"Its next term can be filed from {us(self.opens)}." if today < self.opens else ""


def a_term_later(limit: Limit) -> Limit:
    """Moved by the whole years that it spans. Moving the day after its end keeps February whole."""
    years = next(n for n in count(1) if add_years(limit.start, n) > limit.end)
    return limit._replace(start=add_years(limit.start, years), end=add_years(limit.end + DAY, years) - DAY)


def next_term(registered: Iterable[GrantedRow], term_end: date) -> NextTerm:
    """Rows that outlast the term are listed again. The rest of the year repeats the one before."""
    last_day, by_key = NextTerm(term_end + DAY, ()).last_day, defaultdict(list)
    for row in registered:
        by_key[row.limit.key].append(row)
    rows: list[GrantedRow] = []
    for earlier in by_key.values():
        kept = [row for row in earlier if row.limit.end > term_end]
        for row in sorted(earlier, key=lambda row: row.limit.start)[::-1]:  # Of two alike, the newer first.
            later = a_term_later(row.limit)
            fits = later.start <= min(later.end, last_day) and later.end > term_end
            if fits and not any(later.overlaps(other.limit) for other in kept):
                kept.append(row._replace(limit=later))
        rows += sorted(kept, key=lambda row: row.limit.start)
    return NextTerm(term_end + DAY, rows)


def departures(term: NextTerm, planned: Iterable[Limit]) -> Iterator[str]:
    """How a plan differs from next term's rows. Only a dynamic value may."""
    given = {(limit.key, limit.start, limit.end): limit for limit in planned}
    for limit, dynamic, _ in term.rows:
        own = given.pop((limit.key, limit.start, limit.end), None)
        name = f"{limit.key} from {us(limit.start)} to {us(limit.end)}"
        if own is None:
            yield f"The plan lacks {name}."
        elif not dynamic and own.limitation != limit.limitation:
            yield f"{name} is fixed at {limit.words}."
        elif (own.min_use_limit, own.max_use_limit) != (limit.min_use_limit, limit.max_use_limit):
            yield f"{name} has other capacity levels than were registered."
    for key, start, end in given:
        yield f"{key} from {us(start)} to {us(end)} is no row of the next term."


def revalued(term: NextTerm, planned: Iterable[Limit]) -> Iterator[str]:
    """The dynamic values that a plan gives otherwise than the newest on file."""
    newest = {(row.limit.key, row.limit.start): row.limit for row in term.rows if row.dynamic}
    for limit in planned:
        if (filed := newest.get((limit.key, limit.start), limit)).limitation != limit.limitation:
            yield f"{limit.key} from {us(limit.start)} is {limit.words} here, and {filed.words} on file."


def reminder_due(term_end: date, today: date) -> int | None:
    """The latest reminder whose day has come. It makes any earlier one moot."""
    left = (term_end - today).days
    return min((days for days in REMINDER_DAYS if 0 <= left <= days), default=None)
