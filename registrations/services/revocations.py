"""A reviewer takes an approval back, for some or all of its subjects."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Q
from django.urls import reverse

from masterfile.models import Assignment, LimitTerm
from masterfile.records import resource_keys
from masterfile.services import concerns
from masterfile.services.endings import revoke_status
from registrations.models import Decision, Ticket
from registrations.rules.ruling import Revocation
from registrations.services.follow_ups import follow_up_revocations
from ulr_portal.accounts.models import User
from ulr_portal.accounts.services import coordinators_of
from ulr_portal.chunks import chunks
from ulr_portal.notices.services import notify
from ulr_portal.refusals import ConflictError, InvalidError
from ulr_portal.trade_dates import today, us
from ulr_portal.wording import listed


def revocable(ticket: Ticket, day: date) -> Any:
    """The approvals that would still do something on the day or later."""
    not_revoked = Q(revoked_from=None) | Q(revoked_from__gt=day)
    not_over = Q(term_end=None) | Q(term_end__gte=day)
    return ticket.decisions.filter(not_revoked, not_over, approved=True)


def chosen(ticket: Ticket, revocation: Revocation) -> list[Decision]:
    """The decisions that a revocation is for. It refuses one that would change nothing."""
    effective = revocation.day(today())
    if effective < today():
        message = f"The past stays as it was. Use {us(today())} or later."
        raise InvalidError("in-the-past", message, "effective")
    approved = set(ticket.decisions.filter(approved=True).values_list("subject", flat=True))
    standing = {decision.subject: decision for decision in revocable(ticket, effective)}
    if revocation.subjects is None:
        named = set(standing)
    else:
        named = {name.strip().upper() for name in revocation.subjects}
        if not named:
            raise InvalidError("required", "Choose at least one, or revoke the whole approval.", "res_ids")
    if unknown := named - approved:
        message = f"{ticket} did not approve {listed(sorted(unknown))}. Leave it out."
        raise InvalidError("not-on-ticket", message, "res_ids")
    if not named or named - standing.keys():
        what = listed(sorted(named - standing.keys())) or str(ticket).lower()
        message = f"By {us(effective)}, the approval of {what} has run out or is revoked already."
        raise ConflictError("nothing-to-revoke", f"{message} Use an earlier day, or leave it as it is.")
    return [standing[name] for name in sorted(named)]


def mark(actor: User, decisions: Sequence[Decision], effective: date, reason: str) -> None:
    for chunk in chunks(decision.pk for decision in decisions):
        revoked = Decision.objects.filter(pk__in=chunk)
        revoked.update(revoked_from=effective, revocation_reason=reason, revoked_by=actor)


def revoke_use_limits(actor: User, ticket: Ticket, decisions: Sequence[Decision], effective: date) -> None:
    keys = list(resource_keys(decision.subject for decision in decisions).values())
    revoke_status(actor, ticket.number or 0, keys, effective)
    _question_renewals(ticket, keys, effective)
    _tell_new_holders(ticket, keys, effective)
    transaction.on_commit(lambda: follow_up_revocations(today=today()), robust=True)


def _question_renewals(ticket: Ticket, resource_ids: Sequence[int], effective: date) -> None:
    """A renewal is an approval of its own, and stays. But it may repeat the mistake."""
    renewals = ticket.renewed_by.values("number")
    raised = []
    for chunk in chunks(resource_ids):
        revoked = LimitTerm.objects.filter(ticket_number=ticket.number or 0, resource__in=chunk)
        keys = {term.key for term in revoked.select_related("resource")}
        later = LimitTerm.objects.from_day(effective).filter(ticket_number__in=renewals, resource__in=chunk)
        for term in later.filter(closed="").select_related("resource"):
            if term.key in keys:
                message = (
                    f"Ticket {term.ticket_number} renews {term.key} from ticket {ticket.number}, which is "
                    "revoked. The renewal holds unless it is revoked too."
                )
                first_day = max(term.first_day, effective)
                code = "renews-revoked"
                raised.append(
                    concerns.concern(term.resource_id, term.key, term.ticket_number, code, message, first_day)
                )
    concerns.raise_all(raised)


def _tell_new_holders(ticket: Ticket, resource_ids: Sequence[int], effective: date) -> None:
    """An SC that has taken a resource over cannot see the ticket, or the reason."""
    by_sc = defaultdict(list)
    for chunk in chunks(resource_ids):
        held = Assignment.objects.from_day(effective).filter(resource__in=chunk).exclude(sc=ticket.sc_id)
        for sc_id, res_id in held.values_list("sc", "resource__res_id"):
            by_sc[sc_id].append(res_id)
    for sc_id, names in by_sc.items():
        subject = f"An approval for {listed(names, most=3)} is revoked from {us(effective)}"
        body = f"Ticket {ticket.number} was filed by an earlier SC. Check the limits that are left."
        notify(
            coordinators_of(sc_id),
            f"revoked:{ticket.number}:{ticket.version}",
            subject,
            reverse("limits"),
            body,
        )
