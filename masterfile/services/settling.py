"""Bring a resource's dated records into line with what has been decided and filed, from a day on.

Whatever approves, revokes, ends or loads first stores that fact, and then calls `settle`. This is the
only place that moves a record's last day, and it never touches a day before the one it is given.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from datetime import date
from typing import Any

from django.db.models import Q

from masterfile.models import Authorisation, LimitTerm, PlanRow, StatusChange, StatusTerm, ValueUpdate
from masterfile.models.terms import KEY_FIELDS
from masterfile.rules.precedence import Change, Key, Ranked, Row, Value, ranked, redrawn
from masterfile.rules.spans import Span, joined
from ulr_portal.bulk import read_rows
from ulr_portal.chunks import chunks
from ulr_portal.trade_dates import DAY

TERM_FIELDS = ("last_day", "run_end", "closed", "renewable", "leads")


def settle(resource_ids: Iterable[int], since: date) -> None:
    """The caller holds the resources' locks."""
    for chunk in chunks(sorted(set(resource_ids)), 500):
        stored = _Stored(chunk, since)
        writes = _Writes()
        for resource_id, changes in stored.changes.items():
            terms = []
            plan_starts = {}
            for limitation in ranked(changes):
                terms += _settle_term(limitation, stored, writes)
                plan_starts[limitation.change.id, limitation.key] = limitation.change.plan_start(
                    limitation.key
                )
                _settle_rows(limitation, stored, writes)
            _mark_runs(terms, plan_starts)
            _settle_flag(terms, stored.flags[resource_id], since, writes)
        writes.save()


class _Stored:
    """The decisions about some resources, and the records that follow from them."""

    def __init__(self, resource_ids: Sequence[int], since: date) -> None:
        self.resource_ids = resource_ids
        self.since = since
        self.changes: defaultdict[int, list[Change]] = defaultdict(list)
        self.terms: defaultdict[tuple[int, Key], list[LimitTerm]] = defaultdict(list)
        self.flags: defaultdict[int, list[StatusTerm]] = defaultdict(list)
        self.approved_days: dict[int, Span] = {}
        self.plan_rows: defaultdict[int, dict[int, dict[int, Span]]] = defaultdict(dict)
        """By authorisation, then by the row that first filed a value: the days of each record of it."""
        by_ticket = self._read_changes()
        self._read_values(self._read_authorisations(by_ticket))
        for flag in StatusTerm.objects.filter(resource__in=resource_ids):
            self.flags[flag.resource_id].append(flag)

    def _read_changes(self) -> dict[tuple[int, int | None], Change]:
        by_ticket = {}
        by_id = {}
        for stored in StatusChange.objects.filter(resource__in=self.resource_ids):
            ends = [tuple(key) for key in stored.ends]
            change = Change(stored.pk, stored.kind, _days(stored), ends)
            self.changes[stored.resource_id].append(change)
            by_ticket[stored.resource_id, stored.ticket_number] = change
            by_id[stored.pk] = change
        for term in LimitTerm.objects.filter(resource__in=self.resource_ids).order_by("pk"):
            key = _key(term)
            by_id[term.change_id].terms.setdefault(key, Span(term.first_day, term.granted_until))
            self.terms[term.change_id, key].append(term)
        return by_ticket

    def _read_authorisations(self, by_ticket: Mapping[tuple[int, int | None], Change]) -> dict[int, Row]:
        rows = {}
        approved = Authorisation.objects.filter(resource__in=self.resource_ids)
        columns = ("pk", "resource", "ticket_number", "first_day", "last_day", "start", "end", *KEY_FIELDS)
        for pk, resource_id, ticket, first_day, last_day, start, end, *key in read_rows(approved, *columns):
            rows[pk] = Row(pk, Span(start, end))
            by_ticket[resource_id, ticket].rows.setdefault(tuple(key), []).append(rows[pk])
            self.approved_days[pk] = Span(first_day, last_day)
        return rows

    def _read_values(self, rows: Mapping[int, Row]) -> None:
        filed = PlanRow.objects.filter(resource__in=self.resource_ids, end__gte=self.since)
        first_days = {}
        for pk, approval, source, first_day, last_day in read_rows(
            filed, "pk", "authorisation", "source", "first_day", "last_day"
        ):
            first_days[pk] = first_day
            self.plan_rows[approval].setdefault(source or pk, {})[pk] = Span(first_day, last_day)
        taken_back = ValueUpdate.objects.filter(Q(declined=True) | Q(cancelled=True))
        withdrawn = set(taken_back.filter(row__resource__in=self.resource_ids).values_list("row", flat=True))
        for approval, values in self.plan_rows.items():
            rows[approval].values = [Value(pk, first_days[pk]) for pk in sorted(values.keys() - withdrawn)]


