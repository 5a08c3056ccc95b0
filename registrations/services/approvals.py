"""What approving a use-limit ticket writes, and what follows on its effective date."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from functools import partial

from django.db import transaction
from django.db.models import F, QuerySet

from masterfile.expiry import granted_until
from masterfile.models import Assignment, Authorisation, Batch
from masterfile.rules.implied_starts import with_implied_starts
from masterfile.rules.renewal import GrantedRow
from masterfile.rules.terms import MASTER_FILE_DAYS, term_end
from masterfile.services.batches import load_approved
from masterfile.services.resources import Edit, revise
from masterfile.services.status import Grant, grant_status
from registrations.models import Decision, Ticket
from registrations.rules.ruling import Ruling
from registrations.rules.start_limits import msg_cases, still_missing
from registrations.services.cases import case_of, limitations_of, limits_of
from registrations.services.editing import lock, must_act_for
from ulr_portal.accounts.models import User
from ulr_portal.accounts.services import coordinators_of
from ulr_portal.business_days.models import calendar
from ulr_portal.notices.services import notify
from ulr_portal.refusals import ConflictError, Problem, refuse_if_any
from ulr_portal.trade_dates import today, us


def usual_effective_day() -> date:
    return calendar().add(today(), MASTER_FILE_DAYS)


def grant(
    actor: User, ticket: Ticket, decisions: Sequence[Decision], ruling: Ruling, *, replaces_all: bool = False
) -> None:
    limitations = {limitation.key: limitation for limitation in limitations_of(ticket)}
    resources = {key.res_id: limitation.resource_id for key, limitation in limitations.items()}
    held = set(Assignment.objects.from_day(today()).filter(sc=ticket.sc).values_list("resource", flat=True))
    rows = defaultdict(list)
    for limit in limits_of(ticket):
        limitation = limitations[limit.key]
        rows[limit.res_id].append(GrantedRow(limit, bool(limitation.dynamic), limitation.basis))
    granted = granted_until(ticket.limitations.values("resource")) if replaces_all else {}
    problems, grants = [], []
    if ruling.to_plan_end and not ticket.covers_next_year:
        message = (
            "The ticket does not state that its documents cover next year. Ask the SC, or keep twelve months."
        )
        problems.append(Problem("not-covered", message, "to_plan_end"))
    for decision in decisions:
        name, effective = decision.subject, decision.effective or today()
        decision.follow_up_on = effective
        decision.term_end = term_end(
            (row.limit for row in rows[name]),
            effective,
            to_plan_end=ruling.to_plan_end,
            granted=granted.get(name, date.min),
        )
        if decision.term_end is None:
            message = f"Every row of {name} ends before {us(effective)}. Use an earlier day, or reject it."
            problems.append(Problem("all-ended", message, "effective"))
        elif resources[name] not in held:
            problems.append(Problem("wrong-sc", f"{name} has left {ticket.sc_id}. Reject it.", "decisions"))
        else:
            grants.append(Grant(resources[name], rows[name], effective, decision.term_end, replaces_all))
    refuse_if_any(problems)
    write_grants(actor, ticket, grants)
    _register_implied_starts(actor, ticket, decisions, resources)


def write_grants(actor: User, ticket: Ticket, grants: Sequence[Grant]) -> None:
    grant_status(actor, ticket.number or 0, ticket.sc_id, grants)
    transaction.on_commit(lambda: follow_up(ticket, today()), robust=True)


def _register_implied_starts(
    actor: User, ticket: Ticket, decisions: Sequence[Decision], resources: Mapping[str, int]
) -> None:
    effective = {decision.subject: decision.effective for decision in decisions}
    edits: defaultdict[date, dict[int, Edit]] = defaultdict(dict)
    for msg in msg_cases(case_of(ticket)):
        if not (day := effective.get(msg.profile.res_id)):
            continue
        if missing := next(still_missing(msg), None):
            raise ConflictError(
                "configurations-changed", f"The configurations have changed. Ask the SC: {missing}"
            )
        edits[day][resources[msg.profile.res_id]] = partial(with_implied_starts, msg.proposed)
    for day, changes in edits.items():
        revise(actor, changes, day, f"ticket {ticket.number}")


def approved_rows(ticket: Ticket) -> QuerySet[Authorisation]:
    """Without those that had ended by the effective date."""
    rows = Authorisation.objects.filter(ticket_number=ticket.number or 0, end__gte=F("first_day"))
    return rows.select_related("resource")


def loadable_rows(ticket: Ticket, day: date) -> list[Authorisation]:
    """Effective, not yet loaded, with a value, and still the SC's to load."""
    held = Assignment.objects.from_day(day).filter(sc=ticket.sc_id).values("resource")
    rows = Authorisation.objects.unloaded(day).filter(ticket_number=ticket.number or 0, resource__in=held)
    return list(rows.exclude(limitation=None).select_related("resource"))


@transaction.atomic
def load_now(actor: User, ticket: Ticket) -> Batch:
    must_act_for(actor, ticket, "load a plan")
    rows = loadable_rows(ticket, today())
    if not rows:
        raise ConflictError(
            "nothing-to-load", f"{ticket} has no approved row that is effective and not yet loaded."
        )
    return load_approved(actor, ticket.sc_id, rows)


@transaction.atomic
def follow_up(ticket: Ticket, day: date) -> None:
    """For each effective date that has come: load the plan if the SC asked for that, or remind it."""
    lock(ticket)
    due = ticket.decisions.filter(follow_up_on__lte=day)
    for effective in sorted({decision.effective or day for decision in due}):
        by_sc = _by_present_sc(ticket, effective)
        rows = by_sc.pop(ticket.sc_id, [])
        # A resource's new SC cannot see this ticket, so the portal loads its rows in any case.
        for sc_id, moved in by_sc.items():
            load_approved(None, sc_id, moved, effective)
        if rows and ticket.auto_load:
            load_approved(None, ticket.sc_id, rows, effective)
        elif rows:
            subject = f"Load the plan of ticket {ticket.number} by {us(calendar().add(effective, MASTER_FILE_DAYS))}"
            body = "The approval is effective. No limit is in force until its rows are in the Master File."
            notify(
                coordinators_of(ticket.sc_id),
                f"load:{ticket.number}:{effective}",
                subject,
                ticket.get_absolute_url(),
                body,
            )
    due.update(follow_up_on=None)


def _by_present_sc(ticket: Ticket, effective: date) -> dict[str, list[Authorisation]]:
    rows = Authorisation.objects.unloaded(effective).filter(
        ticket_number=ticket.number or 0, first_day=effective
    )
    later = Assignment.objects.from_day(effective).filter(resource__in=rows.values("resource"))
    holders: dict[int, str] = {}
    for key, sc_id in later.values_list("resource", "sc"):
        if key not in holders or sc_id == ticket.sc_id:
            holders[key] = sc_id
    by_sc = defaultdict(list)
    for row in rows.exclude(limitation=None).select_related("resource"):
        by_sc[holders[row.resource_id]].append(row)
    return by_sc
