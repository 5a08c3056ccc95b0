"""Take a batch in, and end it with one outcome."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date

from django.core.files.base import File
from django.db import transaction

from masterfile.models import Authorisation, Batch, BatchStatus, PlanRow
from masterfile.rules.ulpdt import ULPDT, book_of, citing
from ulr_portal.accounts.models import Role, User
from ulr_portal.accounts.services import acting_sc, coordinators_of
from ulr_portal.audit.services import record
from ulr_portal.files.models import StoredFile
from ulr_portal.files.services import store_edit, store_template
from ulr_portal.jobs.queue import enqueue
from ulr_portal.notices.services import notify
from ulr_portal.refusals import ConflictError
from ulr_portal.sheets.book import Book
from ulr_portal.sheets.codes import NOT_PROCESSED
from ulr_portal.sheets.findings import Finding, Place
from ulr_portal.trade_dates import today
from ulr_portal.wording import counted

OUTCOMES: dict[str, str] = {
    BatchStatus.APPLIED: "is in the Master File",
    BatchStatus.IN_REVIEW: "passed its checks, and waits for a reviewer",
    BatchStatus.CHECKED: "passed its dry run",
    BatchStatus.REJECTED: "was rejected, and changed nothing",
    BatchStatus.FAILED: "could not be processed, and changed nothing",
}


@transaction.atomic
def submit_batch(
    actor: User,
    upload: File | Book | StoredFile,
    *,
    comment: str = "",
    justification: str = "",
    dry_run: bool = False,
) -> Batch:
    """The file is stored and queued, not read: the request returns at once."""
    actor.must_be(Role.COORDINATOR, "send a batch")
    sc_id = None if len(actor.sc_ids) > 1 else acting_sc(actor, None)
    file = upload if isinstance(upload, StoredFile) else store_template(upload, "Rows")
    return _queue(
        Batch(
            file=file,
            sc_id=sc_id,
            created_by=actor,
            comment=comment,
            justification=justification,
            dry_run=dry_run,
        )
    )


def send_again(
    actor: User,
    batch: Batch,
    *,
    comment: str | None = None,
    justification: str | None = None,
    dry_run: bool = False,
) -> Batch:
    """The same file as a new batch: after a dry run, or with a mended comment."""
    actor.must_be(Role.COORDINATOR, "send a batch")
    if batch.is_pending:
        raise ConflictError("still-checking", "The batch is still being checked. Wait for its result.")
    return submit_batch(
        actor,
        batch.file,
        comment=batch.comment if comment is None else comment,
        justification=batch.justification if justification is None else justification,
        dry_run=dry_run,
    )


def send_corrected(actor: User, batch: Batch, cells: Mapping[Place, str] | None) -> Batch:
    """The file as a new batch, with marked cells set, or with none given every offered fix."""
    actor.must_be(Role.COORDINATOR, "send a batch")
    file = store_edit(batch.corrected(cells)[0], batch.file)
    return submit_batch(
        actor, file, comment=batch.comment, justification=batch.justification, dry_run=batch.dry_run
    )


def send_value(actor: User, row: PlanRow | Authorisation, limitation: str, justification: str) -> Batch:
    """One row with a new value, as a batch. The batch's own rules judge it."""
    limit = row.limit_for(actor)
    cells = dict(zip(ULPDT.by_field, limit.cells(), strict=True))
    cells |= {"sc_id": row.resource.sc_on(max(row.start, today())), "limitation": limitation}
    book = book_of([list(cells.values())])
    return submit_batch(actor, book, comment=f"CIDI ticket {row.ticket_number}", justification=justification)


@transaction.atomic
def load_approved(
    actor: User | None, sc_id: str, approved: Sequence[Authorisation], day: date | None = None
) -> Batch:
    """File approved rows for the SC. The portal files them as of `day`, so a late run leaves no gap."""
    tickets = ", ".join(sorted({f"CIDI ticket {row.ticket_number}" for row in approved}))
    book = book_of(
        row.limit._replace(
            sc_id=sc_id,
            doc_name=row.doc_name if row.sc_id == sc_id else citing("", row.ticket_number),
        ).cells()
        for row in approved
    )
    file = store_template(book, "Approved plan")
    return _queue(Batch(file=file, sc_id=sc_id, created_by=actor, comment=tickets, trade_date=day))


def _queue(batch: Batch) -> Batch:
    batch.save()
    batch.job = enqueue("batch", batch_id=batch.pk)
    batch.save(update_fields=["job"])
    record(batch.created_by, batch, "sent", f"Sent {batch.file.name}")
    return batch


@contextmanager
def unfinished(batch_id: int) -> Iterator[Batch | None]:
    """The locked batch in a transaction, or None when another run has finished it."""
    with transaction.atomic():
        yield Batch.objects.select_for_update().filter(pk=batch_id, finished_at=None).first()


def conclude(batch: Batch, status: str, row_count: int, findings: list[Finding]) -> None:
    batch.status = status
    batch.finish(row_count, findings)
    batch.save()
    errors = f": {counted(batch.error_count, 'error')}" if status == BatchStatus.REJECTED else ""
    outcome = f"{batch} {OUTCOMES[status]}{errors}"
    record(None, batch, status, outcome)
    tell_sender(batch, f"batch:{batch.pk}", outcome)


def tell_sender(batch: Batch, key: str, subject: str, body: str = "") -> None:
    users = [batch.created_by] if batch.created_by else coordinators_of(batch.sc_id)
    notify(users, key, subject, batch.get_absolute_url(), body)


def give_up(*, batch_id: int) -> None:
    with unfinished(batch_id) as batch:
        if batch:
            conclude(batch, BatchStatus.FAILED, 0, [NOT_PROCESSED])
