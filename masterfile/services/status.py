"""What an approval writes: a term for each limitation, and an authorisation for each row."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.db import transaction

from masterfile.models import Authorisation, LimitTerm, PlanRow, Resource, StatusChange
from masterfile.models.limits import VALUE_FIELDS
from masterfile.models.terms import KEY_FIELDS
from masterfile.rules.precedence import ChangeKind
from masterfile.rules.renewal import GrantedRow
from masterfile.rules.spans import Span
from masterfile.rules.ulpdt import LimitKey, citing
from masterfile.services.resources import lock_resources
from masterfile.services.settling import settle
from ulr_portal.accounts.models import User
from ulr_portal.audit.services import event, record_all
from ulr_portal.bulk import insert_rows
from ulr_portal.chunks import chunks
from ulr_portal.trade_dates import FOREVER, today


@dataclass(frozen=True)
class Grant:
    resource_id: int
    rows: Sequence[GrantedRow]
    effective: date
    last_day: date
    replaces_all: bool = False
    """Limitations that these rows leave out end when the new plan starts."""
    terms: Mapping[LimitKey, Span] = field(default_factory=dict)
    """Each limitation's own term. With none given, each runs from `effective` to `last_day`."""

    @property
    def plan_start(self) -> date:
        return max(self.effective, min(row.limit.start for row in self.rows))

    @property
    def own_terms(self) -> Mapping[LimitKey, Span]:
        return self.terms or {row.limit.key: Span(self.effective, self.last_day) for row in self.rows}


@transaction.atomic
def grant_status(actor: User, ticket_number: int, sc_id: str, grants: Sequence[Grant]) -> None:
    lock_resources(grant.resource_id for grant in grants)
    for chunk in chunks(grants):
        _add_terms(chunk, ticket_number, sc_id)
        insert_rows(
            Authorisation,
            ["resource", "first_day", "last_day", "dynamic", "basis", "ticket_number", "sc", *VALUE_FIELDS],
            (values for grant in chunk for values in _authorisations(grant, ticket_number, sc_id)),
        )
        since = min(today(), *(grant.effective for grant in chunk))
        settle((grant.resource_id for grant in chunk), since)
    record_all(
        event(actor, Resource(pk=grant.resource_id), "status-granted", _summary(grant, ticket_number))
        for grant in grants
    )


@transaction.atomic
def carry_loaded_rows(ticket_number: int) -> None:
    """A loaded row that a renewal lists again stays loaded, so that it needs no second batch."""
    identity = ("resource_id", *KEY_FIELDS, "start", "end")
    renewed = Authorisation.objects.filter(ticket_number=ticket_number).exclude(limitation=None)
    on_file = PlanRow.objects.current(today()).filter(resource__in=renewed.values("resource"))
    batches = {tuple(values): batch for batch, *values in on_file.values_list("batch", *identity)}
    carried = []
    for approved in renewed:
        batch = batches.get(tuple(getattr(approved, name) for name in identity))
        if batch:
            names = ("resource_id", "sc_id", "ticket_number", *VALUE_FIELDS)
            values = {name: getattr(approved, name) for name in names}
            carried.append(PlanRow(authorisation=approved, batch_id=batch, first_day=today(), **values))
    PlanRow.objects.bulk_create(carried, batch_size=500)
    settle((row.resource_id for row in carried), today())


def close_on(model: Any, last_days: Mapping[int, date]) -> None:
    """Supersede records, with one query for each closing day."""
    by_day = defaultdict(list)
    for pk, day in last_days.items():
        by_day[day].append(pk)
    for day, keys in by_day.items():
        for chunk in chunks(keys):
            model.objects.filter(pk__in=chunk, last_day__gt=day).update(last_day=day)


def _add_terms(grants: Sequence[Grant], ticket_number: int, sc_id: str) -> None:
    changes = StatusChange.objects.bulk_create(
        StatusChange(
            resource_id=grant.resource_id,
            kind=ChangeKind.REPLACEMENT if grant.replaces_all else ChangeKind.GRANT,
            ticket_number=ticket_number,
            first_day=grant.effective,
        )
        for grant in grants
    )
    LimitTerm.objects.bulk_create(
        LimitTerm(
            change=change,
            resource_id=grant.resource_id,
            sc_id=sc_id,
            ticket_number=ticket_number,
            config_id=key.config_id,
            use_limit_type=key.use_limit_type,
            granularity=key.granularity,
            first_day=term.first,
            last_day=term.last,
            granted_until=term.last,
            run_end=term.last,
        )
        for grant, change in zip(grants, changes, strict=True)
        for key, term in grant.own_terms.items()
    )


def _authorisations(grant: Grant, ticket_number: int, sc_id: str) -> Iterator[tuple[Any, ...]]:
    terms = grant.own_terms
    for limit, dynamic, basis in grant.rows:
        # A limitation whose rows had all ended has no term. Its rows are kept as history.
        term = terms.get(limit.key)
        effective = term.first if term else grant.effective
        cited = limit._replace(doc_name=citing(limit.doc_name, ticket_number))
        yield grant.resource_id, effective, FOREVER, dynamic, basis, ticket_number, sc_id, *cited[2:]


def _summary(grant: Grant, ticket_number: int) -> str:
    terms = grant.own_terms
    spans = set(terms.values())
    if len(spans) == 1:
        return f"Use-limited from {spans.pop()}, on ticket {ticket_number}"
    each = "; ".join(f"{key.name} from {term}" for key, term in terms.items())
    return f"Use-limited on ticket {ticket_number}: {each}"
