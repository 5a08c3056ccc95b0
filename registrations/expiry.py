"""What lapses when, and who has filed."""

from datetime import date
from typing import Any

from django.db import models
from django.db.models import Case, Count, Exists, Min, OuterRef, Prefetch, Q, Subquery, Value, When

from masterfile.expiry import renewable_terms
from masterfile.models import Assignment, LimitTerm
from masterfile.models.terms import KEY_FIELDS, same_limitation
from registrations.models import Limitation
from registrations.rules.workflow import OPEN
from ulr_portal.accounts.models import User
from ulr_portal.trade_dates import add_years


class Filing(models.TextChoices):
    NOT_FILED = "not_filed", "Not filed"
    DRAFT = "draft"
    FILED = "filed"


def _renewing() -> Any:
    return Limitation.objects.filter(ticket__state__in=OPEN, ticket__kind__in=("renewal", "reregistration"))


def filed(terms: Any) -> Any:
    """Starts from the few open tickets, not from every term."""
    return terms.filter(resource__in=_renewing().values("resource"), filing=Filing.FILED)


def due_terms(user: User, day: date) -> Any:
    """Each limitation's final term, for a year past its end, with the open `ticket` that would extend it."""
    lists_it = Q(**{name: OuterRef(name) for name in KEY_FIELDS})
    return _with_filing(user, day, lists_it)


def board(user: User, day: date) -> Any:
    """As `due_terms`, with one term standing for those of its resource that end on the same day."""
    ending_with_it = LimitTerm.objects.filter(
        renewable=True, last_day=OuterRef(OuterRef("last_day")), **same_limitation()
    )
    renewable = LimitTerm.objects.filter(renewable=True).order_by("pk")
    together = Prefetch("resource__limit_terms", renewable, to_attr="renewable_terms")
    return _with_filing(user, day, Q(Exists(ending_with_it))).filter(leads=True).prefetch_related(together)


def ending_together(term: Any) -> list[LimitTerm]:
    """The terms that one on the board stands for."""
    return [other for other in term.resource.renewable_terms if other.last_day == term.last_day]


def _with_filing(user: User, day: date, lists_it: Q) -> Any:
    covers_it = lists_it | Q(ticket__kind="reregistration")
    on_ticket = _renewing().filter(covers_it, resource=OuterRef("resource"), ticket__sc=OuterRef("renewer"))
    on_ticket = on_ticket.order_by("-ticket")
    sent = on_ticket.exclude(ticket__submitted_at=None)
    seen = sent if user.is_reviewer else on_ticket
    terms = renewable_terms(day)
    if not user.is_reviewer:
        terms = terms.filter(resource__in=Assignment.objects.filter(user.scope()).values("resource"))
    return (
        terms.filter(user.scope("renewer"), last_day__gte=add_years(day, -1))
        .annotate(ticket=Subquery(seen.values("ticket__number")[:1]))
        .annotate(
            filing=Case(
                When(Exists(sent), then=Value(Filing.FILED.value)),
                When(Q(ticket__isnull=False), then=Value(Filing.DRAFT.value)),
                default=Value(Filing.NOT_FILED.value),
            )
        )
        .select_related("resource")
        .order_by("last_day", "resource__res_id")
    )


def by_day(terms: Any) -> Any:
    """For each last day: its `count` of resources, and the `first` of their IDs."""
    return (
        terms.prefetch_related(None)
        .order_by("last_day")
        .values("last_day")
        .annotate(count=Count("pk"), first=Min("resource__res_id"))
    )


def named(group: dict[str, Any]) -> str:
    return group["first"] + (f" and {group['count'] - 1:,} more" if group["count"] > 1 else "")
