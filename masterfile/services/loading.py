"""Check a ULPDT batch, and load it whole or not at all."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

from django.conf import settings
from django.utils.module_loading import import_string

from masterfile.models import Batch, BatchStatus, PlanRow, Resource, ValueUpdate
from masterfile.models.limits import VALUE_FIELDS
from masterfile.records import known_resources, register, resource_keys
from masterfile.rules.checking import Plan, check_plan, read_plan
from masterfile.rules.differences import stored
from masterfile.rules.matching import Change, Difference, Submission, match_batch
from masterfile.rules.resources import KnownResource
from masterfile.rules.row_rules import Occasion, Stage
from masterfile.rules.terms import MASTER_FILE_DAYS
from masterfile.services.batches import conclude, unfinished
from masterfile.services.resources import lock_resources
from masterfile.services.status import close_on
from ulr_portal.accounts.services import reviewers
from ulr_portal.audit.services import event, record_all
from ulr_portal.bulk import insert_rows
from ulr_portal.business_days.models import calendar
from ulr_portal.jobs.queue import Progress
from ulr_portal.notices.services import notify
from ulr_portal.sheets.book import Book
from ulr_portal.sheets.findings import has_errors, in_reading_order
from ulr_portal.trade_dates import DAY, today, us
from ulr_portal.wording import counted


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
        submission = Submission(batch.comment, batch.justification, day)
        differences, findings = match_batch(plan, register(keys.values(), sc_id or "", day), submission)
        more = [
            f for check in settings.BATCH_CHECKS for f in import_string(check)(plan.lines, differences, day)
        ]
        findings = in_reading_order([*findings, *more]) if more else findings
        update_day = calendar().add(day, MASTER_FILE_DAYS)
        locked.sc_id, locked.trade_date = sc_id, day
        if has_errors(findings):
            conclude(locked, BatchStatus.REJECTED, len(plan.lines), findings)
            return
        locked.set_differences(stored(d, update_day if d.is_update else day) for d in differences)
        locked.counts = dict.fromkeys(Change, 0) | Counter(difference.change for difference in differences)
        if not batch.dry_run:
            changes = [d for d in differences if d.change in (Change.ADDED, Change.CHANGED)]
            _write_rows(locked, changes, keys, day, update_day)
            _record(locked, changes, keys, update_day)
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


def _write_rows(
    batch: Batch, changes: Sequence[Difference], keys: Mapping[str, int], day: date, update_day: date
) -> None:
    last_days: dict[int, date] = {}
    rows, origin = [], (batch.sc_id, batch.pk)
    for change in changes:
        assert change.approved, "only approved rows are loaded"
        first_day = update_day if change.is_update else day
        for old in change.replaces:
            is_own = old.authorisation_id == change.approved.id
            last_day = (first_day if is_own else max(first_day, change.limit.start)) - DAY
            last_days[old.id] = min(last_day, last_days.get(old.id, last_day))
        limit, approved = change.limit, change.approved
        rows.append(
            (
                keys[limit.res_id],
                *origin,
                approved.id,
                approved.ticket,
                first_day,
                approved.last_day,
                *limit[2:],
            )
        )
    close_on(PlanRow, last_days)
    names = [
        "resource",
        "sc",
        "batch",
        "authorisation",
        "ticket_number",
        "first_day",
        "last_day",
        *VALUE_FIELDS,
    ]
    insert_rows(PlanRow, names, rows)
    if updates := {
        change.approved.id: change.previous for change in changes if change.is_update and change.approved
    }:
        loaded = batch.rows.values_list("pk", "authorisation")
        values = ((pk, updates[approval], False, "") for pk, approval in loaded if approval in updates)
        insert_rows(ValueUpdate, ["row", "previous", "declined", "reason"], values)


def _record(batch: Batch, changes: Sequence[Difference], keys: Mapping[str, int], update_day: date) -> None:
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
    if updates := sum(change.is_update for change in changes):
        subject = f"{batch.sc_id} updates {counted(updates, 'dynamic value')} from {us(update_day)}"
        notify(reviewers(), f"updates:{batch.pk}", subject, "/updates/", batch.justification)
