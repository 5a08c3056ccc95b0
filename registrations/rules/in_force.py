"""Judge a ticket's plan together with the rows that earlier tickets approved."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date

from masterfile.rules import codes
from masterfile.rules.spans import Span
from masterfile.rules.ulpdt import Limit, LimitKey, Line, cited_ticket
from ulr_portal.sheets.findings import Finding, Severity
from ulr_portal.trade_dates import DAY, us

Row = tuple[Line, Limit]


def against_approved(
    lines: Sequence[Line],
    approved: Iterable[Limit],
    term_ends: Mapping[LimitKey, date],
    today: date,
    *,
    replaces_all: bool,
) -> Iterator[Finding]:
    """A re-registration is there to replace rows, so only a new registration is warned that it does."""
    earlier = defaultdict(list)
    for limit in approved:
        earlier[limit.key].append(limit)
    planned: defaultdict[LimitKey, list[Row]] = defaultdict(list)
    for line in lines if earlier else ():
        own = line.limit
        if own and own.key in earlier and max(own.start, today) <= own.end:
            planned[own.key].append((line, own))
    for key, rows in planned.items():
        rows.sort(key=lambda row: row[1].start)
        yield from _leaves_no_gap(rows[0], earlier[key], term_ends.get(key, date.max))
        if not replaces_all:
            yield from _overlaps(rows, earlier[key])


def _leaves_no_gap(first: Row, earlier: Sequence[Limit], term_end: date) -> Iterator[Finding]:
    line, limit = first
    last_end = min(term_end, max(old.end for old in earlier))
    gap = Span(last_end + DAY, limit.start - DAY)
    if not gap.is_empty:
        message = f"{limit.key} is approved until {us(last_end)}, so it would have no limit from {gap}."
        yield codes.GAP.at(
            line.at("start"), message, "Add a row for these days, unless the limit is seasonal."
        )


def _overlaps(rows: Sequence[Row], earlier: Sequence[Limit]) -> Iterator[Finding]:
    last_end = rows[-1][1].end
    for line, limit in rows:
        replaced = [old for old in earlier if old.overlaps(limit)]
        if not replaced:
            continue
        old = replaced[0]
        message = f"Ticket {cited_ticket(old.doc_name)} approved {old.words} for {old.days}."
        fix = "This row replaces it on the days that they share. If you did not mean that, change the dates."
        outlasting = [old for old in earlier if old.end > last_end]
        if outlasting and limit.end == last_end:
            after = min(outlasting, key=lambda old: old.start)
            fix += f" After {us(last_end)}, the limit is {after.words} again, on ticket {cited_ticket(after.doc_name)}."
        yield codes.OVERLAP.at(line.at("start"), message, fix, severity=Severity.WARNING)
