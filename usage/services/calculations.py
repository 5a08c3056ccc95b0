"""Gather a resource's case from the Master File, and run the calculator on it."""

import io
import json
import zipfile
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import Exists, OuterRef

from masterfile.expiry import following_terms, registered_rows, renewable_terms
from masterfile.models import PlanRow, Resource
from masterfile.models.limits import has_status
from masterfile.models.terms import in_term
from masterfile.records import resource_named
from masterfile.services.accs import must_not_be_co_located
from masterfile.services.resources import lock_resources
from ulr_portal.accounts.models import Role, User
from ulr_portal.accounts.services import coordinators_of
from ulr_portal.audit.services import record
from ulr_portal.jobs.queue import Progress, enqueue
from ulr_portal.notices.services import notify
from ulr_portal.refusals import InvalidError, RefusalError
from ulr_portal.sheets.writing import write_csv
from ulr_portal.trade_dates import add_months, today
from usage.models import Calculation, PriceSeries, UnitCosts
from usage.records import ledgers
from usage.rules.case import COSTS, read_case
from usage.rules.gathering import KnownLimits, gather
from usage.rules.hours import first_hour, local
from usage.rules.prices import Prices, replay


def calculate(
    actor: User, res_id: str, prices: int, monthly_factors: Sequence[float] = (), margin: float | None = None
) -> Calculation:
    actor.must_be(Role.COORDINATOR, "calculate an opportunity cost")
    resource = resource_named(actor, res_id)
    series = PriceSeries.objects.filter(actor.scope(), pk=prices).first()
    if series is None:
        raise InvalidError("unknown-prices", "Choose prices that you have uploaded.", "prices")
    if len(monthly_factors) not in (0, 12) or not all(0 <= factor <= 100 for factor in monthly_factors):
        raise InvalidError(
            "bad-factors", "Give twelve factors from 0 to 100, January first, or none.", "monthly_factors"
        )
    return _queue(
        actor, resource, series, list(monthly_factors), settings.ADDER_MARGIN if margin is None else margin
    )


def _limits_of(resource: Resource, day: date) -> KnownLimits:
    rows = PlanRow.objects.on(day).filter(in_term(day), resource=resource, end__gte=day)
    upcoming = following_terms(renewable_terms(day).filter(resource=resource, last_day__gte=day))
    return KnownLimits(
        loaded=[row.limit for row in rows.select_related("resource") if row.last_day >= row.start],
        approved=[row.limit for row in registered_rows([resource.pk], day).get(resource.pk, ())],
        renewable=[row.limit for term in upcoming.values() for row in term.rows],
    )


@transaction.atomic
def _queue(
    actor: User | None, resource: Resource, series: PriceSeries, factors: list[float], margin: float
) -> Calculation:
    lock_resources([resource.pk])
    day, sc_id = today(), resource.sc_on(today()) or ""
    limits = _limits_of(resource, day)
    costs = {
        c["config_id"]: c
        for c in UnitCosts.objects.filter(resource=resource, sc=sc_id).values("config_id", *COSTS)
    }
    ledger = ledgers([resource.pk], min([add_months(day, -11), *(x.start for x in limits.loaded)]), day)[
        resource.res_id
    ]
    gathered = gather(resource.profile_on(day), costs, limits, ledger, day)
    must_not_be_co_located(resource, day, gathered.last_day)
    case = gathered.case | {"margin": margin}
    read_case(case)
    calculation = Calculation.objects.create(
        resource=resource,
        sc_id=sc_id,
        series=series,
        monthly_factors=factors,
        first_day=day,
        last_day=gathered.last_day,
        case=case,
        prices=replay(series.prices, day, gathered.last_day, dict(enumerate(factors, 1))).values,
        notes=gathered.notes,
        created_by=actor,
    )
    calculation.job = enqueue("opportunity-cost", calculation_id=calculation.pk)
    calculation.save(update_fields=["job"])
    record(
        actor,
        resource,
        "calculated",
        f"Began {str(calculation).lower()} of its opportunity cost",
        sc_id=sc_id,
    )
    return calculation


def run(*, progress: Progress, calculation_id: int) -> None:
    from usage.rules.opportunity import estimate  # numpy is for the workers alone.

    calculation = Calculation.objects.get(pk=calculation_id)
    if calculation.is_pending:
        progress(15, "Finding the best schedule")
        prices = Prices("", first_hour(calculation.first_day), calculation.prices)
        result = estimate(
            read_case(calculation.case),
            prices,
            settings.SOLVER_SECONDS,
            lambda kind: progress(60, f"Pricing the {kind} limit"),
        )
        _finish(calculation, "done", "is ready", result)


def give_up(*, calculation_id: int) -> None:
    _finish(Calculation.objects.get(pk=calculation_id), "failed", "could not be calculated", None)


@transaction.atomic
def _finish(calculation: Calculation, outcome: str, words: str, result: Any) -> None:
    if Calculation.objects.filter(pk=calculation.pk, outcome="").update(outcome=outcome, result=result):
        users = [calculation.created_by] if calculation.created_by else coordinators_of(calculation.sc_id)
        subject = f"The opportunity cost of {calculation.resource} {words}"
        notify(users, f"calculation:{calculation.pk}", subject, calculation.get_absolute_url())


def recompute_monthly(*, today: date) -> None:
    """Repeat each resource's newest run once a month, on its present use, costs and limits."""
    later = Calculation.objects.filter(resource=OuterRef("resource"), pk__gt=OuterRef("pk"))
    due = Calculation.objects.filter(
        ~Exists(later), has_status(today), first_day__lt=today.replace(day=1), withdrawn=False
    )
    for last in due.defer("prices", "result").select_related("resource"):
        # A refusal means that the resource no longer has a limit to price.
        with suppress(RefusalError), transaction.atomic():
            lock_resources([last.resource_id])
            if last.resource.sc_on(today) == last.sc_id and due.filter(pk=last.pk).exists():
                _queue(None, last.resource, last.series, last.monthly_factors, last.case["margin"])


def inputs_archive(calculation: Calculation) -> bytes:
    """The two files with which `ulr-portal opportunity-cost` gives the same result."""
    hours = enumerate(calculation.prices, first_hour(calculation.first_day))
    rows = ([local(hour).isoformat(" "), calculation.series.node, price] for hour, price in hours)
    with zipfile.ZipFile(output := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("case.json", json.dumps(calculation.case, indent=1))
        archive.writestr("prices.csv", write_csv([["Interval Start", "Location", "LMP"], *rows]))
    return output.getvalue()
