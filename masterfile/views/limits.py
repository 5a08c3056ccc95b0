import django_tables2 as tables
from django import forms
from django.contrib import messages
from django.http import FileResponse, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from masterfile import exports, records
from masterfile.filters import AsOf, LimitFilter, UpdateFilter
from masterfile.models import Authorisation, PlanRow
from masterfile.models.limits import RowState
from masterfile.services import batches, updates
from ulr_portal.accounts.models import Role
from ulr_portal.pages.forms import DayField, PageRequest, bound, long_text, refusals_on
from ulr_portal.pages.lists import DayColumn, QuantityColumn, list_page, page_of, tag
from ulr_portal.trade_dates import today


class LimitTable(tables.Table):
    res_id = tables.Column("Resource", "resource__res_id", linkify=lambda record: record.get_absolute_url())
    config_id = tables.Column("Configuration", default="Whole plant")
    use_limit_type = tables.Column("Type")
    granularity = tables.Column()
    limitation = QuantityColumn()
    start = DayColumn()
    end = DayColumn()
    ticket_number = tables.Column("Ticket")
    state = tables.Column()

    def render_state(self, value: str) -> str:
        return tag(str(RowState(value).label))


class UpdateForm(forms.Form):
    action = forms.ChoiceField(
        label="What should happen?",
        choices=[("bring_forward", "Bring it forward"), ("decline", "Decline it")],
        widget=forms.RadioSelect,
    )
    effective = DayField(label="If brought forward, the day it takes effect", required=False, initial=today)
    reason = long_text("Reason", "The SC will see it.", required=True)


class ValueForm(forms.Form):
    limitation = forms.CharField(
        label="New value",
        help_text="The whole period's figure, not what is left of it.",
        max_length=40,
        widget=forms.TextInput(attrs={"class": "short"}),
    )
    justification = long_text("Justification", "Why the projection has changed.", required=True)


def limit_list(request: PageRequest) -> HttpResponseBase:
    filters = LimitFilter(request.GET, records.plan_rows(request.user, AsOf.day(request.GET)))
    return list_page(
        request,
        "masterfile/limits.html",
        filters,
        LimitTable,
        name="limits",
        export=lambda rows, form: exports.rows_as_ulpdt(request.user, rows, form),
    )


def blank_template(request: PageRequest) -> FileResponse:
    return exports.blank_ulpdt(request.user)


def update_list(request: PageRequest) -> HttpResponse:
    found = UpdateFilter(request.GET, updates.updates_for(request.user)).qs
    return render(request, "masterfile/updates.html", {"page": page_of(found, request)})


@require_POST
def cancel_update(request: PageRequest, pk: int) -> HttpResponse:
    updates.cancel(request.user, get_object_or_404(updates.updates_for(request.user), pk=pk))
    messages.success(request, "The update is cancelled. The value before it stays.")
    return redirect("updates")


def review_update(request: PageRequest, pk: int) -> HttpResponse:
    update = get_object_or_404(updates.updates_for(request.user), pk=pk)
    request.user.must_be(Role.REVIEWER, "decline an update or bring it forward")
    form = bound(UpdateForm, request)
    if form.is_valid():
        with refusals_on(form):
            given = form.cleaned_data
            if given["action"] == "decline":
                updates.decline(request.user, update, given["reason"])
            else:
                updates.bring_forward(request.user, update, given["effective"] or today(), given["reason"])
            messages.success(request, "The SC has been told.")
            return redirect("updates")
    return render(request, "masterfile/update.html", {"update": update, "form": form})


def new_value(request: PageRequest, pk: int) -> HttpResponse:
    return _value_page(request, get_object_or_404(PlanRow.objects.visible_to(request.user), pk=pk))


def first_value(request: PageRequest, pk: int) -> HttpResponse:
    """For an approved row that is not loaded: one of a later term, or one that was approved blank."""
    return _value_page(request, get_object_or_404(Authorisation.objects.visible_to(request.user), pk=pk))


def _value_page(request: PageRequest, row: PlanRow | Authorisation) -> HttpResponse:
    request.user.must_be(Role.COORDINATOR, "update a value")
    form = bound(ValueForm, request)
    if form.is_valid():
        with refusals_on(form):
            return redirect(batches.send_value(request.user, row, **form.cleaned_data))
    return render(request, "masterfile/new_value.html", {"row": row, "form": form})
