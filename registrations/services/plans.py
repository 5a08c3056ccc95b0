"""A ticket's ULPDT: uploaded or typed, then checked."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from django.core.files.base import File
from django.db import transaction

from masterfile.expiry import registered_rows, term_ends
from masterfile.models import Assignment
from masterfile.records import known_resources, resource_keys
from masterfile.rules.checking import Plan, check_plan, read_plan
from masterfile.rules.doc_names import says_dynamic
from masterfile.rules.row_rules import Occasion, Stage
from masterfile.rules.ulpdt import ULPDT, LimitKey, book_of
from registrations.models import Limitation, Ticket, TicketPlan
from registrations.rules.in_force import against_approved
from registrations.rules.value_kinds import kinds_agree, stated_kinds
from registrations.rules.workflow import WITH_SC
from registrations.services.cases import limitations_of
from registrations.services.editing import editing, lock
from ulr_portal.accounts.models import User
from ulr_portal.accounts.services import coordinators_of
from ulr_portal.audit.services import record
from ulr_portal.chunks import chunks
from ulr_portal.files.models import StoredFile
from ulr_portal.files.services import store_edit, store_template
from ulr_portal.jobs.queue import Progress, enqueue
from ulr_portal.notices.services import notify
from ulr_portal.refusals import ConflictError, InvalidError
from ulr_portal.sheets.book import Book, Cell
from ulr_portal.sheets.codes import NOT_PROCESSED
from ulr_portal.sheets.editing import with_rows
from ulr_portal.sheets.findings import Finding, Place, UnreadableFileError, in_reading_order
from ulr_portal.trade_dates import today
from ulr_portal.wording import counted, listed

SMALL_BYTES = 100_000
"""Typed rows up to this size are checked before the page answers."""


def set_plan(actor: User, ticket: Ticket, upload: File | Book, version: int | None = None) -> TicketPlan:
    with editing(actor, ticket, version):
        plan = add_version(ticket, store_template(upload))
        record(actor, ticket, "plan-set", f"Set the plan: {plan.file.name}")
    return plan


def write_row(
    actor: User, ticket: Ticket, row: int | None, cells: Mapping[str, Cell], version: int | None = None
) -> None:
    """Replace a row of the sheet, or with no `row` add one. No cells removes the row."""
    with editing(actor, ticket, version):
        save_edit(ticket, with_rows(book_to_edit(ticket), ULPDT, [(row, cells)]))
        done = "Added a row to" if row is None else f"{'Changed' if cells else 'Removed'} row {row} of"
        record(actor, ticket, "plan-edited", f"{done} the plan")


def book_to_edit(ticket: Ticket) -> Book:
    try:
        return ticket.plan.book() if ticket.plan else book_of([])
    except UnreadableFileError:
        return book_of([])


def save_edit(ticket: Ticket, book: Book) -> None:
    """The caller is editing the ticket. The file that the edit began from stays on record."""
    add_version(ticket, store_edit(book, ticket.plan.file) if ticket.plan else store_template(book))


def correct(
    actor: User, ticket: Ticket, cells: Mapping[Place, str] | None, version: int | None = None
) -> None:
    """Set marked cells, or with none given accept every offered fix."""
    with editing(actor, ticket, version):
        if ticket.plan is None:
            raise ConflictError("nothing-to-fix", "The ticket has no plan yet. Upload one.")
        book, count = ticket.plan.corrected(cells)
        save_edit(ticket, book)
        record(actor, ticket, "plan-edited", f"Corrected {counted(count, 'cell')} of the plan")


def add_version(ticket: Ticket, file: StoredFile) -> TicketPlan:
    """The caller holds the ticket's lock, and saves it."""
    plan = ticket.plan = TicketPlan.objects.create(ticket=ticket, file=file)
    plan.job = enqueue("ticket-plan", at_once=file.is_cells and file.size < SMALL_BYTES, plan_id=plan.pk)
    plan.save(update_fields=["job"])
    return plan


def answer_limitations(
    actor: User, ticket: Ticket, ids: Collection[int] | None, version: int | None = None, **answers: Any
) -> int:
    """Give the same answers to some limitations, or with no `ids` to all."""
    with editing(actor, ticket, version):
        own = set(ticket.limitations.values_list("pk", flat=True))
        chosen = own if ids is None else set(ids)
        if chosen - own:
            message = f"Limitation {listed(sorted(chosen - own))} is not on this ticket. Reload the list."
            raise InvalidError("not-on-ticket", message, "ids")
        if not chosen or not answers:
            raise InvalidError("nothing-to-set", "Choose at least one limitation, and one answer to give it.")
        for chunk in chunks(chosen):
            Limitation.objects.filter(pk__in=chunk).update(**answers)
        changes = {name: [None, value] for name, value in answers.items()}
        record(
            actor,
            ticket,
            "limitations-set",
            f"Answered for {counted(len(chosen), 'limitation')}",
            changes=changes,
        )
        if "dynamic" in answers and ticket.plan and any(map(_depends_on_its_kind, ticket.plan.rows)):
            add_version(ticket, ticket.plan.file)
    return len(chosen)


