"""Keep each resource's adders fresh: a month ahead (guidebook B.2), and whenever its limits change."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Exists, OuterRef
from django.urls import reverse

from masterfile.models import Assignment, PlanRow
from masterfile.models.terms import has_status
from masterfile.records import profiles
from masterfile.services.resources import lock_resources
from ulr_portal.accounts.services import coordinators_of
from ulr_portal.chunks import chunks
from ulr_portal.notices.services import notify
from ulr_portal.refusals import RefusalError
from ulr_portal.trade_dates import add_months, trade_date, us
from usage.adders import INPUTS
from usage.markets import Basis
from usage.models import Calculation
from usage.rules.publishing import is_stale
from usage.services.calculations import begin

RERUN_DAY = 25
"""Day-ahead bids for the 1st are due on the day before it."""


def rerun(*, today: date) -> None:
    holder = Assignment.objects.on(today).filter(resource=OuterRef("resource"), sc=OuterRef("sc"))
    standing = Calculation.objects.filter(Exists(holder), has_status(today), withdrawn=False)
    bases: dict[tuple[Any, ...], Basis] = {}
    for keys in chunks(sorted(set(standing.values_list("resource", flat=True))), 200):
        runs = defaultdict(list)
        for run in standing.filter(resource__in=keys).defer(*INPUTS, "result", "case").order_by("-id"):
            runs[run.resource_id].append(run)
        stale = _stale(runs, today)
        for key, own in runs.items():
            newest = own[0].pk
            for first_day in _due(own, today, key in stale):
                newest = _repeat(own, first_day, newest, bases)


def _due(runs: Sequence[Calculation], today: date, is_out_of_date: bool) -> Iterator[date]:
    """The first days of the runs that one resource needs. Its runs come newest first."""
    begun = [run for run in runs if run.first_day <= today]
    # The month was missed, as after downtime, or the limits have changed. Either is mended once a day.
    is_missed = not any(run.first_day >= add_months(today, 0) for run in begun)
    was_mended = any(run.first_day == today == _made(run) and run.created_by_id is None for run in begun)
    needs_today = bool(begun) and (is_missed or is_out_of_date) and not was_mended
    if needs_today:
        yield today
    next_month = add_months(today, 1)
    latest = next((run for run in runs if run.first_day <= next_month), None)
    if today.day >= RERUN_DAY and latest:
        is_ready = latest.first_day == next_month and _made(latest) >= today.replace(day=RERUN_DAY)
        if needs_today or not is_ready:
            yield next_month


def _made(run: Calculation) -> date:
    return trade_date(run.created_at)


def _stale(runs: dict[int, list[Calculation]], today: date) -> set[int]:
    """The resources whose newest run for today was made with other limits than are in force."""
    newest = {}
    for key, own in runs.items():
        if covering := [run for run in own if run.first_day <= today <= run.last_day]:
            newest[key] = covering[0].pk
    limits = defaultdict(list)
    for row in PlanRow.objects.in_force(today).filter(resource__in=newest).select_related("resource"):
        limits[row.resource_id].append(row.limit)
    units = profiles(list(newest), today)
    found = (
        Calculation.objects.filter(pk__in=newest.values()).select_related("resource").defer(*INPUTS, "result")
    )
    stale = set()
    for run in found:
        own = limits[run.resource_id]
        if own and (run.may_be_mispriced or is_stale(run.inputs, units[run.resource.res_id], own, today)):
            stale.add(run.resource_id)
    return stale


@transaction.atomic
def _repeat(
    runs: Sequence[Calculation], first_day: date, newest: int, bases: dict[tuple[Any, ...], Basis]
) -> int:
    """Returns the resource's newest calculation. If it is not `newest`, another process has been here."""
    resource = runs[0].resource
    lock_resources([resource.pk])
    wanted = (run for run in runs if run.first_day <= first_day and run.outcome != "cancelled")
    last = next(wanted, None)
    if last is None or Calculation.objects.filter(resource=resource, pk__gt=newest).exists():
        return newest
    try:
        return begin(None, resource, _basis(last, bases), first_day).pk
    except RefusalError as refusal:
        subject = f"The opportunity cost of {resource} could not be calculated from {us(first_day)}"
        key = f"rerun:{resource.pk}:{first_day:%Y-%m}:{refusal.code}"
        notify(
            coordinators_of(last.sc_id),
            key,
            subject,
            reverse("resource-use", args=[resource.pk]),
            str(refusal),
        )
        return newest


def _basis(last: Calculation, known: dict[tuple[Any, ...], Basis]) -> Basis:
    """A fleet shares its prices, so they are read once."""
    case = last.inputs
    settings = (last.as_replayed, tuple(last.monthly_factors), case.margin, case.ghg_price)
    key = (last.series_id, last.gas_id, last.forwards_id, *settings)
    if key not in known:
        known[key] = Basis(last.series, last.gas, last.forwards, *settings).refreshed()
    return known[key]
