"""Read the adders that hold on a day, and their history."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Exists, OuterRef, Q

from masterfile.models import Acc, Assignment, Resource
from masterfile.records import profiles
from masterfile.rules.spans import Span
from ulr_portal.accounts.models import User
from ulr_portal.chunks import chunks
from ulr_portal.trade_dates import DAY, trade_date
from usage.gauges import expected_gauges
from usage.models import Calculation, NegotiatedAdder
from usage.rules.publishing import Carried, Run, carried
from usage.rules.results import Adder

INPUTS = ("prices", "other_prices", "gas_prices")
"""The large fields of a calculation, which only a run and a download need."""
PRECEDENCE = ("-first_day", "-id")
"""An adder prices the first hour of its horizon, so the run that starts nearest before a day holds on it."""


def with_its_sc(day: date) -> Exists:
    """An adder stays with the SC that it was made for."""
    return Exists(Assignment.objects.on(day).filter(resource=OuterRef("resource"), sc=OuterRef("sc")))


def _holding(model: Any, day: date) -> Any:
    return model.objects.filter(with_its_sc(day), first_day__lte=day, last_day__gte=day)


def runs_on(day: date) -> Any:
    """The finished calculations that cover the day, as things stood on it."""
    was_ready = Q(finished_on=None) | Q(finished_on__lte=day)
    stood = Q(withdrawn=False) | Q(withdrawn_from__gt=day)
    return _holding(Calculation, day).filter(was_ready, stood, outcome="done").defer(*INPUTS)


def published_on(day: date, resources: Any = None) -> dict[str, Carried]:
    """By resource ID, for those that have any."""
    free = Resource.objects.exclude(accs__in=Acc.objects.on(day))
    if resources is not None:
        free = free.filter(pk__in=resources)
    runs = defaultdict(list)
    for run in runs_on(day).filter(resource__in=free).order_by(*PRECEDENCE):
        runs[run.resource_id].append(Run(run.inputs, run.estimate))
    agreed: defaultdict[int, dict[str, Decimal]] = defaultdict(dict)
    for adder in _holding(NegotiatedAdder, day).filter(resource__in=free).order_by("id"):
        agreed[adder.resource_id][adder.use_limit_type] = adder.amount
    found = {}
    for keys in chunks(sorted({*runs, *agreed})):
        by_resource = defaultdict(list)
        for gauge in expected_gauges(keys, day):
            by_resource[gauge.limit.res_id].append(gauge)
        units = profiles(keys, day)
        for key, res_id in Resource.objects.filter(pk__in=keys).values_list("pk", "res_id"):
            own = carried(units[res_id], by_resource[res_id], runs[key], agreed[key])
            if own.adders:
                found[res_id] = own
    return found


@dataclass(frozen=True)
class Period:
    """The days on which one calculation's adder was the newest."""

    calculation: Calculation
    adder: Adder
    days: Span


def history(user: User, resource: Resource) -> list[Period]:
    """By first day. The feed may have left one out on some days, as when the limit was spent."""
    runs = Calculation.objects.filter(user.scope(), resource=resource, outcome="done").defer(*INPUTS)
    taken: list[Span] = []
    periods = []
    for run in runs.order_by(*PRECEDENCE)[:60]:
        last_day = run.last_day
        if run.withdrawn:
            last_day = min(last_day, (run.withdrawn_from or run.first_day) - DAY)
        stood = Span(max(run.first_day, run.finished_on or trade_date(run.created_at)), last_day)
        adders = [adder for adder in run.estimate.adders if adder.is_publishable] if run.estimate else []
        periods += [Period(run, adder, days) for days in stood.without(taken) for adder in adders]
        if run.estimate and (adders or run.estimate.proven):
            taken.append(stood)
    return sorted(periods, key=lambda period: period.days)
