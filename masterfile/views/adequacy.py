"""Use plans and the flexible category."""

import django_tables2 as tables
from django import forms
from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render

from masterfile import adequacy, records
from masterfile.filters import UsePlanFilter
from masterfile.services import use_plans
from ulr_portal.accounts.models import Role
from ulr_portal.pages.forms import PageRequest, bound, long_text, question_field, refusals_on
from ulr_portal.pages.lists import list_page
from ulr_portal.sheets.book import shown
from ulr_portal.trade_dates import today


class UsePlanTable(tables.Table):
    res_id = tables.Column("Resource", "resource__res_id", linkify=lambda record: record.get_absolute_url())
    year = tables.Column()
    sc_id = tables.Column("SC", order_by="sc")
    ticket_number = tables.Column("Ticket")


def use_plan_list(request: PageRequest) -> HttpResponseBase:
    filters = UsePlanFilter(request.GET, adequacy.use_plans_of(request.user))
    return list_page(request, "masterfile/related/use_plans.html", filters, UsePlanTable, name="use-plans")


def use_plan_page(request: PageRequest, pk: int) -> HttpResponse:
    plan = get_object_or_404(adequacy.use_plans_of(request.user), pk=pk)
    context = {
        "plan": plan,
        "excesses": adequacy.plan_excesses(plan),
        "has_left": plan.resource.sc_on(today()) != plan.sc_id,
        "first_open": use_plans.first_open_month(plan),
    }
    return render(request, "masterfile/related/use_plan.html", context)


def use_plan_month(request: PageRequest, pk: int, month: int) -> HttpResponse:
    plan = get_object_or_404(adequacy.use_plans_of(request.user), pk=pk)
    request.user.must_be(Role.COORDINATOR, "update a use plan")
    if (row := plan.months.filter(month=month).last()) is None:
        raise Http404
    form = bound(
        forms.Form, request, initial={c.field: shown(getattr(row, c.field)) for c in use_plans.FIGURES}
    )
    form.fields |= {column.field: question_field(column) for column in use_plans.FIGURES}
    form.fields["reason"] = long_text("Why it changes", required=True, rows=2)
    if form.is_valid():
        with refusals_on(form):
            use_plans.update_month(request.user, plan, month, **form.cleaned_data)
            return redirect(plan)
    context = {
        "form": form,
        "title": f"Update {row.first_day:%B} in the {plan}",
        "button": "Save",
        "cancel": plan.get_absolute_url(),
    }
    return render(request, "pages/form_page.html", context)


def flexibility_page(request: PageRequest, pk: int) -> HttpResponse:
    resources = [get_object_or_404(records.held_by(request.user), pk=pk)]
    form = forms.Form(request.GET)
    form.fields["partner"] = forms.CharField(
        label="Together with the resource", required=False, max_length=64
    )
    result = adequacy.flexibility(resources)
    if form.is_valid() and (partner := form.cleaned_data["partner"]):
        with refusals_on(form):
            result = adequacy.flexibility([*resources, records.resource_named(request.user, partner)])
    return render(
        request,
        "masterfile/related/flexibility.html",
        {"resource": resources[0], "form": form, "result": result},
    )
