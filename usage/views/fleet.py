"""What is left of each limit."""

from datetime import date
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from masterfile.filters import AsOf
from masterfile.models import Resource
from masterfile.models.limits import has_status
from masterfile.records import held_by, resource_keys
from ulr_portal.accounts.models import Role, User
from ulr_portal.pages.forms import DayField, PageRequest, bound, refusals_on
from ulr_portal.pages.lists import exported, page_of
from ulr_portal.sheets.findings import Finding
from ulr_portal.trade_dates import FOREVER, today
from usage import records
from usage.adders import history
from usage.models import OpeningBalance
from usage.rules.balance_checks import check_balance
from usage.services import operation
from usage.views.drawing import history_charts, use_chart


class FleetFilter(forms.Form):
    as_of = DayField(label="As of", required=False)
    q = forms.CharField(label="Resource ID contains", required=False)


class BalanceForm(forms.Form):
    """Takes any text: the rules of an uploaded balance judge it."""

    month = forms.CharField(help_text="MM/YYYY", max_length=40)
    starts = forms.CharField(required=False, max_length=40)
    run_hours = forms.CharField(label="Run-hours", required=False, max_length=40)
    mwh = forms.CharField(label="Energy (MWh)", required=False, max_length=40)
    config_id = forms.CharField(label="Configuration, if not the whole plant", required=False, max_length=64)


def fleet(request: PageRequest) -> HttpResponseBase:
    day = AsOf.day(request.GET)
    resources = held_by(request.user).filter(res_id__icontains=request.GET.get("q", "").strip())
    gauges = records.gauges(records.metered(resources), day)
    if (form := request.GET.get("export")) in ("csv", "xlsx"):
        headings = [
            "Resource",
            "Configuration",
            "Type",
            "Granularity",
            "From",
            "To",
            "Limit",
            "Used",
            "Remaining",
            "Runs out",
            "Hours not on file",
        ]
        rows = (
            [
                *g.limit.key,
                g.first_day,
                g.last_day,
                g.allowed,
                g.used,
                g.remaining,
                g.runs_out,
                g.missing_hours,
            ]
            for g in gauges
        )
        return exported([headings, *rows], "usage", form)
    page = page_of(gauges, request)
    keys = resource_keys({gauge.limit.res_id for gauge in page})
    unmetered = resources.filter(has_status(day, "pk")).exclude(
        pk__in=records.metered(resources).values("pk")
    )
    context = {
        "filters": FleetFilter(request.GET),
        "page": page,
        "rows": [(gauge, keys[gauge.limit.res_id]) for gauge in page],
        "unmetered": unmetered[:12],
        "unmetered_count": unmetered.count(),
    }
    return render(request, "usage/fleet.html", context)


def resource_use(request: PageRequest, pk: int) -> HttpResponse:
    resource, day = get_object_or_404(held_by(request.user), pk=pk), AsOf.day(request.GET)
    form = bound(BalanceForm, request)
    if not resource.profile_on(today()).configs:
        del form.fields["config_id"]
    if request.method == "POST":
        request.user.must_be(Role.COORDINATOR, "give an opening balance")
    if form.is_valid():
        with refusals_on(form):
            return redirect(operation.type_balance(request.user, resource, form.cleaned_data))
    context = {
        "resource": resource,
        "form": form,
        "filters": AsOf(request.GET, Resource.objects.none()),
        "gauges": [(gauge, use_chart(gauge)) for gauge in records.gauges([pk], day, by_day=True)],
        "has_adder": records.has_adder(resource, today(), FOREVER),
        "adder_charts": history_charts(history(request.user, resource)),
        "balances": _balances_with_findings(resource),
    }
    return render(request, "usage/resource.html", context)


def _balances_with_findings(resource: Resource) -> list[tuple[OpeningBalance, list[Finding]]]:
    saved = list(OpeningBalance.objects.filter(resource=resource).select_related("resource"))
    if not saved:
        return []
    ledger = records.ledgers([resource.pk], saved[0].month, today())[resource.res_id]
    return [(row, list(check_balance(row.balance, ledger))) for row in saved]


@require_POST
def remove_balance(request: PageRequest, pk: int) -> HttpResponse:
    balance = get_object_or_404(OpeningBalance.objects.filter(resource__in=held_by(request.user)), pk=pk)
    operation.remove_balance(request.user, balance)
    messages.success(request, f"The balance of {balance.month:%B %Y} is removed.")
    return redirect("resource-use", balance.resource_id)


def panel(user: User, resource: Resource, day: date) -> dict[str, Any] | None:
    """For the resource's own page."""
    if not held_by(user).filter(has_status(day, "pk"), pk=resource.pk).exists():
        return None
    return {
        "template": "usage/panel.html",
        "rows": [(gauge, resource.pk) for gauge in records.gauges([resource.pk], day)],
    }
