"""A ticket to print, or to take away."""

from django.http import FileResponse, HttpResponse
from django.shortcuts import render

from registrations import exports
from registrations.views.frame import visible_ticket
from ulr_portal.pages.forms import PageRequest


def letter(request: PageRequest, number: int) -> HttpResponse:
    return render(
        request, "registrations/letter.html", exports.letter_context(visible_ticket(request, number))
    )


def whole_case(request: PageRequest, number: int) -> FileResponse:
    return exports.whole_case(request.user, visible_ticket(request, number))
