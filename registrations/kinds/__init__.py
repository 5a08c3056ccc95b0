"""The kinds of ticket. The workflow knows them only through `TicketKind`."""

from registrations.kinds import renewal, use_limit
from registrations.kinds.declaration import TicketKind
from registrations.models import Ticket

KINDS = {kind.key: kind for kind in (use_limit.NEW, renewal.RENEWAL, use_limit.REREGISTRATION)}


def kind_of(ticket: Ticket) -> TicketKind:
    return KINDS[ticket.kind]
