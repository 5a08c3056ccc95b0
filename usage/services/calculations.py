"""Gather a resource's case from the Master File, and run the calculator on it."""

import io
import json
import time
import zipfile
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import Min

from masterfile.expiry import following_terms, registered_rows, renewable_terms
from masterfile.models import Authorisation, PlanRow, Resource
from masterfile.models.terms import in_term
from masterfile.records import resource_named
from masterfile.rules.spans import Span
from masterfile.services.accs import must_not_be_co_located
from masterfile.services.resources import lock_resources
from ulr_portal.accounts.models import Role, User
from ulr_portal.accounts.services import coordinators_of
from ulr_portal.audit.services import record
from ulr_portal.jobs.queue import Progress, enqueue
from ulr_portal.notices.services import notify
from ulr_portal.refusals import ConflictError, InvalidError
from ulr_portal.sheets.writing import write_csv
from ulr_portal.trade_dates import add_months, today, us
from usage.gauges import coming_limits
from usage.markets import Basis, chosen_basis
from usage.models import Calculation, FleetRun, UnitCosts
from usage.records import ledgers
from usage.rules.case import read_case
from usage.rules.gathering import Costs, Horizon, KnownLimits, horizon
from usage.rules.hours import local
from usage.rules.results import Estimate, mean_of
from usage.rules.scenarios import ghg_notes, outlook
from usage.services import back_tests


class CancelledError(Exception):
    """Stops a run between two solves."""


def calculate(
    actor: User,
    res_id: str,
    prices: int,
    monthly_factors: Sequence[float] = (),
    margin: float | None = None,
    first_day: date | None = None,
    **market: Any,
) -> Calculation:
    """`market` may name the `gas` prices and `forwards`, give a `ghg_price`, or ask for prices `as_replayed`."""
    actor.must_be(Role.COORDINATOR, "calculate an opportunity cost")
    resource = resource_named(actor, res_id)
    margin = settings.ADDER_MARGIN if margin is None else margin
    basis = chosen_basis(actor.sc_ids, prices, monthly_factors, margin, **market)
    return begin(actor, resource, basis, first_day)


def must_not_have_passed(first_day: date | None) -> None:
    if first_day and first_day < today():
        raise InvalidError("in-the-past", f"A horizon starts on {us(today())} or later.", "first_day")


