"""Check a ULPDT batch, and load it whole or not at all."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from django.conf import settings
from django.db.models import Count
from django.utils.module_loading import import_string

from masterfile.models import Authorisation, Batch, BatchStatus, PlanRow, Resource, StatusChange, ValueUpdate
from masterfile.models.limits import VALUE_FIELDS
from masterfile.records import known_resources, register, resource_keys
from masterfile.rules.checking import Plan, check_plan, read_plan
from masterfile.rules.differences import stored
from masterfile.rules.matching import (
    Approved,
    Change,
    Difference,
    Register,
    Submission,
    is_tenfold,
    match_batch,
)
from masterfile.rules.resources import KnownResource
from masterfile.rules.row_rules import Occasion, Stage
from masterfile.rules.terms import MASTER_FILE_DAYS
from masterfile.rules.ulpdt import Limit, citing
from masterfile.services.batches import conclude, load_approved, unfinished
from masterfile.services.resources import lock_resources
from masterfile.services.settling import settle
from ulr_portal.accounts.services import coordinators_of, reviewers
from ulr_portal.audit.services import event, record_all
from ulr_portal.bulk import insert_rows
from ulr_portal.business_days.models import calendar
from ulr_portal.chunks import chunks
from ulr_portal.jobs.queue import Progress
from ulr_portal.notices.services import notify
from ulr_portal.sheets.book import Book
from ulr_portal.sheets.findings import has_errors, in_reading_order
from ulr_portal.trade_dates import today, us
from ulr_portal.wording import counted, grouped


def load_plan(batch: Batch, book: Book, progress: Progress) -> None:
    """The slow checks come first. Only matching and writing happen under the lock."""
    day = batch.trade_date or today()
    plan = read_plan(book)
    for sheet in book.sheets:  # The cells take as much memory as the plan, and are not needed again.
        sheet.rows.clear()
    progress(35, f"Checking {counted(len(plan.lines), 'row')}")
    resources = known_resources(batch.created_by.sc_ids if batch.created_by else [str(batch.sc_id)], day)
    if batch.created_by is None:  # The portal files approved rows, whichever SC has them when they start.
        resources = {res_id: replace(resource, tenures=()) for res_id, resource in resources.items()}
    sc_id = batch.sc_id or _sc_of(plan, resources, day)
    plan = check_plan(plan, Occasion(Stage.MASTERFILE, day), resources, sc_id)
    keys = resource_keys({line.res_id for line in plan.lines if line.res_id and line.res_id in resources})
    progress(60, "Matching against the approvals")

    with unfinished(batch.pk) as locked:
        if locked is None:
            return
        lock_resources(keys.values())
        submission = Submission(
            batch.comment, batch.justification, day, calendar().add(day, MASTER_FILE_DAYS)
        )
        on_file = register(keys.values(), sc_id or "", day)
        differences, findings = match_batch(plan, on_file, submission)
        more = [
            f for check in settings.BATCH_CHECKS for f in import_string(check)(plan.lines, differences, day)
        ]
        findings = in_reading_order([*findings, *more]) if more else findings
        locked.sc_id, locked.trade_date = sc_id, day
        if has_errors(findings):
            conclude(locked, BatchStatus.REJECTED, len(plan.lines), findings)
            if batch.created_by is None:
                _send_the_rest(locked, differences, len(plan.lines))
            return
        locked.set_differences(stored(d, d.update_day or day) for d in differences)
        locked.counts = dict.fromkeys(Change, 0) | Counter(difference.change for difference in differences)
        if not batch.dry_run:
            changes = [d for d in differences if d.change in (Change.ADDED, Change.CHANGED)]
            _write_rows(locked, changes, keys, day)
            _write_updates(locked, [change for change in changes if change.is_update], keys, on_file, day)
            settle(_with_a_past(changes, keys), day)
            _record(locked, changes, keys)
        conclude(
            locked, BatchStatus.CHECKED if batch.dry_run else BatchStatus.APPLIED, len(plan.lines), findings
        )


def _sc_of(plan: Plan, resources: Mapping[str, KnownResource], day: date) -> str | None:
    """A batch is for one SC: that of its first known resource."""
    found = (
        resource.sc_on(max(line.start or day, day))
        for line in plan.lines
        if (resource := resources.get(line.res_id or ""))
    )
    return next(filter(None, found), None)


def _send_the_rest(batch: Batch, differences: Sequence[Difference], row_count: int) -> None:
    """When the portal's own batch is refused, one unit's trouble must not leave the others without limits."""
    sound = [d.approved.id for d in differences if d.approved and d.change is not Change.UNCHANGED]
    if 0 < len(sound) < row_count:
        approved = Authorisation.objects.select_related("resource").in_bulk(sound)
        load_approved(None, str(batch.sc_id), list(approved.values()), batch.trade_date)


ROW_COLUMNS = ["resource", "sc", "batch", "authorisation", "ticket_number", "first_day", "last_day", "source"]


def _row(
    batch: Batch, key: int, approved: Approved, limit: Limit, first_day: date, source: int | None = None
) -> tuple[Any, ...]:
    origin = (key, batch.sc_id, batch.pk, approved.id, approved.ticket)
    return (*origin, first_day, approved.last_day, source, *limit[2:])


def _write_rows(batch: Batch, changes: Sequence[Difference], keys: Mapping[str, int], day: date) -> None:
    """The rows that have their approved values."""
    rows = (
        _row(batch, keys[change.limit.res_id], change.approved, change.limit, day)
        for change in changes
        if change.approved and not change.is_update
    )
    insert_rows(PlanRow, [*ROW_COLUMNS, *VALUE_FIELDS], rows)


def _write_updates(
    batch: Batch, updates: Sequence[Difference], keys: Mapping[str, int], on_file: Register, day: date
) -> None:
    """Each update is one row, which its later approvals copy."""
    if not updates:
        return

    def row(update: Difference, approved: Approved, first_day: date, source: int | None = None) -> Any:
        limit = update.limit._replace(doc_name=citing(update.limit.doc_name, approved.ticket))
        return _row(batch, keys[limit.res_id], approved, limit, first_day, source)

    # A row that was never loaded gets its approved value too: it holds while the update waits, or if it fails.
    rows = []
    for update in updates:
        loaded = {filed.authorisation_id for filed in on_file.filed.get(update.limit.key, ())}
        for approved in update.approvals:
            if approved.id not in loaded and approved.limit.limitation is not None:
                as_approved = update.limit._replace(limitation=approved.limit.limitation)
                rows.append(row(update._replace(limit=as_approved), approved, day))
        rows.append(row(update, update.approvals[0], update.update_day or day))
    insert_rows(PlanRow, [*ROW_COLUMNS, *VALUE_FIELDS], rows)

    newest = dict(batch.rows.order_by("pk").values_list("authorisation", "pk"))
    copies = []
    waiting = []
    for update in updates:
        first, *later = update.approvals
        source = newest[first.id]
        waiting.append((source, update.previous, False, ""))
        copies += [row(update, approved, update.update_day or day, source) for approved in later]
    insert_rows(PlanRow, [*ROW_COLUMNS, *VALUE_FIELDS], copies)
    insert_rows(ValueUpdate, ["row", "previous", "declined", "reason"], waiting)


def _with_a_past(changes: Sequence[Difference], keys: Mapping[str, int]) -> set[int]:
    """The resources whose new rows may take over from others. A first plan, as approved, needs no settling."""
    found = {keys[change.limit.res_id] for change in changes if change.is_update}
    for chunk in chunks({keys[change.limit.res_id] for change in changes}):
        decided = StatusChange.objects.filter(resource__in=chunk).order_by().values("resource")
        found.update(
            decided.annotate(count=Count("pk")).filter(count__gt=1).values_list("resource", flat=True)
        )
    return found


def _record(batch: Batch, changes: Sequence[Difference], keys: Mapping[str, int]) -> None:
    by_resource = defaultdict(list)
    for change in changes:
        by_resource[change.limit.res_id].append(change)
    record_all(
        event(
            batch.created_by,
            Resource(pk=keys[res_id]),
            "plan-loaded",
            f"{batch} loaded {counted(len(rows), 'row')}",
            changes={
                f"{r.limit.key} from {us(r.limit.start)}": r.values for r in rows if r.replaces or r.is_update
            },
            sc_id=batch.sc_id,
        )
        for res_id, rows in by_resource.items()
    )
    if updates := [change for change in changes if change.is_update]:
        _tell_of_updates(batch, updates)


def _tell_of_updates(batch: Batch, updates: Sequence[Difference]) -> None:
    first_day = min(update.update_day or date.max for update in updates)
    subject = f"{batch.sc_id} updates {counted(len(updates), 'dynamic value')} from {us(first_day)}"
    notify(reviewers(), f"updates:{batch.pk}", subject, "/updates/", batch.justification)
    large = [update for update in updates if is_tenfold(update.previous, update.limit.limitation)]
    if large:
        subject = f"Check {str(batch).lower()}: {counted(len(large), 'value changes', 'values change')} tenfold or more"
        lines = [
            f"{update.limit.key} from {us(update.limit.start)}: "
            f"{grouped(update.previous or Decimal())} becomes {update.limit.words}."
            for update in large[:20]
        ]
        lines.append("Until an update takes effect, the SC can cancel it and a reviewer can decline it.")
        both_sides = [*coordinators_of(batch.sc_id), *reviewers()]
        notify(both_sides, f"large-updates:{batch.pk}", subject, "/updates/", "\n".join(lines))
