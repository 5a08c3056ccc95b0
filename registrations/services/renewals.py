"""Open a renewal or a re-registration, filled in from the Master File."""

from collections.abc import Collection, Sequence
from typing import Any

from django.db import transaction

from masterfile.expiry import next_terms, registered_rows
from masterfile.records import resource_keys
from masterfile.rules.renewal import REMINDER_DAYS, GrantedRow
from masterfile.services.resources import lock_resources
from registrations.expiry import board
from registrations.models import Ticket
from registrations.services.drafts import open_ticket
from registrations.services.prefill import fill_plan
from ulr_portal.accounts.models import Role, User
from ulr_portal.refusals import ConflictError, InvalidError, Problem, refuse_if_any
from ulr_portal.trade_dates import today
from ulr_portal.wording import listed


@transaction.atomic
def open_renewal(actor: User, res_ids: Collection[str]) -> Ticket:
    terms = _chosen(actor, res_ids)
    upcoming = next_terms(terms)
    refuse_if_any(
        [
            Problem("not-renewable", f"{term.resource}: {obstacle}", "res_ids")
            for term in terms
            if (obstacle := upcoming[term.resource_id].obstacle(today()))
        ]
    )
    return _draft(
        actor, "renewal", "Renewal", terms, [row for term in upcoming.values() for row in term.rows]
    )


@transaction.atomic
def open_reregistration(actor: User, res_ids: Collection[str]) -> Ticket:
    """It starts from the running rows, or once the reminders have begun from next term's."""
    terms = _chosen(actor, res_ids)
    upcoming, running = next_terms(terms), registered_rows([term.resource_id for term in terms], today())
    rows: list[GrantedRow] = []
    for term in terms:
        following = upcoming[term.resource_id]
        is_due = (term.last_day - today()).days <= max(REMINDER_DAYS) and not following.obstacle(today())
        rows += following.rows if is_due else running.get(term.resource_id, [])
    return _draft(actor, "reregistration", "Re-registration", terms, rows)


def _chosen(actor: User, res_ids: Collection[str]) -> list[Any]:
    actor.must_be(Role.COORDINATOR, "renew a registration")
    wanted = {res_id.upper() for res_id in res_ids}
    if not wanted:
        raise InvalidError("required", "Choose at least one resource.", "res_ids")
    lock_resources(resource_keys(wanted).values())
    terms = [term for term in board(actor, today()) if term.resource.res_id in wanted]
    if unknown := wanted - {term.resource.res_id for term in terms}:
        message = (
            f"You have no status to renew for {listed(sorted(unknown))}. Check the ID, or open a new ticket."
        )
        raise InvalidError("unknown-resource", message, "res_ids")
    if len({term.renewer for term in terms}) > 1:
        raise InvalidError(
            "wrong-sc", "A ticket is for one SC. Renew each SC's resources separately.", "res_ids"
        )
    if taken := next((term for term in terms if term.ticket), None):
        message = f"{taken.resource} is on ticket {taken.ticket} already. Finish or withdraw that one."
        raise ConflictError("already-filed", message)
    return terms


def _draft(actor: User, kind: str, name: str, terms: Sequence[Any], rows: Sequence[GrantedRow]) -> Ticket:
    title = f"{name} of {listed((term.resource for term in terms), most=2)}"
    ticket = open_ticket(actor, kind=kind, sc_id=terms[0].renewer, title=title)
    # The names of an earlier SC's documents stay private.
    limits = [x if x.sc_id == ticket.sc_id else x._replace(doc_name="as registered") for x, *_ in rows]
    fill_plan(ticket, limits, {x.key: {"dynamic": dynamic, "basis": basis} for x, dynamic, basis in rows})
    return ticket
