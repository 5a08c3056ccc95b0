"""The way in to the related registrations, another SC's ACC request, and the market feed."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render

from masterfile.filters import AsOf
from masterfile.models import Resource
from registrations import feed
from registrations.services import confirmations
from ulr_portal.files.downloads import attachment
from ulr_portal.pages.forms import PageRequest, bound, refusals_on


def related(request: PageRequest) -> HttpResponseBase:
    filters = AsOf(request.GET, Resource.objects.none())
    if filters.is_valid() and (wanted := request.GET.get("feed")):
        day = AsOf.day(request.GET)
        if wanted == "json":
            return JsonResponse(feed.as_json(request.user, day))
        return attachment(feed.as_workbook(request.user, day), f"Market feed {day}.xlsx")
    return render(request, "registrations/related.html", {"filters": filters})


def acc_request(request: PageRequest, pk: int) -> HttpResponse:
    asked, form = (
        get_object_or_404(confirmations.requests_to(request.user), pk=pk),
        bound(forms.Form, request),
    )
    if request.method == "POST":
        with refusals_on(form):
            confirmations.reply(request.user, asked, "confirm" in request.POST)
            messages.success(request, f"{asked.ticket.sc_id} has been told.")
            return redirect(asked)
    return render(
        request, "registrations/acc_request.html", {"asked": confirmations.shown(asked), "form": form}
    )
