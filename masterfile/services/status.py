"""What an approval writes: a status term, and an authorisation for each row."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db import transaction

from masterfile.models import Authorisation, PlanRow, Resource, StatusTerm
from masterfile.models.limits import VALUE_FIELDS
from masterfile.rules.renewal import GrantedRow
from masterfile.rules.terms import unbroken_until
from masterfile.rules.ulpdt import citing
from masterfile.services.resources import lock_resources
from ulr_portal.accounts.models import User
from ulr_portal.audit.services import event, record_all
from ulr_portal.bulk import insert_rows
from ulr_portal.chunks import chunks
from ulr_portal.trade_dates import DAY, FOREVER, us


@dataclass(frozen=True)
class Grant:
    resource_id: int
    rows: Sequence[GrantedRow]
    effective: date
    last_day: date
    replaces_all: bool = False
    """Limitations that these rows leave out end when the new plan starts."""

    @property
    def plan_start(self) -> date:
        return max(self.effective, min(row.limit.start for row in self.rows))


@transaction.atomic
def grant_status(actor: User, ticket_number: int, sc_id: str, grants: Sequence[Grant]) -> None:
    lock_resources(grant.resource_id for grant in grants)
    origin = {"ticket_number": ticket_number, "sc_id": sc_id}
    for chunk in chunks(grants):
        by_resource = {grant.resource_id: grant for grant in chunk}
        terms = defaultdict(list)
        for term in StatusTerm.objects.filter(resource__in=by_resource):
            terms[term.resource_id].append(term)
        _close_earlier_records(by_resource, terms)
        _add_terms(chunk, terms, origin)
        insert_rows(
            Authorisation,
            ["resource", "first_day", "last_day", "dynamic", "basis", "ticket_number", "sc", *VALUE_FIELDS],
            (
                (
                    grant.resource_id,
                    grant.effective,
                    FOREVER,
                    dynamic,
                    basis,
                    ticket_number,
                    sc_id,
                    *limit[2:-1],
                    citing(limit.doc_name, ticket_number),
                )
                for grant in chunk
                for limit, dynamic, basis in grant.rows
            ),
        )
    record_all(
        event(
            actor,
            Resource(pk=grant.resource_id),
            "status-granted",
            f"Use-limited from {us(grant.effective)} to {us(grant.last_day)}, on ticket {ticket_number}",
        )
        for grant in grants
    )


def close_on(model: Any, last_days: Mapping[int, date]) -> None:
    """Supersede records, with one query for each closing day."""
    by_day = defaultdict(list)
    for pk, day in last_days.items():
        by_day[day].append(pk)
    for day, keys in by_day.items():
        for chunk in chunks(keys):
            model.objects.filter(pk__in=chunk, last_day__gt=day).update(last_day=day)


def _add_terms(
    grants: Iterable[Grant], terms: Mapping[int, list[StatusTerm]], origin: dict[str, Any]
) -> None:
    added, changed = [], []
    for grant in grants:
        earlier = terms.get(grant.resource_id, [])
        for term in earlier if grant.replaces_all else ():
            term.last_day = min(term.last_day, grant.last_day)
        new = StatusTerm(
            resource_id=grant.resource_id, first_day=grant.effective, last_day=grant.last_day, **origin
        )
        spans = [(term.first_day, term.last_day) for term in (*earlier, new)]
        for term in (*earlier, new):
            term.run_end = unbroken_until(spans, term.first_day) or term.last_day
        added.append(new)
        changed += earlier
    StatusTerm.objects.bulk_create(added)
    StatusTerm.objects.bulk_update(changed, ["last_day", "run_end"], batch_size=500)


def _close_earlier_records(grants: Mapping[int, Grant], terms: Mapping[int, list[StatusTerm]]) -> None:
    """A plan row that the new plan replaces stays in force until that plan is loaded."""
    after_gap = {
        key
        for key, grant in grants.items()
        if not any(t.first_day <= grant.effective <= t.last_day + DAY for t in terms.get(key, ()))
    }
    new_spans: dict[tuple[Any, ...], list[tuple[date, date]]] = defaultdict(list)
    for key, grant in grants.items():
        for row in grant.rows:
            if row.limit.end >= grant.effective:
                new_spans[key, *row.limit.key[1:]].append((row.limit.start, row.limit.end))
    earliest = min(grant.effective for grant in grants.values())
    for model in (Authorisation, PlanRow):
        last_days = {}
        records = model.objects.filter(resource__in=grants, last_day__gte=earliest, end__gte=earliest)
        for pk, start, end, key, *limitation in records.values_list(
            "pk", "start", "end", "resource", "config_id", "use_limit_type", "granularity"
        ):
            grant = grants[key]
            overlaps = [
                first
                for first, last in new_spans.get((key, *limitation), ())
                if first <= end and start <= last
            ]
            if key in after_gap:
                last_days[pk] = grant.effective - DAY
            elif overlaps and model is Authorisation:
                last_days[pk] = max(grant.effective, min(overlaps)) - DAY
            elif not overlaps and grant.replaces_all and end >= grant.plan_start:
                last_days[pk] = grant.plan_start - DAY
        close_on(model, last_days)
