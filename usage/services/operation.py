"""Load an upload of hours and opening balances."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

from django.db import transaction

from masterfile.models import Assignment, Resource
from masterfile.records import profiles, resource_keys
from masterfile.services.resources import lock_resources
from ulr_portal.accounts.models import Role, User
from ulr_portal.audit.services import record
from ulr_portal.jobs.queue import Progress
from ulr_portal.sheets.book import Book, Sheet
from ulr_portal.sheets.findings import Finding
from ulr_portal.trade_dates import now, today
from ulr_portal.wording import counted, plain
from usage.ledgers import ledgers
from usage.models import CemsUnit, OpeningBalance, Upload
from usage.rules.balance_checks import check_balance, month_cell
from usage.rules.hours import day_of
from usage.rules.layouts import BALANCES
from usage.rules.ledger import BALANCE_FIELDS
from usage.rules.operation import Balance, Hour, Operation, read_month, read_operation
from usage.rules.resource_checks import check_operation
from usage.services.hours import OWN, store_hours
from usage.services.thresholds import warn_of
from usage.services.uploads import concluding, submit


def load_operation(upload: Upload, book: Book, progress: Progress) -> None:
    read = read_operation(book, now())
    progress(60, f"Storing {counted(read.row_count, 'row')}")
    held = Assignment.objects.on(today()).filter(sc=upload.sc_id or "").values("resource")
    mapped = dict(
        CemsUnit.objects.filter(sc=upload.sc_id or "", resource__in=held).values_list(
            "unit", "resource__res_id"
        )
    )
    findings = [*read.findings, *check_operation(read, profiles(held, today()), mapped)]
    units: defaultdict[str, dict[str, dict[int, Hour]]] = defaultdict(dict)
    for name, unit in read.units.items():
        if not unit.is_cems or name in mapped:
            units[mapped[name] if unit.is_cems else name][name if unit.is_cems else OWN] = unit.hours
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
            own = store_hours(key, units[res_id]) + Counter(
                _store_balance(key, one) for one in balances[res_id]
            )
            if changed := own["added"] + own["changed"]:
                summary = f"{upload} recorded {counted(changed, 'row')} of use"
                record(upload.created_by, Resource(pk=key), "use-recorded", summary, sc_id=upload.sc_id)
            counts.update(own)
        upload.result |= {"counts": counts}
        upload.summary = "{added:,} added, {changed:,} changed, {unchanged:,} unchanged.".format(**counts)
        findings += _check_balances(read, units, list(keys.values()))
        warn_of(list(keys.values()), today())


def _check_balances(
    read: Operation, units: Mapping[str, Mapping[str, Mapping[int, Hour]]], keys: list[int]
) -> Iterator[Finding]:
    """Every balance on file for a month of which the upload tells, whether by hours or by a balance."""
    sent = {(res_id, month) for res_id, _, month in read.balances}
    for res_id, sources in units.items():
        for hours in sources.values():
            sent.update((res_id, day.replace(day=1)) for day in set(map(day_of, hours)))
    if not sent:
        return
    since = min(month for _, month in sent)
    for ledger in ledgers(keys, since, today()).values():
        for balance in ledger.balances:
            if (balance.res_id, balance.month) in sent:
                yield from check_balance(balance, ledger, month_cell(read, balance))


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


def type_balance(actor: User, resource: Resource, typed: Mapping[str, str]) -> Upload:
    """Sent as a table of one row. A total that is left blank keeps its saved value."""
    config_id, month = typed.get("config_id", "").upper(), read_month(typed["month"]) or date.min
    saved = OpeningBalance.objects.filter(resource=resource, config_id=config_id, month=month).first()
    totals = {name: getattr(saved, name, None) for name in BALANCE_FIELDS.values()}
    cells = {name: plain(total) for name, total in totals.items() if total is not None}
    cells |= {name: text for name, text in typed.items() if text} | {"res_id": resource.res_id}
    rows = [*BALANCES.header_rows, [cells.get(name, "") for name in BALANCES.by_field]]
    return submit(actor, Book((Sheet(BALANCES.name, rows),)), sc_id=resource.sc_on(today()))
