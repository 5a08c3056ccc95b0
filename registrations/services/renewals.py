"""Open a renewal or a re-registration, filled in from the Master File."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from django.db import transaction

from masterfile.expiry import following_terms, registered_rows
from masterfile.records import resource_keys
from masterfile.rules.renewal import REMINDER_DAYS, GrantedRow, NextTerm, without_papers_of_others
from masterfile.rules.ulpdt import LimitKey, cited_ticket
from masterfile.services.resources import lock_resources
from registrations.expiry import due_terms
from registrations.models import Limitation, Ticket
from registrations.services import evidence
from registrations.services.drafts import open_ticket
from registrations.services.prefill import fill_plan
from ulr_portal.accounts.models import Role, User
from ulr_portal.refusals import ConflictError, InvalidError, Problem, refuse_if_any
from ulr_portal.trade_dates import today
from ulr_portal.wording import listed


@transaction.atomic
def open_renewal(actor: User, res_ids: Collection[str]) -> Ticket:
    """Of each resource, every limitation that can be renewed today, from the end of its own term."""
    chosen = _chosen(actor, res_ids)
    following = following_terms([term for terms in chosen.values() for term in terms])
    problems = []
    renewing = []
    for res_id, terms in chosen.items():
        free = [term for term in terms if not term.ticket]
        ready = [term for term in free if not following[term.key].obstacle(today())]
        if not ready:
            _must_not_be_filed(terms)
            obstacle = following[free[0].key].obstacle(today())
            problems.append(Problem("not-renewable", f"{res_id}: {obstacle}", "res_ids"))
        renewing += [term for term in ready if _is_current(term)] or ready
    refuse_if_any(problems)
    rows = [row for term in renewing for row in following[term.key].rows]
    ticket = _draft(actor, "renewal", "Renewal", renewing, rows)
    evidence.carry_over(ticket)
    return ticket


@transaction.atomic
def open_reregistration(actor: User, res_ids: Collection[str]) -> Ticket:
    """Each limitation starts from its running rows, or once its reminders have begun from next term's."""
    terms = [term for own in _chosen(actor, res_ids).values() for term in own]
    _must_not_be_filed(terms)
    following = following_terms(terms)
    running = defaultdict(list)
    for own in registered_rows({term.resource_id for term in terms}, today()).values():
        for row in own:
            running[row.limit.key].append(row)
    rows: list[GrantedRow] = []
    for term in terms:
        rows += following[term.key].rows if _is_due(term, following[term.key]) else running[term.key]
    return _draft(actor, "reregistration", "Re-registration", terms, rows)


def _is_current(term: Any) -> bool:
    """A limitation that is renewed already, or was let lapse long ago, is left out while others are due."""
    is_recent: bool = (today() - term.last_day).days <= max(REMINDER_DAYS)
    return is_recent and term.first_day <= today()


def _is_due(term: Any, following: NextTerm) -> bool:
    return (term.last_day - today()).days <= max(REMINDER_DAYS) and not following.obstacle(today())


def _chosen(actor: User, res_ids: Collection[str]) -> dict[str, list[Any]]:
    """By resource ID, the final terms of its limitations."""
    actor.must_be(Role.COORDINATOR, "renew a registration")
    wanted = {res_id.upper() for res_id in res_ids}
    if not wanted:
        raise InvalidError("required", "Choose at least one resource.", "res_ids")
    lock_resources(resource_keys(wanted).values())
    chosen = defaultdict(list)
    for term in due_terms(actor, today()).order_by("resource__res_id", "last_day", "pk"):
        if term.resource.res_id in wanted:
            chosen[term.resource.res_id].append(term)
    if unknown := wanted - chosen.keys():
        message = (
            f"You have no status to renew for {listed(sorted(unknown))}. Check the ID, or open a new ticket."
        )
        raise InvalidError("unknown-resource", message, "res_ids")
    # A move can give a resource's later terms to another SC. The soonest term's SC files first.
    renewers = {terms[0].renewer for terms in chosen.values()}
    if len(renewers) > 1:
        raise InvalidError(
            "wrong-sc", "A ticket is for one SC. Renew each SC's resources separately.", "res_ids"
        )
    return {res_id: [term for term in terms if term.renewer in renewers] for res_id, terms in chosen.items()}


def _must_not_be_filed(terms: Sequence[Any]) -> None:
    if taken := next((term for term in terms if term.ticket), None):
        message = f"{taken.resource} is on ticket {taken.ticket} already. Finish or withdraw that one."
        raise ConflictError("already-filed", message)


def _draft(actor: User, kind: str, name: str, terms: Sequence[Any], rows: Sequence[GrantedRow]) -> Ticket:
    names = dict.fromkeys(term.resource.res_id for term in terms)
    ticket = open_ticket(actor, kind=kind, sc_id=terms[0].renewer, title=f"{name} of {listed(names, most=2)}")
    limits = [without_papers_of_others(ticket.sc_id, row.limit) for row in rows]
    fill_plan(ticket, limits, _answers(ticket, rows))
    return ticket


def _answers(ticket: Ticket, rows: Sequence[GrantedRow]) -> Mapping[LimitKey, Mapping[str, Any]]:
    """What was said of each limitation when it was approved. An earlier SC's explanations stay private."""
    numbers = {cited_ticket(row.limit.doc_name) for row in rows}
    earlier = Limitation.objects.filter(ticket__number__in=numbers).select_related("resource", "ticket")
    said = {(limitation.ticket.number, limitation.key): limitation for limitation in earlier}
    answers = {}
    for limit, dynamic, basis in sorted(rows, key=lambda row: cited_ticket(row.limit.doc_name) or 0):
        old = said.get((cited_ticket(limit.doc_name), limit.key))
        given = old.answers if old else {}
        if old and old.ticket.sc_id != ticket.sc_id:
            given |= {"translation": "", "other_reason": ""}
        answers[limit.key] = given | {"dynamic": dynamic, "basis": basis}
    return answers
