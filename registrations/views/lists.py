from datetime import date
from functools import cached_property

import django_tables2 as tables
from django.http import HttpResponseBase

from registrations.filters import QueueFilter, TicketFilter
from registrations.kinds import KINDS
from registrations.models import Ticket
from registrations.rules.workflow import OPEN
from ulr_portal.accounts.models import Role
from ulr_portal.business_days.models import calendar
from ulr_portal.business_days.rules import Calendar
from ulr_portal.pages.forms import PageRequest
from ulr_portal.pages.lists import DayColumn, TagColumn, list_page
from ulr_portal.trade_dates import today
from ulr_portal.wording import counted


class TicketColumns(tables.Table):
    number = tables.Column("Ticket", linkify=lambda record: record.get_absolute_url())
    title = tables.Column()
    kind = tables.Column()
    sc_id = tables.Column("SC", order_by="sc")
    state = TagColumn()

    def render_kind(self, value: str) -> str:
        return KINDS[value].label


class TicketTable(TicketColumns):
    updated_at = DayColumn("Last change", timed=True)


class QueueTable(TicketColumns):
    assignee = tables.Column("Reviewer", "assignee__username", default="Nobody")
    submitted_at = DayColumn("Submitted")
    due = tables.Column(empty_values=(), orderable=False)
    clock = tables.Column("Business days", empty_values=(), orderable=False)

    @cached_property
    def days(self) -> Calendar:
        return calendar()

    def render_due(self, record: Ticket) -> date | str:
        return record.clock.due(self.days) or "Paused"

    def render_clock(self, record: Ticket) -> str:
        left = record.clock.days_left(self.days, today())
        return f"{counted(-left, 'day')} overdue" if left < 0 else f"{counted(left, 'day')} left"


def ticket_list(request: PageRequest) -> HttpResponseBase:
    filters = TicketFilter(request.GET, Ticket.objects.visible_to(request.user))
    return list_page(request, "registrations/tickets.html", filters, TicketTable, name="tickets")


def queue(request: PageRequest) -> HttpResponseBase:
    request.user.must_be(Role.REVIEWER, "see the review queue")
    tickets = Ticket.objects.visible_to(request.user).filter(state__in=OPEN).select_related("assignee")
    filters = QueueFilter(request.GET, tickets.order_by("submitted_at", "id"), request=request)
    return list_page(request, "registrations/queue.html", filters, QueueTable, name="queue")
