"""Store hours and balances, and map CEMS units to resources."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django.db import transaction

from masterfile.models import Assignment, Resource
from masterfile.records import profiles, resource_keys, resource_named
from masterfile.services.resources import lock_resources
from ulr_portal.accounts.models import Role, User
from ulr_portal.audit.services import record
from ulr_portal.jobs.queue import Progress
from ulr_portal.refusals import InvalidError
from ulr_portal.sheets.book import Book
from ulr_portal.trade_dates import add_months, today
from ulr_portal.wording import counted, plain
from usage.models import CemsUnit, OpeningBalance, OperatingMonth, Upload
from usage.rules.hours import day_of
from usage.rules.operation import Balance, Hour, Unit, read_operation
from usage.rules.resource_checks import check_operation
from usage.rules.tallies import tallies, together
from usage.services.thresholds import warn_of
from usage.services.uploads import concluding

OWN = ""
"""In place of a CEMS unit's name, for an hour that is the whole resource's."""


def load_operation(upload: Upload, book: Book, progress: Progress) -> None:
    read = read_operation(book, today())
    progress(60, f"Storing {counted(read.row_count, 'row')}")
    held = Assignment.objects.on(today()).filter(sc=upload.sc_id or "").values("resource")
    mapped = dict(
        CemsUnit.objects.filter(sc=upload.sc_id or "", resource__in=held).values_list(
            "unit", "resource__res_id"
        )
    )
    findings = [*read.findings, *check_operation(read, profiles(held, today()), mapped)]
    units: defaultdict[str, dict[str, Unit]] = defaultdict(dict)
    for name, unit in read.units.items():
        if not unit.is_cems or name in mapped:
            units[mapped[name] if unit.is_cems else name][name if unit.is_cems else OWN] = unit
    balances: defaultdict[str, list[Balance]] = defaultdict(list)
    for balance, *_ in read.balances.values():
        balances[balance.res_id].append(balance)
    upload.result = {
        "unmapped": [name for name, unit in read.units.items() if unit.is_cems and name not in mapped]
    }
    with concluding(upload, read.row_count, findings) as writes:
        if not writes:
            return
        keys, counts = resource_keys({*units, *balances}), Counter(added=0, changed=0, unchanged=0)
        lock_resources(keys.values())
        for res_id, key in keys.items():
            own = _store_hours(key, units[res_id]) + Counter(
                _store_balance(key, one) for one in balances[res_id]
            )
            if changed := own["added"] + own["changed"]:
                summary = f"{upload} recorded {counted(changed, 'row')} of use"
                record(upload.created_by, Resource(pk=key), "use-recorded", summary, sc_id=upload.sc_id)
            counts.update(own)
        upload.result |= {"counts": counts}
        upload.summary = "{added:,} added, {changed:,} changed, {unchanged:,} unchanged.".format(**counts)
        warn_of(list(keys.values()), today())


def _store_hours(key: int, units: Mapping[str, Unit]) -> Counter[str]:
    """An hour of the whole resource replaces those of its CEMS units, and the other way round."""
    counts: Counter[str] = Counter()
    sent = {day_of(at).replace(day=1) for unit in units.values() for at in unit.hours}
    nearby = {add_months(month, step) for month in sent for step in (-1, 0, 1)}
    months = {m.month: m for m in OperatingMonth.objects.filter(resource=key, month__in=nearby)}
    months |= {month: OperatingMonth(resource_id=key, month=month) for month in sent - months.keys()}
    touched = set()
    for source, unit in units.items():
        for at, hour in unit.hours.items():
            month = months[day_of(at).replace(day=1)]
            old, new = month.hours.get(str(at), {}), [plain(hour.run_time), plain(hour.mwh), hour.config_id]
            kept = {name: stored for name, stored in old.items() if OWN not in (name, source)}
            month.hours[str(at)] = kept | {source: new}
            change = (
                "unchanged"
                if month.hours[str(at)] == old
                else "changed"
                if old.keys() - (kept.keys() - {source})
                else "added"
            )
            counts[change] += 1
            touched |= {month.month} if change != "unchanged" else set()
    # A month's first hour is a start or not by the last hour of the month before.
    for first in sorted((touched | {add_months(month, 1) for month in touched}) & months.keys()):
        _tally(months[first], months.get(add_months(first, -1)))
    return counts


def _tally(month: OperatingMonth, before: OperatingMonth | None) -> None:
    stored: dict[str, Any] = (
        {last: before.hours[last]} if before and (last := max(before.hours, key=int)) else {}
    )
    hours = {
        int(at): together(
            Hour(Decimal(run_time), Decimal(mwh), config) for run_time, mwh, config in units.values()
        )
        for at, units in (stored | month.hours).items()
    }
    days = {day: tally for day, tally in tallies(hours, day_of).items() if day >= month.month}
    month.days, month.known_until = {str(day): tally.stored() for day, tally in days.items()}, max(days)
    month.total = tallies(hours, lambda at: day_of(at).replace(day=1))[month.month].stored()
    month.save()


def _store_balance(key: int, balance: Balance) -> str:
    identity: dict[str, Any] = {"resource_id": key, "config_id": balance.config_id, "month": balance.month}
    values = {name: getattr(balance, name) for name in Balance._fields[3:]}
    if OpeningBalance.objects.filter(**identity, **values).exists():
        return "unchanged"
    return "added" if OpeningBalance.objects.update_or_create(**identity, defaults=values)[1] else "changed"


@transaction.atomic
def remove_balance(actor: User, balance: OpeningBalance) -> None:
    actor.must_be(Role.COORDINATOR, "remove a balance")
    summary = f"Removed the opening balance of {balance.month:%B %Y}"
    record(actor, balance.resource, "balance-removed", summary, sc_id=balance.resource.sc_on(today()))
    balance.delete()


@transaction.atomic
def map_unit(actor: User, unit: str, res_id: str) -> CemsUnit:
    """Hours that are loaded already stay with the resource that they were loaded for."""
    actor.must_be(Role.COORDINATOR, "map a CEMS unit")
    resource, unit = resource_named(actor, res_id), re.sub(r"\s*:\s*", ":", unit.strip().upper())
    if not re.fullmatch(r"[0-9]+:.+", unit):
        raise InvalidError("bad-unit", "Write the unit as ORISPL_CODE:UNITID, such as 7456:1.", "unit")
    sc_id = resource.sc_on(today())
    record(actor, resource, "unit-mapped", f"Mapped the CEMS unit {unit}", sc_id=sc_id)
    return CemsUnit.objects.update_or_create(sc_id=sc_id, unit=unit, defaults={"resource": resource})[0]


@transaction.atomic
def unmap_unit(actor: User, mapping: CemsUnit) -> None:
    actor.must_be(Role.COORDINATOR, "map a CEMS unit")
    record(
        actor,
        mapping.resource,
        "unit-unmapped",
        f"Unmapped the CEMS unit {mapping.unit}",
        sc_id=mapping.sc_id,
    )
    mapping.delete()
