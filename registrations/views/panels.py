"""What tickets add to a resource's page."""

from datetime import date
from typing import Any

from masterfile.models import Resource
from registrations.models import Limitation, Ticket
from ulr_portal.accounts.models import User


def tickets(user: User, resource: Resource, day: date) -> dict[str, Any] | None:
    about = Limitation.objects.filter(resource=resource).values("ticket")
    found = list(Ticket.objects.visible_to(user).filter(pk__in=about)[:20])
    return {"template": "registrations/panel.html", "tickets": found} if found else None
