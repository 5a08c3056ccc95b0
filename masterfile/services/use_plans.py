"""Keep a final use plan, and update its months."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

from django.db import transaction

from masterfile.models import Resource, UsePlan, UsePlanMonth
from masterfile.rules.use_plans import USE_PLAN, impossible
from masterfile.services.resources import lock_resources
from ulr_portal.accounts.models import Role, User
from ulr_portal.accounts.services import reviewers
from ulr_portal.audit.services import record
from ulr_portal.notices.services import notify
from ulr_portal.refusals import ConflictError, InvalidError, Problem, refuse_if_any
from ulr_portal.sheets.answers import read_answers
from ulr_portal.trade_dates import add_months, today

FIGURES = USE_PLAN.columns[1:]


@transaction.atomic
def file_plan(actor: User, resource: Resource, months: Iterable[Mapping[str, Any]], **facts: Any) -> UsePlan:
    lock_resources([resource.pk])
    UsePlan.objects.filter(resource=resource, year=facts["year"]).update(superseded=True)
    plan = UsePlan.objects.create(resource=resource, **facts)
    UsePlanMonth.objects.bulk_create(
        UsePlanMonth(plan=plan, **{**row, "constraints": row["constraints"] or ""}) for row in months
    )
    record(actor, resource, "use-plan-filed", f"The {plan.year} use plan is final", sc_id=plan.sc_id)
    return plan


def first_open_month(plan: UsePlan) -> date:
    """Tariff 40.6.4.2: only hydro and pumping load update inside a month."""
    return add_months(today(), 0 if plan.resource.profile_on(today()).follows_water else 1)


@transaction.atomic
def update_month(actor: User, plan: UsePlan, month: int, reason: str, **figures: str) -> UsePlanMonth:
    """A figure that is left out stays as it is."""
    actor.must_be(Role.COORDINATOR, "update a use plan")
    lock_resources([plan.resource_id])
    old = plan.months.filter(month=month, plan__superseded=False).last()
    if plan.resource.sc_on(today()) != plan.sc_id:
        raise ConflictError(
            "wrong-sc", f"{plan.resource} has left {plan.sc_id}. Its new SC files its own plan."
        )
    if not figures:
        raise InvalidError("required", "Give at least one figure to change.")
    if old is None:
        raise ConflictError("no-such-month", "This plan has no such month that you can update.")
    if old.first_day < (first := first_open_month(plan)):
        raise ConflictError(
            "month-begun", f"{old.first_day:%B %Y} has begun. Updates start with {first:%B %Y}."
        )
    given = read_answers([column for column in FIGURES if column.field in figures], figures)
    values = {column.field: getattr(old, column.field) for column in FIGURES} | given
    refuse_if_any(
        [Problem("bad-value", fault.message, fault.field) for fault in impossible(plan.year, month, values)]
    )
    new = UsePlanMonth.objects.create(
        plan=plan, month=month, update_reason=reason, **values | {"constraints": values["constraints"] or ""}
    )
    summary = f"{old.first_day:%B} is updated in the {plan}"
    record(actor, plan.resource, "use-plan-updated", f"{summary}: {reason}", sc_id=plan.sc_id)
    notify(reviewers(), f"use-plan:{new.pk}", summary, plan.get_absolute_url(), reason)
    return new
