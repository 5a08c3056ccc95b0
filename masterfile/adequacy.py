"""Read a resource's limits for its use plan and its flexible category."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from masterfile.expiry import registered_rows
from masterfile.models import Resource, UsePlan
from masterfile.rules import flexible
from masterfile.rules.ulpdt import Limit
from masterfile.rules.use_plans import Fault, excesses, inconsistencies
from ulr_portal.accounts.models import User
from ulr_portal.refusals import InvalidError
from ulr_portal.trade_dates import add_months, today


def approved_limits(resource: Resource, since: date) -> list[Limit]:
    return [row.limit for row in registered_rows([resource.pk], since).get(resource.pk, ())]


def limits_for_year(resource: Resource, year: int) -> list[Limit]:
    """With the last twelve months' rows, which a renewal would repeat."""
    return approved_limits(resource, min(date(year, 1, 1), add_months(today(), -12)))


def use_plans_of(user: User) -> Any:
    return (
        UsePlan.objects.filter(user.scope(), superseded=False)
        .select_related("resource")
        .prefetch_related("months")
    )


def plan_excesses(plan: UsePlan) -> list[Fault]:
    """Nothing once the resource has another SC, whose limits are its own."""
    if plan.resource.sc_on(today()) != plan.sc_id:
        return []
    months = {row.month: vars(row) for row in plan.current_months()}
    return [
        *excesses(months, limits_for_year(plan.resource, plan.year), plan.year),
        *inconsistencies(months, plan.resource.profile_on(today()).pmax, plan.year),
    ]


@dataclass(frozen=True)
class Flexibility:
    res_ids: list[str]
    capacity_mw: Decimal | None
    reason: str
    months: list[flexible.Standing]


def flexibility(resources: Sequence[Resource]) -> Flexibility:
    """The next twelve months, of one resource or of two together."""
    first = add_months(today(), 0)
    units = [(resource.profile_on(today()), approved_limits(resource, first)) for resource in resources]
    if len(units) > 1 and (len(set(resources)) < 2 or not all(limits for _, limits in units)):
        raise InvalidError(
            "not-use-limited", "Only two use-limited resources can qualify together.", "partner"
        )
    profiles = [profile for profile, _ in units]
    capacities = [flexible.effective_capacity(profile) for profile in profiles]
    reason = min(capacities, key=lambda one: -1 if one.mw is None else one.mw).reason
    months = [flexible.standing(add_months(first, n), units) for n in range(12)]
    reason = f"The smaller of the two. {reason}" if len(units) > 1 else reason
    return Flexibility(
        [profile.res_id for profile in profiles], flexible.shared_capacity(profiles), reason, months
    )
