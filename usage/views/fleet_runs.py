"""Price a whole fleet, and follow its progress."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from ulr_portal.accounts.models import Role
from ulr_portal.pages.forms import PageRequest, bound, refusals_on
from ulr_portal.pages.lists import page_of
from ulr_portal.pages.progress import polled
from usage.models import FleetRun
from usage.records import calculations_of
from usage.services import fleets
from usage.views.pricing_forms import BasisForm


def _fleet_run(request: PageRequest, pk: int) -> FleetRun:
    return get_object_or_404(FleetRun.objects.filter(request.user.scope()), pk=pk)


def new_fleet_run(request: PageRequest) -> HttpResponse:
    request.user.must_be(Role.COORDINATOR, "calculate an opportunity cost")
    form = bound(BasisForm, request)
    series = form.offer_prices_of(request.user)
    if form.is_valid():
        with refusals_on(form):
            return redirect(fleets.price_fleet(request.user, **form.cleaned_data))
    return render(request, "usage/fleet_run_new.html", {"form": form, "series": series})


def fleet_run_page(request: PageRequest, pk: int) -> HttpResponse:
    fleet = _fleet_run(request, pk)
    if progress := polled(request, fleet, "usage/fleet_progress.html"):
        return progress
    own = calculations_of(request.user).filter(fleet=fleet).order_by("resource__res_id")
    context: dict[str, Any] = {
        "fleet": fleet,
        "calculations": page_of(own, request, "page"),
        "skipped": page_of(fleet.skipped, request, "skipped"),
    }
    return render(request, "usage/fleet_run.html", context)


@require_POST
def cancel_fleet_run(request: PageRequest, pk: int) -> HttpResponse:
    return redirect(fleets.cancel(request.user, _fleet_run(request, pk)))
