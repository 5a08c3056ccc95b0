"""Open a ticket, and change its statements and documents."""

from typing import Any

from django.core.files.base import File
from django.db import transaction

from registrations.models import Document, Ticket
from registrations.models.tickets import NUMBER_BASE
from registrations.services.editing import editing
from ulr_portal.accounts.models import Role, User
from ulr_portal.accounts.services import acting_sc
from ulr_portal.audit.services import changes_between, record
from ulr_portal.files.services import store_document
from ulr_portal.trade_dates import now

STATEMENTS = ("title", "reason", "intermittent", "intermittency_note", "covers_next_year", "auto_load")


@transaction.atomic
def open_ticket(
    actor: User, *, title: str, kind: str = "new", sc_id: str | None = None, **statements: Any
) -> Ticket:
    actor.must_be(Role.COORDINATOR, "open a ticket")
    ticket = Ticket.objects.create(
        kind=kind, sc_id=acting_sc(actor, sc_id), title=title[:200], created_by=actor, **statements
    )
    ticket.number = NUMBER_BASE + ticket.pk
    ticket.save(update_fields=["number"])
    record(actor, ticket, "created", "Opened the draft")
    return ticket


def change_statements(actor: User, ticket: Ticket, *, version: int | None = None, **statements: Any) -> None:
    with editing(actor, ticket, version):
        before = {name: getattr(ticket, name) for name in statements}
        for name, value in statements.items():
            setattr(ticket, name, value)
        if changes := changes_between(before, statements):
            record(actor, ticket, "changed", "Changed the statements", changes=changes)


def attach(
    actor: User, ticket: Ticket, file: File, kind: str, pages: str = "", under_nda: bool = False
) -> Document:
    with editing(actor, ticket):
        document = Document.objects.create(
            ticket=ticket, file=store_document(file), kind=kind, pages=pages, under_nda=under_nda
        )
        record(actor, ticket, "attached", f"Attached {document.file.name}")
    return document


def detach(actor: User, ticket: Ticket, document: Document) -> None:
    with editing(actor, ticket):
        if ticket.attached().filter(pk=document.pk).update(removed_at=now()):
            record(actor, ticket, "detached", f"Removed {document.file.name}")
