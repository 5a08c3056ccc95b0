"""What tickets add to a resource's page."""

from datetime import date
from typing import Any

from masterfile.models import Resource
from registrations.models import Decision, Limitation, Ticket
from ulr_portal.accounts.models import User

MOST = 20


def tickets(user: User, resource: Resource, day: date) -> dict[str, Any] | None:
    """A ticket may approve one resource and reject another, so each shows this resource's own outcome."""
    visible = Ticket.objects.visible_to(user)
    registering = visible.filter(pk__in=Limitation.objects.filter(resource=resource).values("ticket"))
    ending = visible.filter(kind="ending", answers__res_id=resource.res_id)
    found = sorted([*registering[:MOST], *ending[:MOST]], key=lambda ticket: -ticket.pk)[:MOST]
    if not found:
        return None
    decisions = Decision.objects.filter(ticket__in=found, subject=resource.res_id)
    decided = {decision.ticket_id: decision.outcome for decision in decisions}
    outcomes = [(ticket, decided.get(ticket.pk, ticket.get_state_display())) for ticket in found]
    return {"template": "registrations/panel.html", "tickets": found, "outcomes": outcomes}
