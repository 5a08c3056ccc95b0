"""What a calculation stands on, and the adders that the ISO agrees."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction

from masterfile.models import Resource
from masterfile.records import resource_named
from masterfile.rules.benefits import Adder, adder_right
from masterfile.rules.terms import unbroken_until
from masterfile.services.accs import must_not_be_co_located
from masterfile.services.resources import lock_resources
from ulr_portal.accounts.models import Role, User
from ulr_portal.accounts.services import coordinators_of
from ulr_portal.audit.services import record
from ulr_portal.jobs.queue import Progress
from ulr_portal.notices.services import notify
from ulr_portal.refusals import InvalidError
from ulr_portal.sheets.book import Book
from ulr_portal.trade_dates import DAY, today, us
from ulr_portal.wording import counted, listed
from usage.models import Calculation, NegotiatedAdder, PriceSeries, UnitCosts, Upload
from usage.rules.case import COSTS
from usage.rules.gathering import can_charge
from usage.rules.prices import read_prices
from usage.services.uploads import concluding

FUEL_FIGURES = ("start_fuel", "min_load_fuel", "heat_rate", "co2_rate")
FIGURES = (*COSTS, *FUEL_FIGURES, "efficiency")
MOST_HEAT_RATE = 100
LEAST_EFFICIENCY = Decimal("0.1")


def load_prices(upload: Upload, book: Book, progress: Progress) -> None:
    read = read_prices(book, upload.node)
    upload.result = {"nodes": read.nodes[:500]}
    with concluding(upload, read.row_count, read.findings) as writes:
        if writes and (prices := read.prices):
            span = {"first_day": prices.first_day, "last_day": prices.last_day, "hours": len(prices.values)}
            series = PriceSeries.objects.create(
                sc_id=upload.sc_id or "", upload=upload, **vars(prices), **span
            )
            upload.result |= {"prices": series.pk}
            hours = counted(len(prices.values), "hour")
            upload.summary = (
                f"{hours} of prices at {prices.node}, {us(prices.first_day)} to {us(prices.last_day)}."
            )


def levels_of(resource: Resource) -> list[str]:
    return [config.config_id for config in resource.profile_on(today()).configs] or [""]


@transaction.atomic
def set_costs(actor: User, res_id: str, costs: Sequence[Mapping[str, Any]]) -> list[UnitCosts]:
    """One entry for each configuration, or one for a unit with none."""
    actor.must_be(Role.COORDINATOR, "set a unit's costs")
    resource = resource_named(actor, res_id)
    lock_resources([resource.pk])
    given, levels = {entry.get("config_id", "").upper(): entry for entry in costs}, levels_of(resource)
    if sorted(given) != sorted(levels) or len(given) != len(costs):
        wanted = f"once for each of {listed(levels)}" if levels != [""] else "once, with no config_id"
        raise InvalidError("unknown-config", f"Give the costs {wanted}.", "costs")
    own = {"resource": resource, "sc_id": resource.sc_on(today())}
    _check_figures(resource, given.values())
    figures = {
        level: {name: given[level][name] for name in FIGURES if name in given[level]} for level in levels
    }
    changes = {
        f"{level} {name}".strip(): [None, value] for level in levels for name, value in figures[level].items()
    }
    record(actor, resource, "costs-set", "Set the unit's costs", sc_id=own["sc_id"], changes=changes)
    UnitCosts.objects.filter(**own).delete()
    return [UnitCosts.objects.create(**own, config_id=level, **figures[level]) for level in levels]


def _check_figures(resource: Resource, entries: Collection[Mapping[str, Any]]) -> None:
    is_storage = can_charge(resource.profile_on(today()))
    for entry in entries:
        if is_storage and any(entry.get(name) for name in ("start_cost", "min_load_cost", *FUEL_FIGURES)):
            message = f"{resource} is storage. Give only its cost per MWh discharged and its efficiency."
            raise InvalidError("not-for-storage", message, "costs")
        if not is_storage and entry.get("efficiency") is not None:
            raise InvalidError("not-storage", f"{resource} cannot charge, so it has no efficiency.", "costs")
        if (entry.get("heat_rate") or 0) > MOST_HEAT_RATE:
            message = "Give the heat rate in MMBtu per MWh, such as 8.6 for 8,600 Btu per kWh."
            raise InvalidError("out-of-range", message, "costs")
    if len({entry.get("co2_rate") or 0 for entry in entries}) > 1:
        raise InvalidError("co2-differs", "Give every configuration the same tonnes per MMBtu.", "costs")


@transaction.atomic
def record_adder(
    actor: User,
    res_id: str,
    use_limit_type: str,
    amount: Decimal,
    first_day: date,
    last_day: date,
    reason: str,
) -> NegotiatedAdder:
    actor.must_be(Role.REVIEWER, "record a negotiated adder")
    resource = resource_named(actor, res_id)
    lock_resources([resource.pk])
    if last_day < first_day:
        raise InvalidError("end-before-start", "The last day is before the first.", "last_day")
    if last_day < today():
        raise InvalidError(
            "in-the-past", f"The past stays as it was. Use {us(today())} or later.", "last_day"
        )
    first_day = max(first_day, today())  # The feed of a past day does not change.
    if (
        unbroken_until(resource.terms.values_list("first_day", "last_day"), first_day) or date.min
    ) < last_day:
        raise InvalidError(
            "no-status", f"{resource} is not use-limited on all these days. Shorten them.", "last_day"
        )
    rows = resource.authorisations.running(first_day).filter(
        use_limit_type=use_limit_type, start__lte=last_day, end__gte=first_day
    )
    rights = [adder_right(row.limit.key, resource.profile_on(first_day)) for row in rows]
    if all(right.adder is Adder.NONE for right in rights):
        why = rights[0].reason if rights else f"{resource} has no {use_limit_type} limit on these days."
        raise InvalidError("no-adder", f"{why} Choose a limit that may have an adder.", "use_limit_type")
    must_not_be_co_located(resource, first_day, last_day)
    adder = NegotiatedAdder.objects.create(
        resource=resource,
        sc_id=resource.sc_on(first_day) or "",
        use_limit_type=use_limit_type,
        amount=amount,
        first_day=first_day,
        last_day=last_day,
        reason=reason,
        recorded_by=actor,
    )
    summary = f"{resource} has a negotiated adder of ${amount:,} per {adder.unit}, {us(first_day)} to {us(last_day)}"
    record(actor, resource, "adder-negotiated", summary, sc_id=adder.sc_id)
    notify(coordinators_of(adder.sc_id), f"adder:{adder.pk}", summary, "/usage/adders/", reason)
    return adder


@transaction.atomic
def withdraw_adders(actor: User, resource: Resource) -> None:
    """From today. An SC withdraws its calculations, and a reviewer the negotiated adders."""
    lock_resources([resource.pk])
    if actor.is_reviewer:
        ended = NegotiatedAdder.objects.filter(resource=resource, last_day__gte=today()).update(
            last_day=today() - DAY
        )
    else:
        actor.must_be(Role.COORDINATOR, "withdraw an adder")
        standing = Calculation.objects.filter(actor.scope(), resource=resource, withdrawn=False)
        ended = standing.update(withdrawn=True, withdrawn_from=today())
    if ended:
        which = "negotiated" if actor.is_reviewer else "calculated"
        record(
            actor, resource, "adders-withdrawn", f"Withdrew its {which} adders", sc_id=resource.sc_on(today())
        )
