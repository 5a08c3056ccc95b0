from datetime import date

from registrations.models import Ticket
from registrations.services import follow_ups, plans
from ulr_portal.jobs.queue import Task

TICKET_PLAN = Task(plans.check_version, plans.give_up)


def follow_up_approvals(*, today: date) -> None:
    for ticket in Ticket.objects.filter(decisions__follow_up_on__lte=today).distinct().order_by("closed_at"):
        follow_ups.follow_up(ticket, today)
    follow_ups.follow_up_revocations(today=today)
