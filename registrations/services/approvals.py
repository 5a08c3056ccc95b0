"""What approving a use-limit ticket writes, and the loading of its rows."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date

from django.db import transaction
from django.db.models import F, Q

from masterfile.expiry import term_ends
from masterfile.models import Assignment, Authorisation, Batch
from masterfile.models.limits import AuthorisationQuerySet
from masterfile.records import retirement_days, running_limitations
from masterfile.rules.renewal import GrantedRow
from masterfile.rules.spans import Span
from masterfile.rules.terms import MASTER_FILE_DAYS, term_end
from masterfile.rules.ulpdt import LimitKey, LimitType
from masterfile.services import concerns, implied_starts
from masterfile.services.batches import load_approved
from masterfile.services.resources import lock_resources
from masterfile.services.status import Grant, grant_status
from registrations.models import Decision, Ticket
from registrations.rules.ruling import Ruling
from registrations.rules.start_limits import msg_cases, still_missing
from registrations.services.cases import case_of, limitations_of, limits_of
from registrations.services.editing import must_act_for
from registrations.services.follow_ups import follow_up
from ulr_portal.accounts.models import User
from ulr_portal.business_days.models import calendar
from ulr_portal.refusals import ConflictError, Problem, refuse_if_any
from ulr_portal.trade_dates import FOREVER, today, us


def usual_effective_day() -> date:
    return calendar().add(today(), MASTER_FILE_DAYS)


def grant(
    actor: User, ticket: Ticket, decisions: Sequence[Decision], ruling: Ruling, *, replaces_all: bool = False
) -> None:
    limitations = {limitation.key: limitation for limitation in limitations_of(ticket)}
    resources = {key.res_id: limitation.resource_id for key, limitation in limitations.items()}
    lock_resources(resources.values())
    held = set(Assignment.objects.from_day(today()).filter(sc=ticket.sc).values_list("resource", flat=True))
    retired = retirement_days(ticket.limitations.values("resource"))
    granted = term_ends(ticket.limitations.values("resource"))
    rows = defaultdict(list)
    for limit in limits_of(ticket):
        limitation = limitations[limit.key]
        rows[limit.res_id].append(GrantedRow(limit, bool(limitation.dynamic), limitation.basis))
    problems = []
    if ruling.to_plan_end and not ticket.covers_next_year:
        message = (
            "The ticket does not state that its documents cover next year. Ask the SC, or keep twelve months."
        )
        problems.append(Problem("not-covered", message, "to_plan_end"))
    to_plan_end = ticket.covers_next_year and ruling.to_plan_end is not False
    grants = []
    for decision in decisions:
        name = decision.subject
        effective = decision.effective or today()
        terms = _terms(rows[name], effective, to_plan_end, granted)
        if not terms:
            message = f"Every row of {name} ends before {us(effective)}. Use an earlier day, or reject it."
            problems.append(Problem("all-ended", message, "effective"))
        elif resources[name] not in held:
            problems.append(Problem("wrong-sc", f"{name} has left {ticket.sc_id}. Reject it.", "decisions"))
        elif retired.get(name, FOREVER) <= effective:
            message = f"{name} is retired from {us(retired[name])}. Reject it."
            problems.append(Problem("retired", message, "decisions"))
        else:
            decision.follow_up_on = effective
            decision.term_end = max(term.last for term in terms.values())
            grants.append(
                Grant(resources[name], rows[name], effective, decision.term_end, replaces_all, terms)
            )
    refuse_if_any(problems)
    starts = _implied_starts(ticket, grants)
    write_grants(actor, ticket, grants)
    implied_starts.register(actor, ticket.number or 0, starts)
    concerns.raise_for_terms([grant.resource_id for grant in grants], today())


def _terms(
    rows: Sequence[GrantedRow], effective: date, to_plan_end: bool, granted: Mapping[LimitKey, date]
) -> dict[LimitKey, Span]:
    """Guidebook FAQ 17: each limitation has its own term."""
    by_key = defaultdict(list)
    for row in rows:
        by_key[row.limit.key].append(row.limit)
    terms = {}
    for key, limits in by_key.items():
        last_day = term_end(limits, effective, to_plan_end=to_plan_end, granted=granted.get(key, date.min))
        if last_day:
            terms[key] = Span(effective, last_day)
    return terms


def write_grants(actor: User, ticket: Ticket, grants: Sequence[Grant]) -> None:
    grant_status(actor, ticket.number or 0, ticket.sc_id, grants)
    transaction.on_commit(lambda: follow_up(ticket, today()), robust=True)


def _implied_starts(ticket: Ticket, grants: Sequence[Grant]) -> dict[int, tuple[date, implied_starts.Counts]]:
    """By resource: the implied starts that the approval registers, and from which day."""
    by_name = {grant.rows[0].limit.res_id: grant for grant in grants}
    msgs = [msg for msg in msg_cases(case_of(ticket)) if msg.profile.res_id in by_name]
    running = running_limitations(ticket.limitations.values("resource"), today()) if msgs else {}
    found: dict[int, tuple[date, implied_starts.Counts]] = {}
    for msg in msgs:
        if missing := next(still_missing(msg), None):
            message = f"The configurations, or the start limits in force, have changed. Ask the SC: {missing}"
            raise ConflictError("configurations-changed", message)
        if msg.keeps_standing_starts:
            continue
        grant = by_name[msg.profile.res_id]
        day = grant.effective
        if any(key.use_limit_type == LimitType.START for key in running.get(msg.profile.res_id, ())):
            # The limit in force is counted in its own way until the new rows take over.
            keys = {claim.key for claim in msg.claims}
            day = max(day, min(row.limit.start for row in grant.rows if row.limit.key in keys))
        found[grant.resource_id] = (day, msg.proposed)
    return found


def approved_rows(ticket: Ticket) -> AuthorisationQuerySet:
    """Without those that had ended by the effective date, or whose approval is revoked."""
    rows = Authorisation.objects.filter(ticket_number=ticket.number or 0, end__gte=F("first_day"))
    revoked = ticket.decisions.filter(revoked_from__lte=today()).values("subject")
    return rows.filter(~Q(resource__res_id__in=revoked)).select_related("resource")


def loadable_rows(ticket: Ticket, day: date) -> list[Authorisation]:
    """Not yet loaded, with a value, and still the SC's to load. While the flag is Y, a later term's count too."""
    held = Assignment.objects.from_day(day).filter(sc=ticket.sc_id).values("resource")
    rows = Authorisation.objects.loadable(day).filter(ticket_number=ticket.number or 0, resource__in=held)
    return list(rows.select_related("resource"))


@transaction.atomic
def load_now(actor: User, ticket: Ticket) -> Batch:
    must_act_for(actor, ticket, "load a plan")
    rows = loadable_rows(ticket, today())
    if not rows:
        raise ConflictError(
            "nothing-to-load", f"{ticket} has no approved row that is effective and not yet loaded."
        )
    return load_approved(actor, ticket.sc_id, rows)
