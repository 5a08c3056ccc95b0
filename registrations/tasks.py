from datetime import date

from registrations.models import Ticket
from registrations.services import approvals, plans
from ulr_portal.jobs.queue import Task

TICKET_PLAN = Task(plans.check_version, plans.give_up)


def follow_up_approvals(*, today: date) -> None:
    for ticket in Ticket.objects.filter(decisions__follow_up_on__lte=today).distinct().order_by("closed_at"):
        approvals.follow_up(ticket, today)
