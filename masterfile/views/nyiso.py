from collections.abc import Sequence
from typing import Any

import django_tables2 as tables
from django import forms
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render

from masterfile.filters import NyisoFilter
from masterfile.rules.nyiso import OFFER, Point, check_offer
from masterfile.services.nyiso import classes_of
from ulr_portal.files.short_tables import posted_table, short_table, typed_grid
from ulr_portal.pages.charts import Chart, Series, chart
from ulr_portal.pages.forms import PageRequest, bound, refusals_on
from ulr_portal.pages.lists import DayColumn, QuantityColumn, list_page
from ulr_portal.sheets.findings import has_errors


class ClassTable(tables.Table):
    res_id = tables.Column("Resource", "resource__res_id", linkify=lambda record: record.get_absolute_url())
    ptid = tables.Column("PTID")
    label = tables.Column("Class", orderable=False)
    obligation_mw = QuantityColumn("ICAP obligation (MW)")
    first_day = DayColumn("From")
    until = DayColumn("Until", order_by="last_day")


def curve_chart(curve: Sequence[Point], condition: str) -> Chart | None:
    normal, emergency = ([(float(point[0]), float(point[n])) for point in curve] for n in (1, 2))
    series = [Series("UOL-N", "main", normal), Series("UOL-E", "second", emergency * (emergency != normal))]
    return chart("Upper operating limits (MW)", series, condition) if len(curve) > 1 else None


def class_list(request: PageRequest) -> HttpResponseBase:
    filters = NyisoFilter(request.GET, classes_of(request.user))
    return list_page(
        request, "masterfile/related/nyiso_classes.html", filters, ClassTable, name="nyiso-classes"
    )


def class_page(request: PageRequest, pk: int) -> HttpResponse:
    unit, form = get_object_or_404(classes_of(request.user), pk=pk), bound(forms.Form, request)
    context: dict[str, Any] = {"grid": typed_grid(OFFER, None, spare=5)}
    if request.method == "POST":
        with refusals_on(form):
            table = short_table(posted_table(request, OFFER), OFFER)
            blocks, findings = check_offer(table, unit.registration)
            context = {
                "grid": typed_grid(OFFER, table, findings, spare=2),
                "blocks": blocks,
                "checked": True,
                "fails": has_errors(findings),
            }
    drawn = curve_chart(unit.registration.curve, unit.condition)
    return render(
        request, "masterfile/related/nyiso_class.html", context | {"unit": unit, "form": form, "chart": drawn}
    )
