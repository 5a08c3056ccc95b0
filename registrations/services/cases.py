"""Read a use-limit ticket into the forms that the rules take."""

from collections.abc import Sequence

from django.db.models import QuerySet

from masterfile.records import profiles
from masterfile.rules.ulpdt import Limit
from registrations.models import Limitation, Roster, Ticket
from registrations.rules.case import Basis, Case, Claim, Evidence, PlanState
from registrations.rules.roster import against_plan
from ulr_portal.sheets.findings import in_reading_order
from ulr_portal.trade_dates import today, trade_date


def limitations_of(ticket: Ticket) -> QuerySet[Limitation]:
    return ticket.limitations.select_related("resource")


def limits_of(ticket: Ticket) -> list[Limit]:
    return ticket.plan.limits() if ticket.plan else []


def roster_of(ticket: Ticket, claims: Sequence[Claim] | None = None) -> Roster | None:
    """The newest roster, with its findings against the plan as it is now. It is not to be saved."""
    roster = ticket.rosters.select_related("file").first()
    if roster:
        claims = [limitation.claim for limitation in limitations_of(ticket)] if claims is None else claims
        portfolio = dict.fromkeys(
            claim.key.res_id for claim in claims if claim.basis == Basis.DEMAND_RESPONSE
        )
        mismatches = against_plan(roster.places, {claim.key.res_id for claim in claims}, portfolio)
        roster.set_findings(in_reading_order([*roster.finding_list(), *mismatches]))
    return roster


def case_of(ticket: Ticket) -> Case:
    """A closed ticket is read as of the day that it closed."""
    day = trade_date(ticket.closed_at) if ticket.closed_at else today()
    plan = ticket.plans.filter(pk=ticket.plan_id or 0).defer("rows", "findings").first()
    claims = tuple(limitation.claim for limitation in limitations_of(ticket))
    roster = roster_of(ticket, claims)
    return Case(
        today=day,
        reason=ticket.reason,
        intermittent=ticket.intermittent,
        intermittency_note=ticket.intermittency_note,
        plan=PlanState(plan.is_pending, plan.row_count, plan.error_count) if plan else None,
        claims=claims,
        documents=tuple(Evidence(document.kind, document.pages) for document in ticket.attached()),
        profiles=profiles(ticket.limitations.values("resource"), day),
        turbines=dict(ticket.turbines.values_list("resource__res_id", "counts")),
        roster_errors=roster.error_count if roster else None,
        consulted=ticket.comments.filter(transition="report").exists(),
    )
