from collections.abc import Sequence
from typing import Any

import django_tables2 as tables
from django import forms
from django.core.files.base import File
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render

from masterfile.filters import NyisoFilter
from masterfile.rules.nyiso_classes import Point
from masterfile.rules.nyiso_offers import OFFER, Market, check_offer
from masterfile.services.nyiso import classes_of
from ulr_portal.files.short_tables import posted_table, short_table, typed_grid
from ulr_portal.pages.charts import Chart, Series, chart
from ulr_portal.pages.forms import PageRequest, as_choices, bound, refusals_on
from ulr_portal.pages.lists import DayColumn, QuantityColumn, list_page
from ulr_portal.sheets.book import Book
from ulr_portal.sheets.findings import has_errors


class ClassTable(tables.Table):
    res_id = tables.Column("Resource", "resource__res_id", linkify=lambda record: record.get_absolute_url())
    ptid = tables.Column("PTID")
    label = tables.Column("Class", orderable=False)
    obligation_mw = QuantityColumn("ICAP obligation (MW)")
    first_day = DayColumn("From")
    until = DayColumn("Until", order_by="last_day")


class OfferForm(forms.Form):
    market = forms.ChoiceField(
        choices=as_choices(Market), initial=Market.DAY_AHEAD.value, required=False, widget=forms.RadioSelect
    )


def curve_chart(curve: Sequence[Point], condition: str) -> Chart | None:
    normal, emergency = ([(float(point[0]), float(point[n])) for point in curve] for n in (1, 2))
    series = [Series("UOL-N", "main", normal), Series("UOL-E", "second", emergency * (emergency != normal))]
    return chart("Upper operating limits (MW)", series, condition) if len(curve) > 1 else None


def class_list(request: PageRequest) -> HttpResponseBase:
    filters = NyisoFilter(request.GET, classes_of(request.user))
    return list_page(
        request, "masterfile/related/nyiso_classes.html", filters, ClassTable, name="nyiso-classes"
    )


def _posted_offer(request: PageRequest) -> File | Book:
    """A form that leaves out an optional column has it blank. Otherwise none of its rows would be read."""
    posted = request.POST.copy()
    blanks = ["" for _ in posted.getlist("hour")]
    for field in OFFER.by_field:
        posted.setlistdefault(field, blanks)
    request.POST = posted  # type: ignore[assignment]
    return posted_table(request, OFFER)


def class_page(request: PageRequest, pk: int) -> HttpResponse:
    unit = get_object_or_404(classes_of(request.user), pk=pk)
    registration = unit.registration
    form = bound(OfferForm, request)
    context: dict[str, Any] = {
        "unit": unit,
        "pmax": registration.pmax,
        "chart": curve_chart(registration.curve, unit.condition),
        "form": form,
        "grid": typed_grid(OFFER, None, spare=5),
    }
    if form.is_valid():
        with refusals_on(form):
            market = Market(form.cleaned_data["market"] or Market.DAY_AHEAD)
            table = short_table(_posted_offer(request), OFFER)
            blocks, findings = check_offer(table, registration, market)
            context["grid"] = typed_grid(OFFER, table, findings, spare=2)
            context["blocks"] = blocks
            context["checked"] = True
            context["fails"] = has_errors(findings)
    return render(request, "masterfile/related/nyiso_class.html", context)
