"""The lock and the checks that every change to a ticket goes through."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import transaction

from registrations.models import Ticket
from registrations.rules.workflow import WITH_SC, State
from ulr_portal.accounts.models import Role, User
from ulr_portal.refusals import ConflictError, ForbiddenError, StaleError
from ulr_portal.trade_dates import now


def lock(ticket: Ticket) -> None:
    """Inside a transaction: wait for other writers, then bring `ticket` up to date."""
    ticket.refresh_from_db(from_queryset=Ticket.objects.select_for_update(no_key=True))


def must_be_current(ticket: Ticket, version: int | None) -> None:
    if version not in (None, ticket.version):
        raise StaleError("stale", f"{ticket} has changed since you opened it. Reload it, and look again.")


def must_act_for(actor: User, ticket: Ticket, to: str) -> None:
    actor.must_be(Role.COORDINATOR, to)
    if ticket.sc_id not in actor.sc_ids:
        raise ForbiddenError("wrong-sc", "You do not act for this ticket's SC.")


def must_be_editable(actor: User, ticket: Ticket) -> None:
    must_act_for(actor, ticket, "change a ticket")
    if ticket.state not in WITH_SC:
        advice = "Ask the reviewer in a comment to send it back." if ticket.is_open else "Open a new ticket."
        message = f"{ticket} is {State(ticket.state).label.lower()}, so it cannot be changed. {advice}"
        raise ConflictError("not-editable", message)


def save(ticket: Ticket) -> None:
    ticket.version, ticket.updated_at = ticket.version + 1, now()
    ticket.save()


@contextmanager
def editing(actor: User, ticket: Ticket, version: int | None = None) -> Iterator[None]:
    with transaction.atomic():
        lock(ticket)
        must_be_editable(actor, ticket)
        must_be_current(ticket, version)
        yield
        save(ticket)
