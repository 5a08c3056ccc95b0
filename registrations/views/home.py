from django.http import HttpResponse
from django.shortcuts import render

from masterfile.models import PlanRow, Resource, StatusTerm
from registrations.agenda import MOST, agenda
from registrations.models import Ticket
from registrations.rules.workflow import OPEN, WITH_ISO, State
from ulr_portal.accounts.models import SC, Company, User
from ulr_portal.business_days.models import calendar
from ulr_portal.pages.counting import count_up_to, figure
from ulr_portal.pages.forms import PageRequest
from ulr_portal.trade_dates import today


def home(request: PageRequest) -> HttpResponse:
    user, days = request.user, calendar()
    if user.is_administrator:
        counts = {model.__name__: model._default_manager.count() for model in (Company, SC, User, Resource)}
        stranded = User.objects.filter(role="coordinator", is_active=True, scs=None)
        return render(
            request, "registrations/home_administrator.html", {"counts": counts, "stranded": stranded}
        )
    tickets = Ticket.objects.visible_to(user)
    waiting = tickets.filter(state__in=[State.NEEDS_INFORMATION] if user.is_reviewer else WITH_ISO)
    context = {
        "agenda": agenda(user),
        "waiting": [(ticket, ticket.clock.due(days)) for ticket in waiting.order_by("submitted_at")[:MOST]],
        "resources": Resource.objects.visible_to(user).count(),
        "use_limited": StatusTerm.objects.visible_to(user).on(today()).values("resource").distinct().count(),
        "in_force": figure(count_up_to(PlanRow.objects.visible_to(user).in_force(today()))),
        "open_tickets": tickets.filter(state__in=OPEN).count(),
    }
    return render(request, "registrations/home.html", context)
