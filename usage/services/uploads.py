"""Take in operation, prices or a curtailment report, and end the upload with one outcome."""

import io
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from django.core.files.base import ContentFile, File
from django.db import transaction

from ulr_portal.accounts.models import Role, User
from ulr_portal.accounts.services import acting_sc
from ulr_portal.audit.services import record
from ulr_portal.files.models import StoredFile
from ulr_portal.files.services import refuse_size, store_document, store_edit, store_template
from ulr_portal.jobs.queue import enqueue
from ulr_portal.notices.services import notify
from ulr_portal.refusals import InvalidError
from ulr_portal.sheets.book import Book
from ulr_portal.sheets.codes import NOT_PROCESSED
from ulr_portal.sheets.findings import Finding, Place, has_errors, in_reading_order
from ulr_portal.sheets.limits import Limits
from ulr_portal.wording import counted
from usage.models import Upload
from usage.rules.unlisted import Unlisted


def must_upload(actor: User) -> None:
    if not actor.is_reviewer:
        actor.must_be(Role.COORDINATOR, "upload data")


@transaction.atomic
def submit(
    actor: User,
    data: Sequence[File] | Book | StoredFile,
    *,
    sc_id: str | None = None,
    node: str = "",
    unlisted_hours: str = "",
) -> Upload:
    """Several files are kept as one archive, and load together or not at all."""
    must_upload(actor)
    if unlisted_hours not in ("", *Unlisted):
        message = 'Say that the unlisted hours were "off", or that they are "unknown".'
        raise InvalidError("invalid_choice", message, "unlisted_hours")
    sc_id = None if actor.is_reviewer else acting_sc(actor, sc_id)
    if isinstance(data, Book):
        data = store_template(data)
    elif not isinstance(data, StoredFile):
        refuse_size(sum(file.size for file in data), Limits.configured().document_mb)
        data = store_document(data[0] if len(data) == 1 else _bundled(data))
    upload = Upload.objects.create(
        file=data, sc_id=sc_id, created_by=actor, node=node, unlisted_hours=unlisted_hours
    )
    upload.job = enqueue("usage-upload", upload_id=upload.pk)
    upload.save(update_fields=["job"])
    record(actor, upload, "sent", f"Sent {data.name}")
    return upload


def _bundled(files: Sequence[File]) -> File:
    with zipfile.ZipFile(output := io.BytesIO(), "w") as archive:
        for number, file in enumerate(files, 1):
            archive.writestr(f"{number}/{(file.name or 'file').lstrip('.')}", file.read())
    return ContentFile(output.getvalue(), f"{len(files)} files.zip")


def _must_own(actor: User, upload: Upload) -> None:
    actor.must_be(Role.COORDINATOR if upload.sc_id else Role.REVIEWER, "send this file again")


def send_again(actor: User, upload: Upload, node: str = "", unlisted_hours: str = "") -> Upload:
    """After mapping its units, with the node named, or with an answer about the unlisted hours."""
    _must_own(actor, upload)
    return submit(
        actor,
        upload.file,
        sc_id=upload.sc_id,
        node=node or upload.node,
        unlisted_hours=unlisted_hours or upload.unlisted_hours,
    )


def send_corrected(actor: User, upload: Upload, cells: Mapping[Place, str] | None) -> Upload:
    _must_own(actor, upload)
    edited = store_edit(upload.corrected(cells)[0], upload.file)
    return submit(actor, edited, sc_id=upload.sc_id, node=upload.node, unlisted_hours=upload.unlisted_hours)


@contextmanager
def concluding(
    upload: Upload, row_count: int, findings: list[Finding], success: str = "applied"
) -> Iterator[bool]:
    """A transaction for the upload's writes. Yields whether to make them: not after an error, or another run."""
    with transaction.atomic():
        is_open = bool(
            Upload.objects.select_for_update().filter(pk=upload.pk, finished_at=None).values_list("pk")
        )
        yield is_open and not has_errors(findings)
        if is_open:
            upload.finish(row_count, in_reading_order(findings))
            upload.outcome = (
                "failed" if NOT_PROCESSED in findings else "rejected" if upload.error_count else success
            )
            if upload.error_count:
                upload.summary = f"Nothing was loaded: it has {counted(upload.error_count, 'error')}."
            upload.save()
            record(None, upload, upload.outcome, upload.summary)
            notify(
                [upload.created_by],
                f"upload:{upload.pk}",
                f"{upload}: {upload.summary}",
                upload.get_absolute_url(),
            )


def refuse(upload: Upload, *findings: Finding) -> None:
    with concluding(upload, 0, list(findings)):
        pass


def give_up(*, upload_id: int) -> None:
    refuse(Upload.objects.get(pk=upload_id), NOT_PROCESSED)
