"""Comments and assignment: what happens on a ticket between its transitions."""

from django.db import transaction

from registrations.models import Comment, Ticket
from registrations.services.editing import lock, must_act_for
from registrations.services.workflow import reviewers_of
from ulr_portal.accounts.models import Role, User
from ulr_portal.accounts.services import coordinators_of, reviewers
from ulr_portal.audit.services import record
from ulr_portal.notices.services import notify
from ulr_portal.refusals import ConflictError, InvalidError
from ulr_portal.trade_dates import now


@transaction.atomic
def comment(actor: User, ticket: Ticket, text: str, iso_only: bool = False) -> Comment:
    if iso_only:
        actor.must_be(Role.REVIEWER, "write an ISO-only comment")
    if not actor.is_reviewer:
        must_act_for(actor, ticket, "comment on a ticket")
    made = Comment.objects.create(ticket=ticket, author=actor, text=text, iso_only=iso_only)
    record(
        actor,
        ticket,
        "commented",
        "Commented, for the ISO only" if iso_only else "Commented",
        iso_only=iso_only,
    )
    readers = coordinators_of(ticket.sc_id) if actor.is_reviewer and not iso_only else reviewers_of(ticket)
    others = [user for user in readers if user != actor]
    notify(others, f"comment:{made.pk}", f"{ticket} has a new comment", ticket.get_absolute_url(), text)
    return made


@transaction.atomic
def assign(actor: User, ticket: Ticket, username: str | None) -> None:
    """No name puts the ticket back in the shared queue."""
    actor.must_be(Role.REVIEWER, "assign a ticket")
    lock(ticket)
    if not ticket.is_open:
        raise ConflictError("closed", f"{ticket} is closed, so it cannot be assigned.")
    ticket.assignee = reviewers().filter(username=username).first() if username else None
    if username and not ticket.assignee:
        raise InvalidError("unknown-reviewer", "Name an active reviewer.", "assignee")
    ticket.save(update_fields=["assignee"])
    record(actor, ticket, "assigned", f"Assigned to {username or 'nobody'}")
    if ticket.assignee and ticket.assignee != actor:
        key = f"assigned:{ticket.number}:{now().isoformat()}"
        notify(
            [ticket.assignee], key, f"{ticket} is assigned to you: {ticket.title}", ticket.get_absolute_url()
        )
