"""Take back the approval of a use plan, an ACC or a NYISO class, and bring back what it replaced."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from masterfile.models import Acc, NyisoClass, UsePlan
from masterfile.records import retirement_days
from masterfile.services.accs import end_acc, resume_acc
from masterfile.services.resources import lock_resources
from registrations.models import Decision, Ticket
from registrations.services.confirmations import terms_of
from ulr_portal.accounts.models import User
from ulr_portal.audit.services import record
from ulr_portal.refusals import ConflictError, InvalidError
from ulr_portal.trade_dates import DAY, today, us
from usage.records import has_adder


def _revoked_tickets() -> Any:
    return Decision.objects.filter(revoked_from__isnull=False).values("ticket__number")


def revoke_use_plan(actor: User, ticket: Ticket, decisions: Sequence[Decision], effective: date) -> None:
    if effective != today():
        message = f"A use plan is for a whole year, so it is revoked at once. Use {us(today())}."
        raise InvalidError("bad-effective-date", message, "effective")
    plan = UsePlan.objects.get(ticket_number=ticket.number or 0)
    lock_resources([plan.resource_id])
    if UsePlan.objects.filter(pk=plan.pk, superseded=False).update(superseded=True):
        earlier = UsePlan.objects.filter(resource=plan.resource_id, year=plan.year, pk__lt=plan.pk)
        if replaced := earlier.exclude(ticket_number__in=_revoked_tickets()).order_by("pk").last():
            UsePlan.objects.filter(pk=replaced.pk).update(superseded=False)
    record(actor, plan.resource, "revoked", f"The {plan.year} use plan is revoked", sc_id=plan.sc_id)


def revoke_class(actor: User, ticket: Ticket, decisions: Sequence[Decision], effective: date) -> None:
    own = NyisoClass.objects.filter(ticket_number=ticket.number or 0).order_by("pk")
    first = own[0]
    lock_resources([first.resource_id])
    earlier = NyisoClass.objects.filter(resource=first.resource_id, pk__lt=first.pk)
    replaced = earlier.exclude(ticket_number__in=_revoked_tickets()).order_by("pk").last()
    for held in own.from_day(effective):
        freed_from = max(held.first_day, effective)
        NyisoClass.objects.filter(pk=held.pk).update(last_day=freed_from - DAY)
        if replaced:
            back = NyisoClass.objects.get(pk=replaced.pk)
            if back.last_day != freed_from - DAY:
                back.pk = None
                back.first_day = freed_from
            back.last_day = held.last_day
            back.save()
    summary = f"NYISO class {first.label} is revoked from {us(effective)}"
    record(actor, first.resource, "revoked", summary, sc_id=first.sc_id)


def revoke_acc(actor: User, ticket: Ticket, decisions: Sequence[Decision], effective: date) -> None:
    """An ACC holds on one run of days, so the one that it replaced comes back only if no day lies between."""
    acc = Acc.objects.get(ticket_number=ticket.number or 0)
    replaced = Acc.objects.filter(acc_id=ticket.answers.get("replaces", "")).first()
    _lock_members(acc, replaced)
    why = f"the approval of ticket {ticket.number} is revoked"
    comes_back = replaced and effective <= acc.first_day and _can_resume(replaced, acc.first_day - DAY, acc)
    if replaced and not comes_back:
        why += f". {replaced} stays ended, so register its members again"
    end_acc(actor, acc, max(effective, acc.first_day) - DAY, why)
    if replaced and comes_back:
        resume_acc(actor, replaced, _approved_until(replaced), why)


def revoke_acc_retirement(
    actor: User, ticket: Ticket, decisions: Sequence[Decision], effective: date
) -> None:
    acc = Acc.objects.get(acc_id=ticket.answers["acc_id"])
    _lock_members(acc)
    last_day = date.fromisoformat(ticket.answers["last_day"])
    if effective > last_day + DAY or not _can_resume(acc, last_day):
        message = f"{acc} has ended by then, or its members have moved on. Ask the SC to register a new ACC."
        raise ConflictError("acc-ended", message)
    resume_acc(actor, acc, _approved_until(acc), f"the approval of ticket {ticket.number} is revoked")


def _lock_members(*accs: Acc | None) -> None:
    lock_resources({member.pk for acc in accs if acc for member in acc.members.all()})


def _approved_until(acc: Acc) -> date:
    terms = terms_of(Ticket.objects.get(number=acc.ticket_number))
    assert terms, "it was approved"
    return terms.last_day


def _can_resume(acc: Acc, ended_on: date, revoked: Acc | None = None) -> bool:
    """Whether nothing else has ended the ACC, and its members are still free for it."""
    acc.refresh_from_db()
    is_revoked = _revoked_tickets().filter(ticket__number=acc.ticket_number).exists()
    if acc.last_day != ended_on or acc.ineligible_from or is_revoked:
        return False
    days = (ended_on + DAY, _approved_until(acc))
    members = acc.members.all()
    others = Acc.objects.during(*days).filter(members__in=members).exclude(pk=revoked.pk if revoked else 0)
    if others.exists() or retirement_days(members):
        return False
    return not any(has_adder(member, *days) for member in members)
