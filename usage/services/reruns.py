"""Keep each resource's adders fresh: a month ahead (guidebook B.2), and whenever its inputs change."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import Any

from django.db import transaction
from django.urls import reverse

from masterfile.models.terms import has_status
from masterfile.services.resources import lock_resources
from ulr_portal.accounts.services import coordinators_of
from ulr_portal.chunks import chunks
from ulr_portal.notices.services import notify
from ulr_portal.refusals import RefusalError
from ulr_portal.trade_dates import DAY, add_months, trade_date, us
from usage.adders import INPUTS, with_its_sc
from usage.markets import Basis
from usage.models import Calculation
from usage.rules.case import read_case
from usage.rules.publishing import is_stale
from usage.services.calculations import begin, horizon_of

RERUN_DAY = 25
"""Day-ahead bids for the 1st are due on the day before it."""


def rerun(*, today: date) -> None:
    standing = Calculation.objects.filter(with_its_sc(today), has_status(today), withdrawn=False)
    bases: dict[tuple[Any, ...], Basis] = {}
    for keys in chunks(sorted(set(standing.values_list("resource", flat=True))), 200):
        runs = defaultdict(list)
        for run in standing.filter(resource__in=keys).defer(*INPUTS, "result", "case").order_by("-id"):
            runs[run.resource_id].append(run)
        for own in runs.values():
            for day in _days_to_check(today):
                if _is_due(own, day, today) and (repeated := _repeat(own, day, bases)):
                    own.insert(0, repeated)


def _days_to_check(today: date) -> list[date]:
    """Tomorrow's bids are due today."""
    days = {today, today + DAY}
    if today.day >= RERUN_DAY:
        days.add(add_months(today, 1))
    return sorted(days)


def _is_due(runs: Sequence[Calculation], day: date, today: date) -> bool:
    """Whether a resource needs a run that starts on the day. Its runs come newest first."""
    begun = [run for run in runs if run.first_day <= day]
    if not begun:
        return False
    latest = max(begun, key=lambda run: (run.first_day, run.pk))
    if latest.first_day == day and latest.created_by_id is None and _made(latest) == today:
        return False  # Once a day is enough, whatever came of it.
    if latest.first_day < day.replace(day=1):
        return True
    if day.day == 1 and day > today and _made(latest) < today.replace(day=RERUN_DAY):
        return True
    if any(run.pk > latest.pk and run.created_by_id and run.outcome != "cancelled" for run in begun):
        return True  # The SC has since chosen other prices or settings.
    return _is_out_of_date(latest, day, with_use=latest.first_day == day == today + DAY)


def _made(run: Calculation) -> date:
    return trade_date(run.created_at)


def _is_out_of_date(run: Calculation, day: date, with_use: bool) -> bool:
    try:
        fresh = read_case(horizon_of(run.resource, run.sc_id, day).case.as_dict())
    except RefusalError:
        return False  # There is nothing to price on that day.
    return run.may_be_mispriced or is_stale(run.inputs, fresh, day, with_use)


@transaction.atomic
def _repeat(
    runs: Sequence[Calculation], first_day: date, bases: dict[tuple[Any, ...], Basis]
) -> Calculation | None:
    """None if it is refused, or if another process has been here."""
    resource = runs[0].resource
    lock_resources([resource.pk])
    wanted = (run for run in runs if run.first_day <= first_day and run.outcome != "cancelled")
    last = next(wanted, None)
    if last is None or Calculation.objects.filter(resource=resource, pk__gt=runs[0].pk).exists():
        return None
    try:
        return begin(None, resource, _basis(last, bases), first_day)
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
        return None


def _basis(last: Calculation, known: dict[tuple[Any, ...], Basis]) -> Basis:
    """A fleet shares its prices, so they are read once."""
    case = last.inputs
    settings = (last.as_replayed, tuple(last.monthly_factors), case.margin, case.ghg_price)
    key = (last.series_id, last.gas_id, last.forwards_id, *settings)
    if key not in known:
        known[key] = Basis(last.series, last.gas, last.forwards, *settings).refreshed()
    return known[key]
