"""The kinds of ticket. The workflow knows them only through `TicketKind`."""

from registrations.kinds import acc, ending, nyiso, renewal, use_limit, use_plan
from registrations.kinds.declaration import TicketKind
from registrations.models import Ticket

KINDS = {
    kind.key: kind
    for kind in (
        use_limit.NEW,
        renewal.RENEWAL,
        use_limit.REREGISTRATION,
        ending.ENDING,
        use_plan.USE_PLAN,
        acc.ACC,
        acc.RETIREMENT,
        nyiso.NYISO_CLASS,
    )
}


def kind_of(ticket: Ticket) -> TicketKind:
    return KINDS[ticket.kind]
