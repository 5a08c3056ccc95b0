"""Price many resources in one step."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.conf import settings
from django.db import transaction

from masterfile.models import Assignment, Resource, StatusTerm
from ulr_portal.accounts.models import Role, User
from ulr_portal.audit.services import record
from ulr_portal.jobs.queue import Progress, enqueue
from ulr_portal.refusals import ConflictError, InvalidError, RefusalError
from ulr_portal.trade_dates import today
from ulr_portal.wording import counted, listed
from usage.markets import Basis, chosen_basis
from usage.models import FleetRun
from usage.services.calculations import begin, must_not_have_passed, tell_if_finished


@transaction.atomic
def price_fleet(
    actor: User,
    prices: int,
    res_ids: Sequence[str] | None = None,
    first_day: date | None = None,
    monthly_factors: Sequence[float] = (),
    margin: float | None = None,
    **market: Any,
) -> FleetRun:
    """With no IDs, every resource of the prices' SC that is use-limited now or later."""
    actor.must_be(Role.COORDINATOR, "calculate an opportunity cost")
    must_not_have_passed(first_day)
    margin = settings.ADDER_MARGIN if margin is None else margin
    request = {"prices": prices, "monthly_factors": list(monthly_factors), "margin": margin, **market}
    sc_id = chosen_basis(actor.sc_ids, **request).series.sc_id
    names = _chosen(sc_id, res_ids)
    fleet = FleetRun.objects.create(
        sc_id=sc_id,
        request=request | {"first_day": str(first_day) if first_day else None},
        waiting=names,
        size=len(names),
        created_by=actor,
    )
    fleet.job = enqueue("fleet-run", fleet_id=fleet.pk)
    fleet.save(update_fields=["job"])
    record(actor, fleet, "begun", f"Began to price {counted(len(names), 'resource')}", sc_id=sc_id)
    return fleet


def _held(sc_id: str) -> Any:
    return Resource.objects.filter(pk__in=Assignment.objects.on(today()).filter(sc=sc_id).values("resource"))


def _chosen(sc_id: str, res_ids: Sequence[str] | None) -> list[str]:
    if res_ids is None:
        limited = _held(sc_id).filter(pk__in=StatusTerm.objects.from_day(today()).values("resource"))
        names = set(limited.values_list("res_id", flat=True))
    else:
        names = {res_id.strip().upper() for res_id in res_ids}
    if unknown := names - set(_held(sc_id).values_list("res_id", flat=True)):
        message = f"{listed(sorted(unknown))} is no resource of {sc_id}. Check the ID."
        raise InvalidError("unknown-resource", message, "res_ids")
    if not names:
        raise InvalidError(
            "required", "There is no use-limited resource to price. Choose at least one.", "res_ids"
        )
    return sorted(names)


def gather(*, progress: Progress, fleet_id: int) -> None:
    """Begin each resource's calculation. Each is a job of its own, so one failure holds up no other."""
    fleet = FleetRun.objects.get(pk=fleet_id)
    request = dict(fleet.request)
    first_day = request.pop("first_day")
    basis = chosen_basis([fleet.sc_id], **request)
    # A run that has waited past its first day starts today.
    day = max(date.fromisoformat(first_day), today()) if first_day else None
    while left := _begin_next(fleet_id, basis, day):
        progress(100 - 100 * left // fleet.size, "Reading each resource's limits")


@transaction.atomic
def _begin_next(fleet_id: int, basis: Basis, first_day: date | None) -> int:
    """Returns how many still wait."""
    fleet = _locked(fleet_id)
    if fleet.cancelled or not fleet.waiting:
        return 0
    res_id = fleet.waiting.pop(0)
    try:
        resource = _held(fleet.sc_id).filter(res_id=res_id).first()
        if resource is None:
            raise InvalidError("unknown-resource", f"{res_id} has left {fleet.sc_id}.")
        begin(fleet.created_by, resource, basis, first_day, fleet)
    except RefusalError as refusal:
        fleet.skipped.append({"res_id": res_id, "code": refusal.code, "reason": str(refusal)})
    fleet.save(update_fields=["waiting", "skipped"])
    if not fleet.waiting:
        tell_if_finished(fleet_id)
    return len(fleet.waiting)


@transaction.atomic
def give_up(*, fleet_id: int) -> None:
    fleet = _locked(fleet_id)
    why = {"code": "not-processed", "reason": "The portal failed on it. Try again."}
    fleet.skipped += [{"res_id": res_id} | why for res_id in fleet.waiting]
    fleet.waiting = []
    fleet.save(update_fields=["waiting", "skipped"])
    tell_if_finished(fleet_id)


@transaction.atomic
def cancel(actor: User, fleet: FleetRun) -> FleetRun:
    """What is calculated already stays."""
    actor.must_be(Role.COORDINATOR, "cancel a fleet run")
    # A finishing calculation locks itself and then its fleet, so the same order is kept here.
    pending = list(fleet.calculations.select_for_update().filter(outcome="").values_list("pk", flat=True))
    locked = _locked(fleet.pk)
    if locked.cancelled or not (pending or locked.waiting):
        raise ConflictError("not-running", f"{fleet} has ended already, so there is nothing to cancel.")
    locked.calculations.filter(outcome="").update(outcome="cancelled")
    locked.cancelled = True
    locked.save(update_fields=["cancelled"])
    record(actor, locked, "cancelled", f"Cancelled {str(fleet).lower()}", sc_id=fleet.sc_id)
    return locked


def _locked(fleet_id: int) -> FleetRun:
    return FleetRun.objects.select_for_update(no_key=True).get(pk=fleet_id)
