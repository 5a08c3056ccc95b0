"""Unit costs, calculations and negotiated adders."""

from typing import Any

import django_tables2 as tables
from django import forms
from django.conf import settings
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
from usage import records
from usage.filters import BySc
from usage.models import Calculation, NegotiatedAdder, PriceSeries, UnitCosts
from usage.rules.case import COSTS
from usage.services import calculations, costs
from usage.views.choices import resource_field
from usage.views.drawing import curve_chart

COST_LABELS = ("Cost of a start ($)", "Cost of an hour at PMin ($)", "Cost of a MWh above PMin ($)")


class CalculationTable(tables.Table):
    res_id = tables.Column("Resource", "resource__res_id", linkify=lambda record: record.get_absolute_url())
    id = tables.Column("Calculation")
    adders = tables.Column(orderable=False, empty_values=())
    first_day = DayColumn("From")
    last_day = DayColumn("To")

    def render_adders(self, record: Calculation) -> str:
        amounts = (
            f"${one['adder']:,.2f} per {one['unit']}{'' if one['proven'] else ' (not proven)'}"
            for one in record.adders
            if one["adder"] is not None
        )
        if record.withdrawn:
            return "Withdrawn"
        return "; ".join(amounts) or ("None" if record.result else record.status.capitalize())


class CalculationForm(forms.Form):
    res_id = forms.ChoiceField()
    prices = forms.TypedChoiceField(coerce=int, help_text="A past year is replayed, aligned by weekday.")
    monthly_factors = forms.CharField(
        help_text="Optional: twelve numbers, January first, that multiply the prices. Put spaces between them.",
        required=False,
    )
    margin = forms.FloatField(
        label="Share of the remaining use to hold back",
        help_text="Such as 0.1 for a tenth.",
        min_value=0,
        max_value=0.99,
    )

    def clean_monthly_factors(self) -> list[float]:
        words = self.cleaned_data["monthly_factors"].replace(", ", " ").split()
        return [forms.FloatField().clean(word) for word in words]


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
    return list_page(request, "usage/adders.html", filters, CalculationTable, name="adders", negotiated=page)


def new_calculation(request: PageRequest) -> HttpResponse:
    request.user.must_be(Role.COORDINATOR, "calculate an opportunity cost")
    initial = {"res_id": request.GET.get("res_id"), "margin": settings.ADDER_MARGIN}
    form: Any = bound(CalculationForm, request, initial=initial)
    series = list(PriceSeries.objects.filter(request.user.scope()).defer("values"))
    form.fields["res_id"], form.fields["prices"].choices = (
        resource_field(request.user),
        [(s.pk, str(s)) for s in series],
    )
    if form.is_valid():
        with refusals_on(form):
            return redirect(calculations.calculate(request.user, **form.cleaned_data))
    lacking = (
        resource_named(request.user, form.data["res_id"]) if form.has_error("res_id", "no-costs") else None
    )
    return render(request, "usage/calculation_new.html", {"form": form, "series": series, "lacking": lacking})


def calculation_page(request: PageRequest, pk: int) -> HttpResponse:
    calculation = get_object_or_404(records.calculations_of(request.user), pk=pk)
    if progress := polled(request, calculation):
        return progress
    result, unit = calculation.result or {}, calculation.case["unit"]
    context = {
        "calculation": calculation,
        "result": result,
        "months": sorted(result.get("months", {}).items()),
        "unit": unit,
        "levels": unit.get("configurations", [unit]),
        "chart": curve_chart(result.get("start_curve")),
    }
    return render(request, "usage/calculation.html", context)


def calculation_inputs(request: PageRequest, pk: int) -> FileResponse:
    calculation = get_object_or_404(records.calculations_of(request.user), pk=pk)
    return attachment(calculations.inputs_archive(calculation), f"{calculation}.zip")


def unit_costs(request: PageRequest, pk: int) -> HttpResponse:
    resource = get_object_or_404(held_by(request.user), pk=pk)
    request.user.must_be(Role.COORDINATOR, "set a unit's costs")
    form, levels = bound(forms.Form, request), costs.levels_of(resource)
    known = {one.config_id: one for one in UnitCosts.objects.filter(request.user.scope(), resource=resource)}
    for level in levels:
        for name, label in zip(COSTS, COST_LABELS, strict=True):
            form.fields[level + name] = forms.DecimalField(
                label=f"{level} {label}".strip(),
                min_value=0 if name == "start_cost" else None,
                max_digits=11,
                decimal_places=2,
                initial=getattr(known.get(level), name, None),
            )
    if form.is_valid():
        given = [
            {"config_id": level} | {name: form.cleaned_data[level + name] for name in COSTS}
            for level in levels
        ]
        costs.set_costs(request.user, resource.res_id, given)
        messages.success(request, f"The costs of {resource} are saved.")
        return redirect(f"{reverse('calculation-new')}?{urlencode({'res_id': resource.res_id})}")
    return render(
        request,
        "usage/form.html",
        {"form": form, "title": f"Costs of {resource}", "button": "Save the costs"},
    )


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
