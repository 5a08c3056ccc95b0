"""The kinds of ticket. The workflow knows them only through `TicketKind`."""

from registrations.kinds import use_limit
from registrations.kinds.declaration import TicketKind
from registrations.models import Ticket

KINDS = {kind.key: kind for kind in (use_limit.NEW,)}


def kind_of(ticket: Ticket) -> TicketKind:
    return KINDS[ticket.kind]