class _Writes:
    """Gathers the changes, so that records which change alike take one query."""

    def __init__(self) -> None:
        self.last_days: defaultdict[tuple[Any, date], list[int]] = defaultdict(list)
        self.returning: list[tuple[int, int, Span]] = []
        """Plan rows that hold again: the record to copy, the row that first filed its value, and the days."""
        self.watched: list[tuple[Any, dict[str, Any]]] = []
        self.new_terms: list[LimitTerm] = []
        self.new_flags: list[StatusTerm] = []

    def watch(self, record: Any, names: Sequence[str]) -> None:
        self.watched.append((record, {name: getattr(record, name) for name in names}))

    def save(self) -> None:
        updates: defaultdict[tuple[Any, Any], list[int]] = defaultdict(list)
        for (model, day), keys in self.last_days.items():
            updates[model, (("last_day", day),)] += keys
        for record, before in self.watched:
            after = {name: getattr(record, name) for name in before}
            if after != before:
                updates[type(record), tuple(after.items())].append(record.pk)
        for (model, values), keys in updates.items():
            for chunk in chunks(keys):
                model.objects.filter(pk__in=chunk).update(**dict(values))
        LimitTerm.objects.bulk_create(self.new_terms)
        StatusTerm.objects.bulk_create(self.new_flags)
        originals = PlanRow.objects.in_bulk({pk for pk, _, _ in self.returning})
        PlanRow.objects.bulk_create(
            _copy_of(originals[pk], days, source_id=source) for pk, source, days in self.returning
        )


def _settle_term(limitation: Ranked, stored: _Stored, writes: _Writes) -> list[LimitTerm]:
    records = stored.terms[limitation.change.id, limitation.key]
    days, missing = redrawn({term.pk: _days(term) for term in records}, limitation.term_days(), stored.since)
    for term in records:
        writes.watch(term, TERM_FIELDS)
        term.last_day = days[term.pk].last
    added = [_copy_of(records[0], span) for span in missing]
    writes.new_terms += added
    terms = records + added
    latest = max(terms, key=lambda term: (term.ever_holds, term.last_day))
    for term in terms:
        why = limitation.why_closed(_days(term))
        # A part that was cut short keeps its reason once the term has come back in a later record.
        if why or term is latest:
            term.closed = why or ""
    return terms


def _settle_rows(limitation: Ranked, stored: _Stored, writes: _Writes) -> None:
    yesterday = stored.since - DAY
    for row in limitation.change.rows.get(limitation.key, ()):
        if row.plan.last < stored.since:
            continue
        held = stored.approved_days[row.id]
        until = limitation.approved_until(row) or held.first - DAY
        if until <= yesterday:
            until = min(held.last, yesterday)
        if until != held.last:
            writes.last_days[Authorisation, until].append(row.id)
        if row.id in stored.plan_rows:
            _settle_values(limitation.value_days(row), stored.plan_rows[row.id], stored.since, writes)


def _settle_values(
    wanted: Mapping[int, list[Span]], filed: Mapping[int, dict[int, Span]], since: date, writes: _Writes
) -> None:
    for source, records in filed.items():
        days, missing = redrawn(records, wanted.get(source, []), since)
        for pk, span in days.items():
            if span != records[pk]:
                writes.last_days[PlanRow, span.last].append(pk)
        writes.returning += [(min(records), source, span) for span in missing]


def _mark_runs(terms: Sequence[LimitTerm], plan_starts: Mapping[tuple[int, Key], date]) -> None:
    """Of one resource's terms, in the order of their approval."""
    by_limitation = defaultdict(list)
    for term in terms:
        term.renewable = False
        term.leads = False
        by_limitation[_key(term)].append(term)
    last_days = set()
    for key, own in by_limitation.items():
        _set_run_ends(own, [_covered(term, own, plan_starts[term.change_id, key]) for term in own])
        lapsing = [term for term in own if term.ever_holds and not term.closed]
        if lapsing:
            final = max(reversed(lapsing), key=lambda term: term.last_day)
            final.renewable = True
            final.leads = final.last_day not in last_days
            last_days.add(final.last_day)


def _settle_flag(terms: Sequence[LimitTerm], flags: list[StatusTerm], since: date, writes: _Writes) -> None:
    """The flag is Y while any limitation is in term."""
    by_ticket = defaultdict(list)
    for term in terms:
        by_ticket[term.ticket_number].append(term)
    added = []
    for ticket, own in by_ticket.items():
        records = [flag for flag in flags if flag.ticket_number == ticket]
        days, missing = redrawn({flag.pk: _days(flag) for flag in records}, joined(map(_days, own)), since)
        for flag in records:
            writes.watch(flag, ("last_day", "run_end"))
            flag.last_day = days[flag.pk].last
        origin = {"resource_id": own[0].resource_id, "sc_id": own[0].sc_id, "ticket_number": ticket}
        added += [StatusTerm(first_day=span.first, last_day=span.last, **origin) for span in missing]
    writes.new_flags += added
    _set_run_ends(flags + added, [_days(flag) for flag in flags + added])


def _covered(term: LimitTerm, others: Sequence[LimitTerm], plan_start: date) -> Span:
    """A term whose rows start later does not bridge the days before them, unless it renews the one before."""
    follows_another = any(other.granted_until + DAY == term.first_day for other in others)
    first_day = term.first_day if follows_another else max(term.first_day, plan_start)
    return Span(first_day, term.last_day)


def _set_run_ends(terms: Sequence[LimitTerm | StatusTerm], spans: Sequence[Span]) -> None:
    runs = joined(spans)
    for term, days in zip(terms, spans, strict=True):
        own_run = (run.last for run in runs if run.meets(days))
        term.run_end = next(own_run, term.last_day)


def _copy_of(record: Any, days: Span, **changed: Any) -> Any:
    new = copy(record)
    new.pk = None
    new._state.adding = True
    new.first_day = days.first
    new.last_day = days.last
    for name, value in changed.items():
        setattr(new, name, value)
    return new


def _days(record: Any) -> Span:
    return Span(record.first_day, record.last_day)


def _key(term: LimitTerm) -> Key:
    return term.config_id, term.use_limit_type, term.granularity
