"""Read when each resource's status ends, and what its next term would hold."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date
from typing import Any

from django.db.models import Exists, F, Max, OuterRef, Q, Subquery, Value
from django.db.models.functions import Greatest

from masterfile.models import Assignment, Authorisation, PlanRow, StatusTerm
from masterfile.records import LIMIT_COLUMNS
from masterfile.rules.renewal import GrantedRow, NextTerm, next_term
from masterfile.rules.ulpdt import Limit, LimitKey
from ulr_portal.chunks import chunks
from ulr_portal.trade_dates import DAY, add_years

HELD = Q(last_day__gte=F("first_day"))


def with_renewer(terms: Any, day: date) -> Any:
    """Adds `renewer`: the SC that has the resource once the term is over, or on `day` if that is later."""
    after = Assignment.objects.filter(
        HELD, resource=OuterRef("resource"), last_day__gt=Greatest(OuterRef("last_day"), Value(day - DAY))
    )
    return terms.annotate(renewer=Subquery(after.order_by("first_day").values("sc")[:1]))


def last_terms(day: date) -> Any:
    """Each resource's final term."""
    later = StatusTerm.objects.filter(
        Q(last_day__gt=OuterRef("last_day")) | Q(last_day=OuterRef("last_day"), pk__gt=OuterRef("pk")),
        HELD,
        resource=OuterRef("resource"),
    )
    return with_renewer(StatusTerm.objects.filter(HELD, ~Exists(later)), day)


def granted_until(resources: Any) -> dict[str, date]:
    """By resource ID, the last day of status that any approval has given."""
    terms = StatusTerm.objects.filter(HELD, resource__in=resources).order_by()
    return dict(terms.values_list("resource__res_id").annotate(Max("last_day")))


def registered_rows(resource_ids: Collection[int], since: date) -> dict[int, list[GrantedRow]]:
    """The approved rows that ran their course or still may, oldest first, each with its newest value."""
    found = defaultdict(list)
    for chunk in chunks(resource_ids):
        approved = Authorisation.objects.filter(resource__in=chunk, end__gte=since)
        standing, dropped = approved.filter(last_day__gte=F("end")), _dropped(approved)
        filed = PlanRow.objects.filter(HELD, authorisation__in=standing.values("pk")).order_by(
            "first_day", "pk"
        )
        newest = dict(filed.values_list("authorisation", "limitation"))
        for pk, resource, dynamic, basis, *values in standing.values_list(
            "pk", "resource", "dynamic", "basis", *LIMIT_COLUMNS
        ):
            limit = Limit(*values)
            if limit.key not in dropped:
                limit = limit._replace(limitation=newest.get(pk, limit.limitation))
                found[resource].append(GrantedRow(limit, dynamic, basis))
    return found


def _dropped(approved: Any) -> set[LimitKey]:
    """The limitations whose latest approval was cut short, as by a re-registration that left them out."""
    columns = ("resource__res_id", "config_id", "use_limit_type", "granularity", "ticket_number")
    cut = approved.filter(last_day__lt=F("end"))
    rows = approved.filter(resource__in=cut.values("resource")).values_list(*columns)
    latest = {LimitKey(*key): ticket for *key, ticket in rows}
    return {LimitKey(*key) for *key, ticket in cut.values_list(*columns) if latest[LimitKey(*key)] == ticket}


def next_terms(terms: Collection[StatusTerm]) -> dict[int, NextTerm]:
    """By resource, for final terms."""
    if not terms:
        return {}
    since = add_years(min(term.last_day for term in terms), -1)
    rows = registered_rows([term.resource_id for term in terms], since)
    return {term.resource_id: next_term(rows.get(term.resource_id, ()), term.last_day) for term in terms}
