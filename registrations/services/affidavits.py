"""The statement that nothing has changed."""

from registrations.models import Affidavit, Ticket
from registrations.services.editing import editing
from ulr_portal.accounts.models import User
from ulr_portal.audit.services import record
from ulr_portal.refusals import ConflictError, InvalidError
from ulr_portal.wording import listed


def wording(ticket: Ticket) -> str:
    names = dict.fromkeys(ticket.limitations.values_list("resource__res_id", flat=True))
    return (
        f"On behalf of {ticket.sc_id}, I attest that the registered use limitations of "
        f"{listed(sorted(names), most=len(names))}, and every document that supports them, are unchanged, "
        "and that they still qualify each of these resources as use-limited."
    )


def standing(ticket: Ticket) -> Affidavit | None:
    """A signature lapses when the ticket's resources change."""
    affidavit = ticket.affidavits.select_related("signed_by").first()
    return affidavit if affidavit and affidavit.text == wording(ticket) else None


def sign(
    actor: User, ticket: Ticket, signer: str, position: str = "", version: int | None = None
) -> Affidavit:
    with editing(actor, ticket, version):
        if not signer.strip():
            raise InvalidError("required", "Type the signer's full name.", "signer")
        if not ticket.limitations.exists():
            raise ConflictError("no-resources", "The ticket names no resource yet. Add the plan first.")
        record(actor, ticket, "signed", f"{signer} signed the affidavit")
        return Affidavit.objects.create(
            ticket=ticket, text=wording(ticket), signer=signer, position=position, signed_by=actor
        )
