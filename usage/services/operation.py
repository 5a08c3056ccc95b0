"""Load an upload of hours and opening balances."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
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
from usage.rules.units import Unit
from usage.rules.unlisted import Unlisted
from usage.services.hours import OWN, store_hours
from usage.services.thresholds import warn_of
from usage.services.unlisted import Settled, record_off, take_back_off, was_answered_off
from usage.services.uploads import concluding, submit


def load_operation(upload: Upload, book: Book, progress: Progress) -> None:
    read = read_operation(book, now(), upload.unlisted_hours)
    progress(60, f"Storing {counted(read.row_count, 'row')}")
    held = Assignment.objects.on(today()).filter(sc=upload.sc_id or "").values("resource")
    mappings = CemsUnit.objects.filter(sc=upload.sc_id or "", resource__in=held)
    mapped = dict(mappings.values_list("unit", "resource__res_id"))
    findings = [*read.findings, *check_operation(read, profiles(held, today()), mapped)]
    unmapped = [name for name, unit in read.units.items() if unit.is_cems and name not in mapped]
    upload.result = {"unmapped": unmapped}
    with concluding(upload, read.row_count, findings) as writes:
        if not writes:
            return
        sent = _by_resource(read, mapped)
        keys = resource_keys(sent)
        lock_resources(keys.values())
        findings += _store(upload, sent, keys)
        findings += _check_balances(read, sent, keys)
        warn_of(list(keys.values()), today())


@dataclass
class _Sent:
    """What an upload holds for one resource."""

    units: dict[str, Unit] = field(default_factory=dict)
    balances: list[Balance] = field(default_factory=list)

    @property
    def hours(self) -> dict[str, dict[int, Hour]]:
        return {name if unit.is_cems else OWN: unit.hours for name, unit in self.units.items()}

    @property
    def months(self) -> set[date]:
        days = {balance.month for balance in self.balances}
        for unit in self.units.values():
            for hours in (unit.hours, *unit.off_spans):
                days.update(map(day_of, hours))
        return {day.replace(day=1) for day in days}


def _by_resource(read: Operation, mapped: Mapping[str, str]) -> dict[str, _Sent]:
    sent: defaultdict[str, _Sent] = defaultdict(_Sent)
    for name, unit in read.units.items():
        if not unit.is_cems:
            sent[name].units[name] = unit
        elif name in mapped:
            sent[mapped[name]].units[name] = unit
    for balance, *_ in read.balances.values():
        sent[balance.res_id].balances.append(balance)
    return sent


def _store(upload: Upload, sent: Mapping[str, _Sent], keys: Mapping[str, int]) -> list[Finding]:
    counts = Counter(added=0, changed=0, unchanged=0)
    settled = Settled()
    takes_back = upload.unlisted_hours == Unlisted.UNKNOWN and was_answered_off(upload)
    for res_id, key in keys.items():
        own = store_hours(key, sent[res_id].hours)
        own.update(_store_balance(key, balance) for balance in sent[res_id].balances)
        settled_before = settled.hours
        if upload.unlisted_hours == Unlisted.OFF:
            record_off(upload, key, sent[res_id].units, settled)
        elif takes_back:
            take_back_off(upload, key, sent[res_id].units, settled)
        if changed := own["added"] + own["changed"] + settled.hours - settled_before:
            summary = f"{upload} recorded {counted(changed, 'row')} of use"
            record(upload.created_by, Resource(pk=key), "use-recorded", summary, sc_id=upload.sc_id)
        counts.update(own)
    upload.result |= {
        "counts": counts,
        "recorded_off": settled.recorded_off,
        "gaps_again": settled.gaps_again,
    }
    upload.summary = _summary(counts, settled, sent)
    return settled.findings


def _summary(counts: Counter[str], settled: Settled, sent: Mapping[str, _Sent]) -> str:
    sentences = ["{added:,} added, {changed:,} changed, {unchanged:,} unchanged.".format(**counts)]
    if settled.recorded_off:
        sentences.append(f"Recorded {counted(settled.recorded_off, 'unlisted hour')} as off.")
    if settled.gaps_again:
        sentences.append(f"Turned {counted(settled.gaps_again, 'unlisted hour')} back into gaps.")
    if any(unit.is_in_question for one in sent.values() for unit in one.units.values()):
        sentences.append("To count its starts, say whether the other hours were off.")
    return " ".join(sentences)


def _check_balances(read: Operation, sent: Mapping[str, _Sent], keys: Mapping[str, int]) -> Iterator[Finding]:
    """Every balance on file for a month of which the upload tells, whether by hours or by a balance."""
    months = {(res_id, month) for res_id, one in sent.items() for month in one.months}
    since = min((month for _, month in months), default=today())
    for ledger in ledgers(list(keys.values()), since, today()).values():
        for balance in ledger.balances:
            if (balance.res_id, balance.month) in months:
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
