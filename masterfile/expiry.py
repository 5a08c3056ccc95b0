"""Read when each limitation's term ends, and what its next term would hold."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date
from typing import Any

from django.db.models import Exists, Max, OuterRef, Q, Subquery, Value
from django.db.models.functions import Greatest

from masterfile.models import Assignment, Authorisation, LimitTerm, PlanRow, StatusTerm
from masterfile.models.terms import HELD, own_terms
from masterfile.records import LIMIT_COLUMNS
from masterfile.rules.layering import parts_of
from masterfile.rules.renewal import GrantedRow, NextTerm, layered, next_term
from masterfile.rules.spans import Span
from masterfile.rules.ulpdt import Limit, LimitKey
from ulr_portal.chunks import chunks
from ulr_portal.trade_dates import DAY, FOREVER, add_years, today

NOT_CLOSED = Q(closed="")


def with_renewer(terms: Any, day: date) -> Any:
    """Adds `renewer`: the SC that has the resource once the term is over, or on `day` if that is later."""
    after = Assignment.objects.filter(
        HELD, resource=OuterRef("resource"), last_day__gt=Greatest(OuterRef("last_day"), Value(day - DAY))
    )
    return terms.annotate(renewer=Subquery(after.order_by("first_day").values("sc")[:1]))


def renewable_terms(day: date) -> Any:
    """Each limitation's final term, unless it was revoked or ended."""
    return with_renewer(LimitTerm.objects.filter(renewable=True), day)


def term_ends(resources: Any) -> dict[LimitKey, date]:
    """By limitation, the last day that its approvals have given it."""
    terms = LimitTerm.objects.filter(renewable=True, resource__in=resources).select_related("resource")
    return {term.key: term.last_day for term in terms}


def registered_rows(resource_ids: Collection[int], since: date) -> dict[int, list[GrantedRow]]:
    """The approved rows that ran their course or still may, each with its newest value."""
    by_limitation = defaultdict(list)
    for resource_id, row in _approved_rows(resource_ids, since, NOT_CLOSED | Q(last_day__gte=today())):
        by_limitation[resource_id, row.limit.key].append(row)
    found: defaultdict[int, list[GrantedRow]] = defaultdict(list)
    for (resource_id, _), rows in by_limitation.items():
        found[resource_id] += [row for row in layered(rows) if row.limit.end >= since]
    return found


def following_terms(terms: Collection[LimitTerm]) -> dict[LimitKey, NextTerm]:
    """By limitation, what a renewal of these terms would hold."""
    if not terms:
        return {}
    since = add_years(min(term.last_day for term in terms), -1)
    rows = defaultdict(list)
    for _, row in _approved_rows({term.resource_id for term in terms}, since, NOT_CLOSED):
        rows[row.limit.key].append(row)
    return {term.key: next_term(rows[term.key], term.last_day) for term in terms}


def _approved_rows(resource_ids: Collection[int], since: date, wanted: Q) -> Iterator[tuple[int, GrantedRow]]:
    """Oldest first, those with a `wanted` term. One that was cut short is given as far as it went."""
    for chunk in chunks(resource_ids):
        has_term = Exists(own_terms().filter(HELD, wanted))
        approved = Authorisation.objects.filter(has_term, resource__in=chunk, end__gte=since)
        filed = PlanRow.objects.filter(HELD, resource__in=chunk, end__gte=since).order_by("first_day", "pk")
        newest = dict(filed.values_list("authorisation", "limitation"))
        columns = ("pk", "resource", "last_day", "dynamic", "basis", *LIMIT_COLUMNS)
        for pk, resource_id, last_day, dynamic, basis, *values in approved.values_list(*columns):
            limit = Limit(*values)
            limit = limit._replace(limitation=newest.get(pk, limit.limitation))
            cut_off = [Span(last_day + DAY, FOREVER)] if last_day < limit.end else []
            for part in parts_of(limit, cut_off):
                yield resource_id, GrantedRow(part, dynamic, basis)


# The rest reads a resource's status as a whole. It serves programs that do not tell limitations apart.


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


def next_terms(terms: Collection[StatusTerm]) -> dict[int, NextTerm]:
    """By resource, for final terms."""
    if not terms:
        return {}
    since = add_years(min(term.last_day for term in terms), -1)
    rows = registered_rows([term.resource_id for term in terms], since)
    return {term.resource_id: next_term(rows.get(term.resource_id, ()), term.last_day) for term in terms}
