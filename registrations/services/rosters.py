from collections.abc import Mapping

from django.core.files.base import File

from registrations.models import Roster, Ticket
from registrations.rules.roster import ROSTER, read_roster, read_warranties
from registrations.services.cases import demand_response_of, roster_of
from registrations.services.editing import editing, must_be_editable
from ulr_portal.accounts.models import User
from ulr_portal.audit.services import record
from ulr_portal.files.models import StoredFile
from ulr_portal.files.services import store_edit, store_template
from ulr_portal.refusals import ConflictError
from ulr_portal.sheets.findings import Place, UnreadableFileError
from ulr_portal.sheets.writing import Writer


def set_roster(actor: User, ticket: Ticket, upload: File) -> None:
    """A roster has a row a resource, so it is read at once."""
    must_be_editable(actor, ticket)
    _add(actor, ticket, store_template(upload))


def correct(actor: User, ticket: Ticket, cells: Mapping[Place, str] | None) -> None:
    must_be_editable(actor, ticket)
    if (roster := roster_of(ticket)) is None:
        raise ConflictError("nothing-to-fix", "The ticket has no roster yet. Upload one.")
    _add(actor, ticket, store_edit(roster.corrected(cells)[0], roster.file))


def _add(actor: User, ticket: Ticket, file: StoredFile) -> None:
    roster = Roster(ticket=ticket, file=file)
    try:
        book = roster.book()
        roster.places, rows, findings = read_roster(book)
        roster.warranties = read_warranties(book)
    except UnreadableFileError as problem:
        rows, findings = 0, [problem.finding]
    roster.finish(rows, findings)
    with editing(actor, ticket):
        roster.save()
        record(actor, ticket, "roster-set", f"Set the roster: {roster.file.name}")


def roster_template(ticket: Ticket) -> bytes:
    """With a row for each demand response resource in the plan."""
    writer = Writer()
    writer.table(ROSTER, ([None, None, None, res_id, None] for res_id in demand_response_of(ticket)))
    return writer.finish()
