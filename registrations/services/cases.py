"""Read a use-limit ticket into the forms that the rules take."""

from django.db.models import QuerySet

from masterfile.rules.ulpdt import Limit
from registrations.models import Limitation, Ticket
from registrations.rules.case import Case, Evidence, PlanState


def limitations_of(ticket: Ticket) -> QuerySet[Limitation]:
    return ticket.limitations.select_related("resource")


def limits_of(ticket: Ticket) -> list[Limit]:
    return ticket.plan.limits() if ticket.plan else []


def case_of(ticket: Ticket) -> Case:
    plan = ticket.plan
    return Case(
        reason=ticket.reason,
        intermittent=ticket.intermittent,
        intermittency_note=ticket.intermittency_note,
        plan=PlanState(plan.is_pending, plan.row_count, plan.error_count) if plan else None,
        claims=tuple(limitation.claim for limitation in limitations_of(ticket)),
        documents=tuple(Evidence(document.kind, document.pages) for document in ticket.attached()),
    )
