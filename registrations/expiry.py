"""What lapses when, and who has filed."""

from datetime import date
from typing import Any

from django.db import models
from django.db.models import Case, Count, Min, OuterRef, Q, Subquery, Value, When

from masterfile.expiry import last_terms
from masterfile.models import Assignment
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


def board(user: User, day: date) -> Any:
    """Each resource's final term, for a year past its end, with the open `ticket` that would extend it."""
    on_ticket = (
        _renewing().filter(resource=OuterRef("resource"), ticket__sc=OuterRef("renewer")).order_by("-ticket")
    )
    sent = on_ticket.exclude(ticket__submitted_at=None)
    seen = sent if user.is_reviewer else on_ticket
    terms = last_terms(day)
    if not user.is_reviewer:
        terms = terms.filter(resource__in=Assignment.objects.filter(user.scope()).values("resource"))
    return (
        terms.filter(user.scope("renewer"), last_day__gte=add_years(day, -1))
        .annotate(ticket=Subquery(seen.values("ticket__number")[:1]))
        .annotate(
            filing=Case(
                When(models.Exists(sent), then=Value(Filing.FILED.value)),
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
        terms.order_by("last_day")
        .values("last_day")
        .annotate(count=Count("pk"), first=Min("resource__res_id"))
    )


def named(group: dict[str, Any]) -> str:
    return group["first"] + (f" and {group['count'] - 1:,} more" if group["count"] > 1 else "")