@transaction.atomic
def begin(
    actor: User | None,
    resource: Resource,
    basis: Basis,
    first_day: date | None,
    fleet: FleetRun | None = None,
) -> Calculation:
    """With no first day, the horizon starts as soon as a limit is in force."""
    must_not_have_passed(first_day)
    lock_resources([resource.pk])
    day = first_day or _first_limited_day(resource)
    sc_id = resource.sc_on(today()) or ""
    if resource.sc_on(day) != sc_id:
        raise InvalidError(
            "wrong-sc", f"{resource} has left {sc_id} by {us(day)}. Its new SC prices it.", "first_day"
        )
    found = horizon_of(resource, sc_id, day)
    must_not_be_co_located(resource, day, found.last_day)
    case = replace(found.case, margin=basis.margin, ghg_price=basis.ghg_price).as_dict()
    inputs = read_case(case)
    seen = outlook(basis.market, Span(day, found.last_day), inputs.burns_fuel)
    first, *others = (list(prices.values) for prices in seen.scenarios.values())
    calculation = Calculation.objects.create(
        resource=resource,
        sc_id=sc_id,
        series=basis.series,
        gas=basis.gas,
        forwards=basis.forwards,
        as_replayed=basis.as_replayed,
        monthly_factors=list(basis.factors),
        first_day=day,
        last_day=found.last_day,
        case=case,
        prices=first,
        other_prices=others,
        scenario_names=list(seen.scenarios),
        gas_prices={str(on): price for on, price in seen.gas.items()},
        notes=[*found.notes, *seen.notes, *ghg_notes(inputs), *_later_runs(resource, sc_id, day, actor)],
        created_by=actor,
        fleet=fleet,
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


def _later_runs(resource: Resource, sc_id: str, day: date, actor: User | None) -> list[str]:
    later = Calculation.objects.filter(resource=resource, sc=sc_id, first_day__gt=day, withdrawn=False)
    first_day = later.filter(outcome="done").aggregate(first=Min("first_day"))["first"]
    if actor is None or first_day is None:
        return []
    return [
        f"From {us(first_day)}, the feed has the calculation that starts on that day, until it is repeated."
    ]


def _first_limited_day(resource: Resource) -> date:
    approved = Authorisation.objects.running(today()).filter(resource=resource).exclude(granularity="DAILY")
    days = [max(start, effective) for start, effective in approved.values_list("start", "first_day")]
    return max(today(), min(days, default=today()))


def horizon_of(resource: Resource, sc_id: str, day: date) -> Horizon:
    limits = _limits_of(resource, day)
    costs = {
        figures["config_id"]: Costs.of(figures)
        for figures in UnitCosts.objects.filter(resource=resource, sc=sc_id).values()
    }
    since = min([add_months(day, -11), *(limit.start for limit in limits.loaded)])
    ledger = ledgers([resource.pk], since, day)[resource.res_id]
    return horizon(resource.profile_on(day), costs, limits, ledger, day)


def _limits_of(resource: Resource, day: date) -> KnownLimits:
    """An approved row counts before it is loaded."""
    coming = coming_limits([resource.pk], day)
    rows = PlanRow.objects.on(day).filter(in_term(day), resource=resource, end__gte=day)
    loaded = [
        row.limit
        for row in rows.select_related("resource")
        if row.last_day >= row.start and not (row.start <= day and row.limit.key in coming)
    ]
    following = following_terms(renewable_terms(day).filter(resource=resource, last_day__gte=day))
    return KnownLimits(
        loaded=[*loaded, *coming.values()],
        approved=[row.limit for row in registered_rows([resource.pk], day).get(resource.pk, ())],
        renewable=[row.limit for term in following.values() for row in term.rows],
    )


def run(*, progress: Progress, calculation_id: int) -> None:
    calculation = Calculation.objects.get(pk=calculation_id)
    if not calculation.is_pending:
        return
    began = time.monotonic()
    try:
        estimate = _estimate(calculation, progress)
    except CancelledError:
        return
    with transaction.atomic():
        is_finished = _finish(calculation, "done", _outcome_in_words(estimate), estimate.as_dict())
        # A back-test takes a dozen more adders, so it follows by itself only where one is quick and asked for.
        is_quick = time.monotonic() - began < settings.BACK_TEST_SECONDS
        if is_finished and is_quick and calculation.created_by_id and not calculation.fleet_id:
            back_tests.begin(calculation)


def _outcome_in_words(estimate: Estimate) -> str:
    if all(adder.amount is None for adder in estimate.adders):
        return "gives no adder"
    return "is ready" if estimate.proven else "is ready, and is not proven"


def _estimate(calculation: Calculation, progress: Progress) -> Estimate:
    from usage.rules.opportunity import price_limits  # numpy is for the workers alone.

    scenarios = calculation.scenarios
    estimates: dict[str, Estimate] = {}

    def on_step(step: str) -> None:
        if not Calculation.objects.filter(pk=calculation.pk, outcome="").exists():
            raise CancelledError
        where = f" (scenario {len(estimates) + 1} of {len(scenarios)})" if len(scenarios) > 1 else ""
        progress(10 + 85 * len(estimates) // len(scenarios), f"{step}{where}")

    for name, prices in scenarios.items():
        gas = calculation.daily_gas or None
        estimates[name] = price_limits(calculation.inputs, prices, settings.SOLVER_SECONDS, gas, on_step)
    return mean_of(estimates) if len(estimates) > 1 else estimates.popitem()[1]


def give_up(*, calculation_id: int) -> None:
    _finish(Calculation.objects.get(pk=calculation_id), "failed", "could not be calculated", None)


@transaction.atomic
def _finish(calculation: Calculation, outcome: str, words: str, result: Any) -> bool:
    pending = Calculation.objects.filter(pk=calculation.pk, outcome="")
    if not pending.update(outcome=outcome, result=result, finished_on=today()):
        return False
    if calculation.fleet_id:
        tell_if_finished(calculation.fleet_id)
    else:
        users = [calculation.created_by] if calculation.created_by else coordinators_of(calculation.sc_id)
        subject = f"The opportunity cost of {calculation.resource} {words}"
        notify(users, f"calculation:{calculation.pk}", subject, calculation.get_absolute_url())
    return True


def tell_if_finished(fleet_id: int) -> None:
    """One notice for a whole fleet. The lock makes the last of two workers see that both are done."""
    fleet = FleetRun.objects.select_for_update(no_key=True).get(pk=fleet_id)
    if fleet.status == "done":
        counts = "{done:,} calculated, {skipped:,} skipped, {failed:,} failed".format(**fleet.counts)
        notify(
            [fleet.created_by], f"fleet:{fleet.pk}", f"{fleet} is done: {counts}", fleet.get_absolute_url()
        )


@transaction.atomic
def cancel(actor: User, calculation: Calculation) -> None:
    actor.must_be(Role.COORDINATOR, "cancel a calculation")
    if not Calculation.objects.filter(pk=calculation.pk, outcome="").update(outcome="cancelled"):
        raise ConflictError("not-running", f"{calculation} has ended already. Withdraw its adders instead.")
    calculation.outcome = "cancelled"
    summary = f"Cancelled {str(calculation).lower()}"
    record(actor, calculation.resource, "calculation-cancelled", summary, sc_id=calculation.sc_id)
    if calculation.fleet_id:
        tell_if_finished(calculation.fleet_id)


def recompute_monthly(*, today: date) -> None:
    from usage.services.reruns import rerun  # It builds on this module.

    rerun(today=today)


def inputs_archive(calculation: Calculation) -> bytes:
    """The files with which `ulr-portal opportunity-cost` gives the same result, for each scenario."""
    with zipfile.ZipFile(output := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("case.json", json.dumps(calculation.case, indent=1))
        for number, prices in enumerate(calculation.scenarios.values(), 1):
            hours = enumerate(prices.values, prices.first_hour)
            rows = ([local(hour).isoformat(" "), prices.node, price] for hour, price in hours)
            name = "prices.csv" if number == 1 else f"prices-{number}.csv"
            archive.writestr(name, write_csv([["Interval Start", "Location", "LMP"], *rows]))
        if calculation.gas_prices:
            archive.writestr(
                "gas.csv", write_csv([["DATE", "GAS_PRICE"], *sorted(calculation.gas_prices.items())])
            )
    return output.getvalue()
