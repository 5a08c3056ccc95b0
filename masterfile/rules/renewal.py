"""Next term's rows, and when a renewal is due (guidebook 3.0)."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import count
from typing import NamedTuple

from masterfile.rules.doc_names import UNNAMED, names_another_document
from masterfile.rules.layering import parts_of
from masterfile.rules.spans import Span
from masterfile.rules.ulpdt import Granularity, Limit, LimitKey, cited_ticket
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
    def days(self) -> Span:
        return Span(self.first_day, self.last_day)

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
    after = limit.end + DAY
    years = next(n for n in count(1) if add_years(limit.start, n) >= after)
    has_spare_months = years > 1 and add_years(limit.start, years) != after
    if has_spare_months and limit.granularity != Granularity.OTHER:
        # Eighteen months, moved by two years, would leave six without a row. So its last twelve repeat.
        return limit._replace(start=after, end=add_years(after, 1) - DAY)
    return limit._replace(start=add_years(limit.start, years), end=add_years(after, years) - DAY)


def layered(rows: Sequence[GrantedRow]) -> list[GrantedRow]:
    """One limitation's rows, by date. Where two share days, the later in the list has them."""
    kept: list[GrantedRow] = []
    for row in reversed(rows):
        taken = [other.limit.days for other in kept]
        kept += [row._replace(limit=part) for part in parts_of(row.limit, taken)]
    return sorted(kept, key=lambda row: row.limit.start)


def next_term(registered: Iterable[GrantedRow], term_end: date) -> NextTerm:
    """Rows that outlast the term are listed again. The rest of the year repeats the one before.

    The rows come oldest ticket first, and a newer ticket's have the days that they share with an older one's.
    """
    coming = NextTerm(term_end + DAY, ()).days
    by_key: defaultdict[LimitKey, dict[int | None, list[GrantedRow]]] = defaultdict(dict)
    for row in registered:
        by_key[row.limit.key].setdefault(cited_ticket(row.limit.doc_name), []).append(row)
    rows: list[GrantedRow] = []
    for by_ticket in by_key.values():
        candidates = [row for own in by_ticket.values() for row in _repeated(own, coming)]
        rows += [row for row in layered(candidates) if row.limit.end > term_end]
    return NextTerm(coming.first, rows)


def _repeated(rows: Sequence[GrantedRow], coming: Span) -> list[GrantedRow]:
    """One ticket's rows for the coming term: the repeats, then those that reach it as they are."""
    outlasting = [row for row in rows if row.limit.end >= coming.first]
    taken = [row.limit.days for row in outlasting]
    repeats = []
    for row in sorted(rows, key=lambda row: row.limit.start):
        parts = parts_of(a_term_later(row.limit), taken)
        repeats += [row._replace(limit=part) for part in parts if part.days.meets(coming)]
    return repeats + outlasting


def without_papers_of_others(sc_id: str, limit: Limit) -> Limit:
    """The names of an earlier SC's documents stay private."""
    return limit if limit.sc_id == sc_id else limit._replace(doc_name=UNNAMED)


def seen_by(sc_id: str, term: NextTerm) -> NextTerm:
    rows = [row._replace(limit=without_papers_of_others(sc_id, row.limit)) for row in term.rows]
    return NextTerm(term.first_day, rows)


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
        elif names_another_document(own.doc_name, limit.doc_name):
            yield f"{name} names another document than was registered."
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
