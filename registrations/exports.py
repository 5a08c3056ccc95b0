"""A ticket as a letter, and as one archive."""

import re
import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from typing import Any

from django.http import FileResponse
from django.template.loader import render_to_string

from registrations.kinds import kind_of
from registrations.models import Ticket
from registrations.rules.workflow import DISPUTE
from registrations.services.cases import roster_of
from registrations.services.workflow import entries_of
from ulr_portal.accounts.models import User
from ulr_portal.audit.services import history
from ulr_portal.files.models import StoredFile
from ulr_portal.refusals import ConflictError
from ulr_portal.sheets.book import Book
from ulr_portal.sheets.marking import marked_workbook
from ulr_portal.sheets.writing import write_csv


def letter_context(ticket: Ticket) -> dict[str, Any]:
    decisions = list(ticket.decided())
    if not decisions:
        raise ConflictError("not-decided", f"{ticket} has no decision, so it has no letter.")
    return {
        "ticket": ticket,
        "kind": kind_of(ticket),
        "decisions": decisions,
        "note": ticket.comments.filter(transition="approve").last(),
        "rows": [entry for entry in entries_of(ticket) if entry.section not in ("About", "Documents")][:300],
        "dispute": "" if all(decision.approved for decision in decisions) else DISPUTE,
    }


def letter(ticket: Ticket) -> bytes:
    return render_to_string("registrations/letter_file.html", letter_context(ticket)).encode()


def whole_case(user: User, ticket: Ticket) -> FileResponse:
    """Holds only what this user may see."""
    output = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        manifest = [["File", "SHA-256"]]
        for folder, file in _files(ticket):
            name = f"{folder}/{re.sub(r'[<>:|?*]', '_', file.name)}"
            if file.is_cells:
                archive.writestr(
                    f"{name.removesuffix('.xlsx')}.xlsx", marked_workbook(Book.load(file.read()), [])
                )
                continue
            with file.content.open() as source, archive.open(name, "w") as target:
                shutil.copyfileobj(source, target)
            manifest.append([name, file.sha256])
        for name, rows in (*_tables(user, ticket), ("files", manifest)):
            archive.writestr(f"{name}.csv", write_csv(rows))
        if ticket.decisions.exists():
            archive.writestr("decision letter.html", letter(ticket))
    output.seek(0)
    return FileResponse(output, as_attachment=True, filename=f"{ticket}.zip", content_type="application/zip")


def _files(ticket: Ticket) -> Iterator[tuple[str, StoredFile]]:
    sent = list(
        ticket.revisions.select_related("plan__file").defer("entries", "plan__rows", "plan__findings")
    )
    for document in ticket.documents.select_related("file"):
        if document.removed_at is None:
            yield f"documents/{document.pk}", document.file
        elif any(document.file.created_at <= revision.created_at <= document.removed_at for revision in sent):
            yield f"documents/removed/{document.pk}", document.file
    yield from ((f"revisions/{revision.number}", revision.plan.file) for revision in sent if revision.plan)
    yield from [("table", ticket.table)] if ticket.table else ()
    for folder, checked in (("plan", ticket.plan), ("roster", ticket.rosters.first())):
        if checked:
            yield folder, checked.file


def _tables(user: User, ticket: Ticket) -> Iterator[tuple[str, list[Any]]]:
    headings = ["Part", "Item", "Says"]
    yield "ticket", [headings, *entries_of(ticket)]
    yield from ((f"revisions/{r.number}/revision", [headings, *r.entries]) for r in ticket.revisions.all())
    found = (f for checked in (ticket.plan, roster_of(ticket)) if checked for f in checked.finding_list())
    findings = ([f.severity, f.sheet, f.cell, f.code, f.message, f.fix, f.source] for f in found)
    yield (
        "findings",
        [["Severity", "Sheet", "Cell", "Code", "What is wrong", "What to do", "Source"], *findings],
    )
    comments = (
        [c.created_at.isoformat(), c.author.username, c.transition, c.text] for c in ticket.comments_for(user)
    )
    yield "comments", [["When", "Who", "With", "Text"], *comments]
    events = ([event.at.isoformat(), event.by, event.summary] for event in history(user, ticket).reverse())
    yield "history", [["When", "Who", "What"], *events]
