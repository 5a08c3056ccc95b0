from datetime import date

import django_tables2 as tables
from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import FileResponse, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.module_loading import import_string

from masterfile import exports, records
from masterfile.filters import AsOf, ResourceFilter
from masterfile.models import Authorisation, LimitTerm, Resource, StatusTerm
from masterfile.models.terms import HELD
from masterfile.rules.benefits import benefits
from masterfile.rules.implied_starts import moves_of
from masterfile.services.concerns import concerns_of
from masterfile.services.imports import import_resources
from masterfile.views.diagram import diagram
from masterfile.views.timeline import timeline
from ulr_portal.accounts.models import Role
from ulr_portal.audit.services import history
from ulr_portal.files.services import template_bytes
from ulr_portal.pages.forms import PageRequest, bound, refusals_on
from ulr_portal.pages.lists import DayColumn, QuantityColumn, list_page, page_of
from ulr_portal.trade_dates import today


class ResourceTable(tables.Table):
    res_id = tables.Column("Resource", "resource__res_id", linkify=lambda record: record.get_absolute_url())
    name = tables.Column()
    sc_id = tables.Column("SC")
    kind = tables.Column()
    fuel = tables.Column()
    pmax = QuantityColumn("PMax (MW)")
    status_until = DayColumn("Use-limited until")


class ImportForm(forms.Form):
    file = forms.FileField(label="GRDT or generating capability list")
    sc_id = forms.CharField(
        label="SC ID", max_length=32, help_text="New resources go to this SC. It is made if new."
    )


def resource_list(request: PageRequest) -> HttpResponseBase:
    found = records.resources_as_of(request.user, AsOf.day(request.GET))
    filters = ResourceFilter(request.GET, found)
    return list_page(request, "masterfile/resources.html", filters, ResourceTable, name="resources")


def resource_page(request: PageRequest, pk: int) -> HttpResponse:
    user, day = request.user, AsOf.day(request.GET)
    resource = get_object_or_404(Resource.objects.visible_to(user), pk=pk)
    version = records.resources_as_of(user, day).get(resource=resource)
    terms = list(StatusTerm.objects.visible_to(user).filter(HELD, resource=resource))
    limit_terms = list(LimitTerm.objects.visible_to(user).filter(resource=resource))
    rows = list(records.plan_rows(user, day).filter(resource=resource).order_by("start", "id"))
    approved = Authorisation.objects.visible_to(user).filter(resource=resource)
    assignments = resource.assignments.filter(user.scope()) if user.is_coordinator else resource.assignments
    profile = version.profile
    adders, moves = records.adder_rights(user, profile, day), moves_of(profile)
    context = {
        "resource": resource,
        "version": version,
        "profile": profile,
        "adders": adders if version.status_until else {},
        "benefits": benefits(bool(version.status_until), list(adders.values())),
        "diagram": diagram(moves) if profile.configs and moves else None,
        "day": day,
        "filters": AsOf(request.GET, Resource.objects.none()),
        "today": today(),
        "terms": terms,
        "limit_terms": sorted(limit_terms, key=lambda term: term.name),
        "next_lapse": _next_lapse(limit_terms, day, version.status_until),
        "concerns": concerns_of(user).open().filter(resource=resource),
        "next_term": next((term for term in terms if term.first_day > day), None),
        "last_term": max((t for t in terms if t.last_day < day), key=lambda t: t.last_day, default=None),
        "assignments": [a for a in assignments.all() if a.first_day <= a.last_day],
        "rows": [row for row in rows if row.state not in ("ended", "superseded")],
        "past_rows": [row for row in rows if row.state in ("ended", "superseded")],
        "unloaded": approved.awaiting(day),
        "timeline": timeline(terms, rows, day, limit_terms),
        "events": page_of(history(user, resource), request),
    }
    panels = (import_string(name)(user, resource, day) for name in settings.RESOURCE_PANELS)
    return render(request, "masterfile/resource.html", context | {"panels": list(filter(None, panels))})


def _next_lapse(terms: list[LimitTerm], day: date, status_until: date | None) -> LimitTerm | None:
    """The first limitation to leave force while the flag stays Y."""
    sooner = [
        term for term in terms if term.first_day <= day <= term.last_day and term.run_end != status_until
    ]
    return min(sooner, key=lambda term: term.run_end, default=None)


def import_page(request: PageRequest) -> HttpResponse:
    request.user.must_be(Role.ADMINISTRATOR, "import resources")
    form, result = bound(ImportForm, request), None
    if form.is_valid():
        with refusals_on(form):
            result = import_resources(
                request.user, template_bytes(form.cleaned_data["file"]), form.cleaned_data["sc_id"]
            )
            if result.ok and not result.findings:
                messages.success(request, result.summary)
                return redirect("resources")
    return render(request, "masterfile/import.html", {"form": form, "result": result})


def grdt_template(request: PageRequest) -> FileResponse:
    return exports.own_grdt(request.user)
