"""Tell an SC when a limit runs low, or when an update would put it below what is used."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.urls import reverse

from masterfile.models import Assignment, Resource
from masterfile.records import resource_keys
from masterfile.rules.matching import Difference
from masterfile.rules.ulpdt import Line
from ulr_portal.accounts.services import coordinators_of
from ulr_portal.chunks import chunks
from ulr_portal.notices.services import notify
from ulr_portal.sheets.findings import Finding
from ulr_portal.trade_dates import add_months, us
from ulr_portal.wording import grouped
from usage.records import gauges, ledgers, metered
from usage.rules.codes import BELOW_USE
from usage.rules.gauges import Gauge, Ledger


@transaction.atomic
def warn_of(resources: Any, day: date) -> None:
    """Once for each period and threshold. A jump past several tells of the highest."""
    low = [gauge for gauge in gauges(resources, day) if gauge.threshold]
    held = Assignment.objects.on(day).filter(resource__in=resources) if low else Assignment.objects.none()
    holders = {res_id: rest for res_id, *rest in held.values_list("resource__res_id", "resource", "sc")}
    for gauge in low:
        (key, sc_id), limit = holders[gauge.limit.res_id], gauge.limit
        subject = f"{limit.res_id} {limit.config_id} has reached {gauge.threshold}% of {limit.words}"
        body = f"{grouped(gauge.remaining or Decimal())} {gauge.unit} are left until {us(gauge.last_day)}."
        if gauge.is_lower_bound and gauge.remaining:
            body = f"At most {body} Part of the period is not on file."
        identity = f"use:{key}:{':'.join(limit.key[1:])}:{gauge.first_day}:{gauge.threshold}"
        notify(coordinators_of(str(sc_id)), identity, subject, reverse("resource-use", args=[key]), body)


def warn_of_low_limits(*, today: date) -> None:
    warn_of(metered(Resource.objects.all()), today)


def updates_below_use(
    lines: Sequence[Line], differences: Sequence[Difference], day: date
) -> Iterator[Finding]:
    """A check on Master File batches."""
    updates = {d.row: d.limit for d in differences if d.is_update and d.limit.start <= day}
    if not updates:
        return
    since = min(add_months(day, -11), *(limit.start for limit in updates.values()))
    use: defaultdict[str, Ledger] = defaultdict(Ledger)
    for keys in chunks(resource_keys({limit.res_id for limit in updates.values()}).values()):
        use.update(ledgers(keys, since, day))
    for line in (line for line in lines if line.number in updates):
        gauge = Gauge.of(updates[line.number], use[line.res_id or ""], day)
        if gauge.used and gauge.used > gauge.allowed:
            message = (
                f"{grouped(gauge.used)} {gauge.unit} are used since {us(gauge.first_day)}: more than this."
            )
            yield BELOW_USE.at(
                line.at("limitation"), message, "Give the whole period's figure, not what is left."
            )
