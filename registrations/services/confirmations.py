"""Each SC confirms its own members of an ACC. A member's faults are told only to its SC and the ISO."""

from dataclasses import dataclass
from datetime import date
from typing import Any
from uuid import uuid4

from django.db import transaction

from masterfile.models import Acc, Assignment, Resource, ResourceVersion
from masterfile.records import versions_with_profiles
from masterfile.rules import co_location
from masterfile.rules.co_location import Member, Terms
from registrations.models import Confirmation, Ticket
from registrations.rules.acc_request import QUESTIONS, fingerprint, terms_from
from registrations.rules.workflow import OPEN
from registrations.services.answers import answers_of
from registrations.services.editing import lock
from ulr_portal.accounts.models import Role, User
from ulr_portal.accounts.services import coordinators_of
from ulr_portal.audit.services import record
from ulr_portal.notices.services import notify
from ulr_portal.refusals import ConflictError, Problem, refuse_if_any
from ulr_portal.sheets.findings import Finding
from ulr_portal.trade_dates import today
from usage.records import has_adder


def terms_of(ticket: Ticket) -> Terms | None:
    return terms_from(answers_of(ticket, QUESTIONS))


def holders(terms: Terms) -> dict[str, str]:
    """By member, its SC on the first day. An ID that is no resource is absent."""
    held = Assignment.objects.on(max(today(), terms.first_day)).filter(resource__res_id__in=terms.members)
    return dict(held.values_list("resource__res_id", "sc"))


def member_findings(terms: Terms, res_id: str) -> list[Finding]:
    """Over every version of the resource that the ACC's days touch."""
    resource, span = Resource.objects.get(res_id=res_id), (terms.first_day, terms.last_day)
    other = (
        Acc.objects.during(*span)
        .filter(members=resource)
        .exclude(acc_id__in=[terms.replaces, terms.acc_id])
        .first()
    )
    versions = ResourceVersion.objects.from_day(terms.first_day).filter(
        resource=resource, first_day__lte=terms.last_day
    )
    members = (
        Member(profile, str(other or ""), has_adder(resource, *span))
        for _, profile in versions_with_profiles(versions)
    )
    return list(
        dict.fromkeys(finding for member in members for finding in co_location.check_member(member, terms))
    )


def states(ticket: Ticket, terms: Terms) -> dict[str, str]:
    """By member: Own, Confirmed, Declined or Waiting. An unknown ID waits too, so that this tells of nobody's fleet."""
    held = holders(terms)
    answers = dict(ticket.confirmations.filter(fingerprint=fingerprint(terms)).values_list("sc", "confirmed"))
    words = {True: "Confirmed", False: "Declined", None: "Waiting"}
    return {
        name: "Own" if held.get(name) == ticket.sc_id else words[answers.get(held.get(name, ""))]
        for name in terms.members
    }


def ask(ticket: Ticket) -> None:
    """An answer to other terms no longer counts."""
    terms = terms_of(ticket)
    ticket.confirmations.exclude(fingerprint=fingerprint(terms) if terms else "").delete()
    if terms is None:
        return
    others = set(holders(terms).values()) - {ticket.sc_id}
    ticket.confirmations.exclude(sc__in=others).delete()
    for sc_id in others:
        request, is_new = Confirmation.objects.get_or_create(
            ticket=ticket, sc_id=sc_id, fingerprint=fingerprint(terms)
        )
        if is_new:
            subject = f"{ticket.sc_id} asks you to confirm the ACC {terms.acc_id}"
            # The home page lists the request while it stands. Its own page is gone once the terms change.
            notify(coordinators_of(sc_id), f"confirm:{request.pk}", subject, "/")


def ask_new_holders(*, today: date) -> None:
    """Daily work: a member may have changed SC since the terms were saved."""
    for ticket in Ticket.objects.filter(kind="acc", state__in=OPEN):
        with transaction.atomic():
            lock(ticket)
            ask(ticket)


def requests_to(user: User) -> Any:
    return Confirmation.objects.filter(sc__in=user.sc_ids, ticket__state__in=OPEN).select_related("ticket")


@dataclass(frozen=True)
class Request:
    """All that the asked SC sees of the ticket."""

    id: int
    asked_by: str
    terms: Terms
    own: list[str]
    findings: list[Finding]
    confirmed: bool | None


def shown(request: Confirmation) -> Request:
    terms = terms_of(request.ticket)
    assert terms, "a request is removed when its terms are"
    own = [name for name, sc_id in holders(terms).items() if sc_id == request.sc_id]
    findings = [finding for name in own for finding in member_findings(terms, name)]
    return Request(request.pk, request.ticket.sc_id, terms, own, findings, request.confirmed)


@transaction.atomic
def reply(actor: User, request: Confirmation, confirmed: bool) -> None:
    actor.must_be(Role.COORDINATOR, "confirm an ACC")
    ticket = request.ticket
    lock(ticket)
    if not requests_to(actor).filter(pk=request.pk).exists():
        raise ConflictError(
            "terms-changed", "This request has changed or closed. Look at your home page again."
        )
    refuse_if_any([Problem(f.code, f.sentence) for f in shown(request).findings if f.is_error and confirmed])
    if request.confirmed != confirmed:
        request.confirmed = confirmed
        request.save(update_fields=["confirmed"])
        summary = f"{request.sc_id} has {'confirmed' if confirmed else 'declined'} its part of the ACC"
        record(None, ticket, "confirmed" if confirmed else "declined", summary)
        record(actor, request, "confirmed" if confirmed else "declined", summary)
        key = f"confirmed:{request.pk}:{uuid4().hex}"
        told = [*coordinators_of(ticket.sc_id), *filter(None, [ticket.assignee])]
        notify(told, key, f"{ticket}: {summary}", ticket.get_absolute_url())
