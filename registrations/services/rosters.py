from django.core.files.base import File

from registrations.models import Roster, Ticket
from registrations.rules.case import Basis
from registrations.rules.roster import ROSTER, read_roster
from registrations.services.editing import editing, must_be_editable
from ulr_portal.accounts.models import User
from ulr_portal.audit.services import record
from ulr_portal.files.services import store_template
from ulr_portal.sheets.findings import UnreadableFileError
from ulr_portal.sheets.writing import Writer


def set_roster(actor: User, ticket: Ticket, upload: File) -> None:
    """A roster has a row a resource, so it is read at once."""
    must_be_editable(actor, ticket)
    roster = Roster(ticket=ticket, file=store_template(upload))
    try:
        roster.places, rows, findings = read_roster(roster.book())
    except UnreadableFileError as problem:
        rows, findings = 0, [problem.finding]
    roster.finish(rows, findings)
    with editing(actor, ticket):
        roster.save()
        record(actor, ticket, "roster-set", f"Set the roster: {roster.file.name}")


def roster_template(ticket: Ticket) -> bytes:
    """With a row for each demand response resource in the plan."""
    portfolio = ticket.limitations.filter(basis=Basis.DEMAND_RESPONSE).values_list(
        "resource__res_id", flat=True
    )
    writer = Writer()
    writer.table(ROSTER, ([None, None, None, res_id] for res_id in dict.fromkeys(portfolio)))
    return writer.finish()
