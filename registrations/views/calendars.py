from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache

from registrations.models import CalendarLink
from registrations.services import calendars
from ulr_portal.accounts.models import User
from ulr_portal.pages.forms import PageRequest


@never_cache
def calendar_page(request: PageRequest) -> HttpResponse:
    new_link = None
    if "revoke" in request.POST:
        calendars.revoke_link(request.user)
    elif request.method == "POST":
        new_link = request.build_absolute_uri(calendars.make_link(request.user))
    link = CalendarLink.objects.filter(user=request.user).first()
    return render(request, "registrations/calendar.html", {"link": link, "new_link": new_link})


@login_not_required
@never_cache
def calendar_feed(request: HttpRequest) -> HttpResponse:
    """A calendar program cannot sign in, so it brings a key."""
    user = calendars.owner_of(request.GET["key"]) if "key" in request.GET else request.user
    if not isinstance(user, User):
        raise Http404
    return calendar_response(request, user)


def calendar_response(request: HttpRequest, user: User) -> HttpResponse:
    content = calendars.calendar_of(user, request.build_absolute_uri("/").rstrip("/"))
    headers = {"Content-Disposition": 'attachment; filename="deadlines.ics"'}
    return HttpResponse(content, content_type="text/calendar; charset=utf-8", headers=headers)
