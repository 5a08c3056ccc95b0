"""Move a ticket along the transition table."""

from collections.abc import Iterable
from dataclasses import replace

from django.db import transaction

from registrations.kinds import kind_of
from registrations.models import Comment, Decision, Revision, Ticket
from registrations.rules.revisions import Entry
from registrations.rules.ruling import Revocation, Ruling, Verdict, faults_of
from registrations.rules.workflow import DISPUTE, TRANSITIONS, WITH_ISO, State, Transition, transitions_from
from registrations.services import revocations
from registrations.services.approvals import usual_effective_day
from registrations.services.editing import lock, must_act_for, must_be_current, save
from ulr_portal.accounts.models import Role, User
from ulr_portal.accounts.services import coordinators_of, reviewers
from ulr_portal.audit.services import record
from ulr_portal.business_days.models import calendar
from ulr_portal.notices.services import notify
from ulr_portal.refusals import ConflictError, ForbiddenError, InvalidError, Problem, refuse_if_any
from ulr_portal.trade_dates import now, today, us
from ulr_portal.wording import counted, listed


def worded(ticket: Ticket, transition: Transition) -> Transition:
    return replace(transition, label=kind_of(ticket).labels.get(transition.name, transition.label))


def available(user: User, ticket: Ticket) -> list[Transition]:
    offered = [worded(ticket, transition) for transition in transitions_from(ticket.state, user.role)]
    if any(transition.revokes for transition in offered):
        can_revoke = kind_of(ticket).revoke and revocations.revocable(ticket, today()).exists()
        return offered if can_revoke else []
    if any(transition.decides for transition in offered) and wrote(user, ticket):
        return [transition for transition in offered if not transition.decides]
    return offered


def wrote(user: User, ticket: Ticket) -> bool:
    return ticket.created_by_id == user.pk or ticket.revisions.filter(author=user).exists()


def must_be_allowed(actor: User, ticket: Ticket, transition: Transition) -> None:
    to = f'use "{transition.label}"'
    if transition.role == Role.COORDINATOR:
        must_act_for(actor, ticket, to)
    actor.must_be(transition.role, to)
    if ticket.state not in transition.sources:
        offered = listed((f'"{t.label}"' for t in transitions_from(ticket.state, actor.role)), "or")
        message = f"{ticket} is {State(ticket.state).label.lower()}, so you cannot {to} now."
        raise ConflictError("illegal-transition", f"{message} You can use {offered}." if offered else message)
    if transition.decides and wrote(actor, ticket):
        raise ForbiddenError("own-ticket", "You wrote this ticket, so another reviewer must decide it.")


def act(
    actor: User,
    ticket: Ticket,
    name: str,
    *,
    note: str = "",
    version: int | None = None,
    ruling: Ruling | None = None,
    revocation: Revocation | None = None,
) -> None:
    transition, note = TRANSITIONS[name], note.strip()
    if transition.sends:
        ticket.refresh_from_db()
        must_be_allowed(actor, ticket, transition)
        kind_of(ticket).recheck(ticket)
    with transaction.atomic():
        lock(ticket)
        must_be_allowed(actor, ticket, transition)
        must_be_current(ticket, version)
        if transition.note and not note:
            raise InvalidError("required", f"{transition.note} is needed.", "note")
        if transition.revokes:
            _revoke(actor, ticket, revocation or Revocation(), note)
            return
        if transition.sends:
            _add_revision(actor, ticket)
        if transition.decides:
            _decide(
                actor, ticket, (ruling or Ruling()) if transition.target is State.APPROVED else None, note
            )
        before = ticket.state
        _move(actor, ticket, transition)
        if note:
            Comment.objects.create(ticket=ticket, author=actor, text=note, transition=name)
        record(actor, ticket, name, f"{ticket} {transition.done}", changes={"state": [before, ticket.state]})
        _tell(ticket, transition, note)


def entries_of(ticket: Ticket) -> list[Entry]:
    documents = [
        Entry(
            "Documents",
            f"{d.file.name} ({d.file.sha256[:8]})",
            "; ".join(filter(None, [d.kind_label, d.pages, "under NDA" * d.under_nda])),
        )
        for d in ticket.attached()
    ]
    return [Entry("About", "Title", ticket.title), *kind_of(ticket).entries(ticket), *documents]


