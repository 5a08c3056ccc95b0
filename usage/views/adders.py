"""Unit costs, calculations and negotiated adders."""

import django_tables2 as tables
from django import forms
from django.contrib import messages
from django.http import FileResponse, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import urlencode
from django.views.decorators.http import require_POST

from masterfile.records import held_by, resource_named
from masterfile.rules.ulpdt import LimitType
from ulr_portal.accounts.models import Role
from ulr_portal.files.downloads import attachment
from ulr_portal.pages.forms import DayField, PageRequest, as_choices, bound, long_text, refusals_on
from ulr_portal.pages.lists import DayColumn, list_page, page_of
from ulr_portal.pages.progress import polled
from ulr_portal.trade_dates import today
from usage import records
from usage.filters import BySc
from usage.models import BackTestRun, Calculation, FleetRun, NegotiatedAdder, UnitCosts
from usage.rules.gathering import can_charge
from usage.rules.results import NOTICE
from usage.services import back_tests, calculations, costs
from usage.views import pricing_forms
from usage.views.choices import resource_field
from usage.views.drawing import curve_chart

COST_LABELS = pricing_forms.COST_LABELS


class CalculationTable(tables.Table):
    res_id = tables.Column("Resource", "resource__res_id", linkify=lambda record: record.get_absolute_url())
    id = tables.Column("Calculation")
    adders = tables.Column(orderable=False, empty_values=())
    first_day = DayColumn("From")
    last_day = DayColumn("To")

    def render_adders(self, record: Calculation) -> str:
        return record.summary


class CalculationForm(pricing_forms.BasisForm):
    res_id = forms.ChoiceField()
    field_order = ["res_id"]


class AdderForm(forms.Form):
    res_id = forms.ChoiceField()
    use_limit_type = forms.ChoiceField(label="Limit type", choices=as_choices(LimitType))
    amount = forms.DecimalField(label="Dollars per use", min_value=0, max_digits=11, decimal_places=2)
    first_day = DayField(help_text="One that has passed is moved to today.")
    last_day = DayField()
    reason = long_text("How it was agreed", "The SC will see it.", required=True, rows=2)


def adder_list(request: PageRequest) -> HttpResponseBase:
    filters = BySc(request.GET, records.calculations_of(request.user))
    negotiated = BySc(
        request.GET, NegotiatedAdder.objects.filter(request.user.scope()).select_related("resource")
    ).qs
    page = page_of(negotiated, request, "negotiated")
    fleet = FleetRun.objects.filter(request.user.scope()).first()
    return list_page(
        request, "usage/adders.html", filters, CalculationTable, name="adders", negotiated=page, fleet=fleet
    )


def new_calculation(request: PageRequest) -> HttpResponse:
    request.user.must_be(Role.COORDINATOR, "calculate an opportunity cost")
    form = bound(CalculationForm, request, initial={"res_id": request.GET.get("res_id")})
    form.fields["res_id"] = resource_field(request.user)
    series = form.offer_prices_of(request.user)
    if form.is_valid():
        with refusals_on(form):
            return redirect(calculations.calculate(request.user, **form.cleaned_data))
    lacking = (
        resource_named(request.user, form.data["res_id"]) if form.has_error("res_id", "no-costs") else None
    )
    return render(request, "usage/calculation_new.html", {"form": form, "series": series, "lacking": lacking})


def _calculation(request: PageRequest, pk: int) -> Calculation:
    return get_object_or_404(records.calculations_of(request.user), pk=pk)


def calculation_page(request: PageRequest, pk: int) -> HttpResponse:
    calculation = _calculation(request, pk)
    test = BackTestRun.objects.filter(calculation=calculation).first()
    work = test or calculation
    if progress := polled(request, work):
        return progress
    context = {
        "calculation": calculation,
        "work": work,
        "estimate": calculation.estimate,
        "notice": NOTICE,
        "case": calculation.inputs,
        "chart": curve_chart((calculation.result or {}).get("start_curve")),
        "test": test,
    }
    return render(request, "usage/calculation.html", context)


@require_POST
def cancel_calculation(request: PageRequest, pk: int) -> HttpResponse:
    calculations.cancel(request.user, calculation := _calculation(request, pk))
    return redirect(calculation)


@require_POST
def back_test(request: PageRequest, pk: int) -> HttpResponse:
    back_tests.request(request.user, calculation := _calculation(request, pk))
    return redirect(f"{calculation.get_absolute_url()}#back-test")


def calculation_inputs(request: PageRequest, pk: int) -> FileResponse:
    calculation = _calculation(request, pk)
    return attachment(calculations.inputs_archive(calculation), f"{calculation}.zip")


def unit_costs(request: PageRequest, pk: int) -> HttpResponse:
    resource = get_object_or_404(held_by(request.user), pk=pk)
    request.user.must_be(Role.COORDINATOR, "set a unit's costs")
    form = bound(forms.Form, request)
    levels = costs.levels_of(resource)
    known = {one.config_id: one for one in UnitCosts.objects.filter(request.user.scope(), resource=resource)}
    is_storage = can_charge(resource.profile_on(today()))
    if is_storage:
        form.fields |= pricing_forms.storage_fields(known.get(""))
    else:
        for level in levels:
            form.fields |= pricing_forms.cost_fields(level, known.get(level))
        form.fields["co2_rate"] = pricing_forms.co2_field(known.get(levels[0]))
    if form.is_valid():
        with refusals_on(form):
            given = [pricing_forms.costs_typed(level, form.cleaned_data) for level in levels]
            costs.set_costs(request.user, resource.res_id, given)
            messages.success(request, f"The costs of {resource} are saved.")
            return redirect(f"{reverse('calculation-new')}?{urlencode({'res_id': resource.res_id})}")
    return render(request, "usage/costs.html", {"form": form, "resource": resource, "is_storage": is_storage})


def new_adder(request: PageRequest) -> HttpResponse:
    request.user.must_be(Role.REVIEWER, "record a negotiated adder")
    form = bound(AdderForm, request, initial={"res_id": request.GET.get("res_id")})
    form.fields["res_id"] = resource_field(request.user)
    if form.is_valid():
        with refusals_on(form):
            costs.record_adder(request.user, **form.cleaned_data)
            return redirect("adders")
    return render(
        request,
        "usage/form.html",
        {"form": form, "title": "Record a negotiated adder", "button": "Record it"},
    )


@require_POST
def withdraw_adders(request: PageRequest, pk: int) -> HttpResponse:
    resource = get_object_or_404(held_by(request.user), pk=pk)
    costs.withdraw_adders(request.user, resource)
    messages.success(
        request, f"{resource} has no {'negotiated' if request.user.is_reviewer else 'calculated'} adder now."
    )
    return redirect("resource-use", pk)
