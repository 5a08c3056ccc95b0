"""Read recorded use against the limits in force."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Exists, F, OuterRef, Q

from masterfile.models import Assignment, LimitTerm, PlanRow, Resource
from masterfile.models.limits import has_status
from masterfile.records import LIMIT_COLUMNS
from masterfile.rules.ulpdt import Limit
from ulr_portal.accounts.models import User
from ulr_portal.bulk import read_rows
from ulr_portal.trade_dates import DAY, add_months
from usage.ledgers import ledgers
from usage.models import Calculation, NegotiatedAdder, OpeningBalance, OperatingMonth, OutageCard, Upload
from usage.rules.cards import NATURES, SHORT_TERM
from usage.rules.gauges import Gauge
from usage.rules.hours import first_hour, local


def metered(resources: Any) -> Any:
    """Those with any use on file."""
    hourly, typed = OperatingMonth.objects.values("resource"), OpeningBalance.objects.values("resource")
    return resources.filter(Q(pk__in=hourly) | Q(pk__in=typed))


def gauges(resources: Any, day: date, by_day: bool = False) -> list[Gauge]:
    """For each limit in force, what runs out first at the top."""
    rows = PlanRow.objects.in_force(day).filter(resource__in=resources)
    limits = list(map(Limit._make, read_rows(rows, *LIMIT_COLUMNS)))
    since = min([add_months(day, -11), *(limit.start for limit in limits if limit.granularity == "OTHER")])
    use = ledgers(resources, since, day, by_day)
    return sorted(
        (Gauge.of(limit, use[limit.res_id], day) for limit in limits), key=lambda gauge: gauge.urgency
    )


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
    return Calculation.objects.filter(user.scope()).select_related("resource", "job").defer("prices")


def adders_on(day: date) -> dict[str, dict[str, tuple[Decimal, str]]]:
    """By resource ID and limit type: the amount, and whether it is negotiated or an estimate."""
    found: defaultdict[str, dict[str, tuple[Decimal, str]]] = defaultdict(dict)
    holder = Assignment.objects.on(day).filter(resource=OuterRef("resource"), sc=OuterRef("sc"))
    running = Q(has_status(day), first_day__lte=day, last_day__gte=day)
    runs = Calculation.objects.filter(running, Exists(holder), outcome="done", withdrawn=False).order_by("id")
    for res_id, adders in runs.values_list("resource__res_id", "result__adders"):
        found[res_id] = {
            kind: (Decimal(str(adder)), "estimate") for kind, adder in adders.items() if adder is not None
        }
    for agreed in (
        NegotiatedAdder.objects.filter(running, Exists(holder)).select_related("resource").order_by("id")
    ):
        found[agreed.resource.res_id][agreed.use_limit_type] = (agreed.amount, "negotiated")
    # The flag may stay Y for one limitation after another has left force, and its adder with it.
    limited = (
        set(LimitTerm.objects.on(day).values_list("resource__res_id", "use_limit_type")) if found else ()
    )
    return {
        res_id: {kind: adder for kind, adder in adders.items() if (res_id, kind) in limited}
        for res_id, adders in found.items()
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
    runs = Calculation.objects.filter(**span, withdrawn=False).exclude(outcome="failed")
    return (
        runs.exists() or NegotiatedAdder.objects.filter(**span).filter(last_day__gte=F("first_day")).exists()
    )