def _depends_on_its_kind(row: Mapping[str, Any]) -> bool:
    """Whether a row's findings may change with the answer "fixed" or "dynamic"."""
    return row["limitation"] is None or says_dynamic(row["doc_name"] or "") is not None


def check_version(*, progress: Progress, plan_id: int) -> None:
    plan = TicketPlan.objects.select_related("ticket", "file").get(pk=plan_id)
    if plan.is_pending:
        progress(20, "Reading and checking the rows")
        _finish(plan, *_checked(plan.ticket, plan.file))


def give_up(*, plan_id: int) -> None:
    plan = TicketPlan.objects.get(pk=plan_id)
    _finish(plan, Plan([], [NOT_PROCESSED]), [])
    ticket = plan.ticket
    notify(
        coordinators_of(ticket.sc_id),
        f"plan:{plan_id}",
        f"{ticket}: the plan could not be checked",
        ticket.get_absolute_url(),
    )


def recheck(ticket: Ticket) -> None:
    """Days pass and resources change, so a plan is checked again as it is sent."""
    old = ticket.plan
    if old is None or old.is_pending:
        return
    checked, keys = _checked(ticket, old.file)
    if checked.findings == old.finding_list():
        return
    with transaction.atomic():
        lock(ticket)
        if ticket.plan_id == old.pk and ticket.state in WITH_SC:
            ticket.plan = TicketPlan.objects.create(ticket=ticket, file=old.file)
            ticket.save(update_fields=["plan"])
            _finish(ticket.plan, checked, keys)


def _checked(ticket: Ticket, file: StoredFile) -> tuple[Plan, list[LimitKey]]:
    """The checked plan, and its limitations on resources of the ticket's SC."""
    try:
        plan = read_plan(file.book(ULPDT.name))
    except UnreadableFileError as problem:
        return Plan([], [problem.finding]), []
    answered = {x.key: x.dynamic for x in limitations_of(ticket) if x.dynamic is not None}
    kinds = stated_kinds(plan.lines) | answered
    fixed = frozenset(key for key, dynamic in kinds.items() if not dynamic)
    resources = known_resources([ticket.sc_id], today())
    plan = check_plan(plan, Occasion(Stage.TICKET, today(), ticket.number, fixed), resources, ticket.sc_id)
    keys = [key for key in dict.fromkeys(line.key for line in plan.lines) if key and key.res_id in resources]
    if more := [*kinds_agree(plan.lines, answered), *_against_approved(ticket, plan, keys)]:
        plan = Plan(plan.lines, in_reading_order([*plan.findings, *more]))
    return plan, keys


def _against_approved(ticket: Ticket, plan: Plan, keys: Sequence[LimitKey]) -> list[Finding]:
    """A renewal is held to next term's rows instead. What is on file shows only to the SC that has the unit."""
    if ticket.kind == "renewal":
        return []
    named = {key.res_id for key in keys}
    held = Assignment.objects.on(today()).filter(sc=ticket.sc_id).values_list("resource", "resource__res_id")
    registered = registered_rows([key for key, res_id in held if res_id in named], today())
    approved = (row.limit for rows in registered.values() for row in rows)
    ends = term_ends(held.values("resource")) if registered else {}
    replaces_all = ticket.kind == "reregistration"
    return list(against_approved(plan.lines, approved, ends, today(), replaces_all=replaces_all))


@transaction.atomic
def _finish(plan: TicketPlan, checked: Plan, keys: Sequence[LimitKey]) -> None:
    ticket = plan.ticket
    lock(ticket)
    if not TicketPlan.objects.filter(pk=plan.pk, finished_at=None).exists():
        return
    plan.finish(len(checked.lines), checked.findings)
    plan.rows = [line.as_dict() for line in checked.lines if not line.faulty]
    plan.save()
    if ticket.plan_id != plan.pk:
        return
    known = {limitation.key: limitation.pk for limitation in limitations_of(ticket)}
    stated = stated_kinds(checked.lines)
    add_limitations(ticket, {key: {"dynamic": stated.get(key)} for key in keys if key not in known})
    for dynamic in (True, False):
        for chunk in chunks(known[key] for key in stated if key in known and stated[key] is dynamic):
            Limitation.objects.filter(pk__in=chunk, dynamic=None).update(dynamic=dynamic)
    # A faulty upload may have lost rows by accident, so the answers given for them are kept.
    for chunk in chunks(known[key] for key in known.keys() - set(keys) if checked.ok):
        Limitation.objects.filter(pk__in=chunk).delete()


def add_limitations(ticket: Ticket, answers: Mapping[LimitKey, Mapping[str, Any]]) -> None:
    resources = resource_keys({key.res_id for key in answers})
    Limitation.objects.bulk_create(
        Limitation(
            ticket=ticket,
            resource_id=resources[key.res_id],
            config_id=key.config_id,
            use_limit_type=key.use_limit_type,
            granularity=key.granularity,
            **given,
        )
        for key, given in answers.items()
    )