def _add_revision(actor: User, ticket: Ticket) -> None:
    tasks = kind_of(ticket).tasks(ticket)
    refuse_if_any(
        [Problem("incomplete", missing, task.section) for task in tasks for missing in task.missing]
    )
    number = ticket.revisions.count() + 1
    Revision.objects.create(
        ticket=ticket, number=number, author=actor, plan=ticket.plan, entries=entries_of(ticket)
    )


def _decide(actor: User, ticket: Ticket, ruling: Ruling | None, note: str) -> None:
    """No ruling rejects everything, for the reason in the note."""
    kind, usual_day = kind_of(ticket), usual_effective_day()
    subjects = kind.subjects(ticket)
    if ruling:
        refuse_if_any(list(faults_of(ruling, subjects, today(), usual_day)))
    verdicts = {s.id: ruling.on(s, usual_day) if ruling else Verdict(False, note) for s in subjects}
    decisions = [
        Decision(ticket=ticket, subject=name, reviewer=actor, **vars(v)) for name, v in verdicts.items()
    ]
    if ruling:
        for subject, decision in zip(subjects, decisions, strict=True):
            if subject.objections and decision.approved:
                decision.overruled = f"{' '.join(subject.objections)} Overruled: {ruling.overrule_reason}"
        kind.approve(actor, ticket, [decision for decision in decisions if decision.approved], ruling)
    Decision.objects.bulk_create(decisions)


def _revoke(actor: User, ticket: Ticket, revocation: Revocation, note: str) -> None:
    take_back = kind_of(ticket).revoke
    if take_back is None:
        raise ConflictError(
            "not-revocable", "This kind of approval cannot be revoked. Replace it by a new ticket."
        )
    effective = revocation.day(today())
    decisions = revocations.chosen(ticket, revocation)
    take_back(actor, ticket, decisions, effective)
    revocations.mark(actor, decisions, effective, note)
    before = ticket.state
    if not ticket.decisions.filter(approved=True, revoked_from=None).exists():
        ticket.state = State.REVOKED
    save(ticket)
    names = listed((decision.subject for decision in decisions), most=3)
    summary = f"{ticket} was revoked for {names}, from {us(effective)}"
    Comment.objects.create(ticket=ticket, author=actor, text=note, transition="revoke")
    record(actor, ticket, "revoke", summary, changes={"state": [before, ticket.state]})
    body = f"{note}\nThe ticket offers a copy that you can correct and send again."
    key = f"ticket:{ticket.number}:{ticket.version}"
    notify(coordinators_of(ticket.sc_id), key, summary, ticket.get_absolute_url(), body)


def _move(actor: User, ticket: Ticket, transition: Transition) -> None:
    ticket.state = transition.target
    clock = (
        ticket.clock.running(today())
        if ticket.state in WITH_ISO
        else ticket.clock.stopped(calendar(), today())
    )
    ticket.clock_used, ticket.clock_since = clock.used, clock.since
    if transition.target is State.SUBMITTED:
        ticket.submitted_at = now()
    if transition.name == "take" or (actor.is_reviewer and not ticket.assignee):
        ticket.assignee = actor
    if not ticket.is_open:
        ticket.closed_at = now()
    save(ticket)


def reviewers_of(ticket: Ticket) -> Iterable[User]:
    assignee = ticket.assignee
    if not ticket.submitted_at:
        return []
    return [assignee] if assignee and assignee.is_active and assignee.is_reviewer else reviewers()


def _tell(ticket: Ticket, transition: Transition, note: str) -> None:
    key, url = f"ticket:{ticket.number}:{ticket.version}", ticket.get_absolute_url()
    subject = f"{ticket} {transition.done}: {ticket.title}"
    if transition.role == Role.COORDINATOR:
        notify(reviewers_of(ticket), key, subject, url, note)
    if transition.sends and (due := ticket.clock.due(calendar())):
        notify(
            coordinators_of(ticket.sc_id),
            key,
            f"Receipt: {subject}",
            url,
            f"The ISO's answer is due by {us(due)}.",
        )
    elif transition.role == Role.REVIEWER:
        rejected = ticket.decisions.filter(approved=False).count()
        rejection = (
            f"{counted(rejected, 'rejection')}: the ticket gives the reasons. {DISPUTE}" if rejected else ""
        )
        notify(coordinators_of(ticket.sc_id), key, subject, url, "\n".join(filter(None, [note, rejection])))
