"""Read a use-limit ticket into the forms that the rules take."""

from collections.abc import Mapping, Sequence

from django.db.models import QuerySet

from masterfile.records import profiles
from masterfile.rules.resources import Profile
from masterfile.rules.ulpdt import Limit
from registrations.models import Limitation, Roster, Ticket
from registrations.rules.case import WARRANTY_BASES, Case, Claim, Evidence, PlanState, is_demand_response
from registrations.rules.roster import against_plan, against_warranties
from registrations.services.standing_starts import standing_starts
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
        units = profiles(ticket.limitations.values("resource"), today())
        portfolio = _demand_response(claims, units)
        by_warranty = {claim.key.res_id for claim in claims if claim.basis in WARRANTY_BASES}
        with_storage = {res_id for res_id in portfolio if units[res_id].has_storage}
        mismatches = [
            *against_plan(roster.places, {claim.key.res_id for claim in claims}, portfolio),
            *against_warranties(roster.places, roster.warranties, by_warranty, with_storage),
        ]
        roster.set_findings(in_reading_order([*roster.finding_list(), *mismatches]))
    return roster


def demand_response_of(ticket: Ticket) -> list[str]:
    """The IDs of the resources that the roster must list."""
    claims = [limitation.claim for limitation in limitations_of(ticket)]
    return _demand_response(claims, profiles(ticket.limitations.values("resource"), today()))


def _demand_response(claims: Sequence[Claim], units: Mapping[str, Profile]) -> list[str]:
    names = (claim.key.res_id for claim in claims if is_demand_response(claim, units[claim.key.res_id]))
    return list(dict.fromkeys(names))


def case_of(ticket: Ticket) -> Case:
    """A closed ticket is read as of the day that it closed."""
    day = trade_date(ticket.closed_at) if ticket.closed_at else today()
    plan = ticket.plans.filter(pk=ticket.plan_id or 0).defer("rows", "findings").first()
    claims = tuple(limitation.claim for limitation in limitations_of(ticket))
    roster = roster_of(ticket, claims)
    units = profiles(ticket.limitations.values("resource"), day)
    return Case(
        today=day,
        reason=ticket.reason,
        intermittent=ticket.intermittent,
        intermittency_note=ticket.intermittency_note,
        plan=PlanState(plan.is_pending, plan.row_count, plan.error_count) if plan else None,
        claims=claims,
        documents=tuple(Evidence(document.kind, document.pages) for document in ticket.attached()),
        profiles=units,
        turbines=dict(ticket.turbines.values_list("resource__res_id", "counts")),
        roster_errors=roster.error_count if roster else None,
        consulted=ticket.comments.filter(transition="report").exists(),
        standing=standing_starts(ticket, claims, units, day),
    )
