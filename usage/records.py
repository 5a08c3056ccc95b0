"""Read what a user has on file of use, cards and adders."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Exists, F, OuterRef, Q

from masterfile.models import Assignment, PlanRow, Resource
from masterfile.models.limits import has_status
from ulr_portal.accounts.models import User
from ulr_portal.trade_dates import DAY
from usage.adders import INPUTS, published_on
from usage.gauges import gauges as gauges
from usage.ledgers import ledgers as ledgers
from usage.models import Calculation, NegotiatedAdder, OpeningBalance, OperatingMonth, OutageCard, Upload
from usage.rules.cards import NATURES, SHORT_TERM
from usage.rules.hours import first_hour, local


def metered(resources: Any) -> Any:
    """Those with any use on file."""
    hourly, typed = OperatingMonth.objects.values("resource"), OpeningBalance.objects.values("resource")
    return resources.filter(Q(pk__in=hourly) | Q(pk__in=typed))


def uploads_of(user: User) -> Any:
    return (
        Upload.objects.filter(user.scope())
        .select_related("file", "job", "created_by")
        .defer("findings", "result")
    )


def cards_of(user: User) -> Any:
    return OutageCard.objects.filter(user.scope()).select_related("resource")


def cards_on(day: date, resources: Any) -> Any:
    """The cards that cover part of the day, as they stood at its end. What happens later cannot change them."""
    start = local(first_hour(day))
    stop = local(first_hour(day + DAY))
    covering = OutageCard.objects.filter(resource__in=resources, start__lt=stop, end__gt=start)
    standing = covering.filter(Q(cancelled=False) | Q(cancelled_at__gte=stop), created_at__lt=stop)
    # A card stays with the SC that filed it, and needs status and a limit of its kind on its days.
    holder = Assignment.objects.on(day).filter(resource=OuterRef("resource"), sc=OuterRef("sc"))
    limits = PlanRow.objects.in_force(day).filter(resource=OuterRef("resource"))
    has_its_limit = Q(nature=SHORT_TERM)
    for nature, granularities in NATURES.items():
        if granularities:
            has_its_limit |= Q(Exists(limits.filter(granularity__in=granularities)), nature=nature)
    valid = standing.filter(Exists(holder), has_status(day), has_its_limit)
    return valid.select_related("resource").order_by("resource__res_id", "start", "id")


def calculations_of(user: User) -> Any:
    return Calculation.objects.filter(user.scope()).select_related("resource", "job").defer(*INPUTS)


def adders_on(day: date) -> dict[str, dict[str, tuple[Decimal, str]]]:
    """By resource ID and limit type: the whole plant's amount, and whether it is negotiated or an estimate."""
    return {
        res_id: {one.use_limit_type: (one.amount, one.kind) for one in own.adders if not one.config_id}
        for res_id, own in published_on(day).items()
    }


def has_adder(resource: Resource, first_day: date, last_day: date) -> bool:
    """A calculation counts while it runs, and to its horizon's end unless it is withdrawn. Both stay with their SC."""
    holders = Assignment.objects.from_day(first_day).filter(resource=resource, first_day__lte=last_day)
    span = {
        "resource": resource,
        "sc__in": holders.values("sc"),
        "first_day__lte": last_day,
        "last_day__gte": first_day,
    }
    runs = Calculation.objects.filter(**span, withdrawn=False).exclude(outcome__in=["failed", "cancelled"])
    return (
        runs.exists() or NegotiatedAdder.objects.filter(**span).filter(last_day__gte=F("first_day")).exists()
    )
