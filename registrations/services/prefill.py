"""Drafts that start from something the SC already has."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.db import transaction
from django.db.models import Q

from masterfile.models import Batch
from masterfile.rules.checking import read_plan
from masterfile.rules.ulpdt import Limit, LimitKey, book_of, citing
from registrations.kinds import kind_of
from registrations.models import Document, Ticket
from registrations.rules.workflow import State
from registrations.services.cases import limitations_of, limits_of
from registrations.services.drafts import STATEMENTS, open_ticket
from registrations.services.editing import must_act_for
from registrations.services.plans import add_limitations, add_version
from ulr_portal.accounts.models import Role, User
from ulr_portal.audit.services import record
from ulr_portal.files.services import store_template
from ulr_portal.refusals import ConflictError
from ulr_portal.sheets.findings import UnreadableFileError

STANDS = Q(approved=True, revoked_from=None)


def fill_plan(ticket: Ticket, limits: Iterable[Limit], answers: Mapping[LimitKey, Mapping[str, Any]]) -> None:
    """Give a new draft rows that cite it."""
    rows = [
        x._replace(sc_id=ticket.sc_id, doc_name=citing(x.doc_name, ticket.number or 0)).cells()
        for x in limits
    ]
    if rows:
        add_limitations(ticket, answers)
        add_version(ticket, store_template(book_of(rows)))
        ticket.save()


def can_be_copied(ticket: Ticket) -> bool:
    return ticket.state == State.WITHDRAWN or ticket.decisions.exclude(STANDS).exists()


@transaction.atomic
def copy_ticket(actor: User, old: Ticket) -> Ticket:
    """A new draft of everything on a closed ticket that was not approved, or was revoked."""
    must_act_for(actor, old, "copy a ticket")
    if not can_be_copied(old):
        raise ConflictError(
            "not-copyable", "Only a withdrawn ticket, or one with a rejection or a revocation, can be copied."
        )
    ticket = open_ticket(
        actor, kind=old.kind, sc_id=old.sc_id, **{name: getattr(old, name) for name in STATEMENTS}
    )
    ticket.answers, ticket.table = old.answers, old.table
    kind_of(ticket).after_answers(ticket)
    ticket.save()
    approved = set(old.decisions.filter(STANDS).values_list("subject", flat=True))
    answers = {x.key: x.answers for x in limitations_of(old) if x.key.res_id not in approved}
    fill_plan(ticket, (limit for limit in limits_of(old) if limit.res_id not in approved), answers)
    Document.objects.bulk_create(
        Document(ticket=ticket, file=d.file, kind=d.kind, pages=d.pages, under_nda=d.under_nda)
        for d in old.attached()
    )
    parts: list[Any] = [*old.turbines.all(), *old.rosters.all()[:1]]
    for part in parts:
        part.pk, part.ticket, part._state.adding = None, ticket, True
        part.save()
    record(actor, ticket, "copied", f"Copied from ticket {old.number}")
    return ticket


@transaction.atomic
def ticket_from_batch(actor: User, batch: Batch) -> Ticket:
    """A draft of the rows of each resource that a batch was refused for."""
    actor.must_be(Role.COORDINATOR, "open a ticket")
    try:
        lines = read_plan(batch.book()).lines
    except UnreadableFileError:
        lines = []
    refused = {
        place.row for f in batch.finding_list() if f.code in batch.NEEDS_A_TICKET and (place := f.place)
    }
    resources = {line.res_id for line in lines if line.number in refused}
    if not resources:
        raise ConflictError("no-ticket-needed", f"No row of {batch} was refused for want of a ticket.")
    ticket = open_ticket(actor, sc_id=batch.sc_id, title=f"Limits from {batch.file.name}")
    fill_plan(ticket, (limit for line in lines if line.res_id in resources and (limit := line.limit)), {})
    record(actor, ticket, "copied", f"Filled in from {str(batch).lower()}")
    return ticket
