from urllib.parse import urlencode

import django_tables2 as tables
from django import forms
from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from masterfile.filters import AccFilter
from masterfile.models import Acc
from masterfile.services import acc_standing, accs
from ulr_portal.accounts.models import Role
from ulr_portal.audit.services import history
from ulr_portal.pages.forms import DayField, InstantField, PageRequest, bound, long_text, refusals_on
from ulr_portal.pages.lists import DayColumn, QuantityColumn, TagColumn, list_page, page_of
from ulr_portal.sheets.book import shown
from ulr_portal.trade_dates import now, today


def _megawatts(label: str) -> forms.DecimalField:
    return forms.DecimalField(label=label, max_digits=9, decimal_places=3, required=False)


class AccTable(tables.Table):
    acc_id = tables.Column("ACC", linkify=lambda record: record.get_absolute_url())
    poi = tables.Column("Point of interconnection")
    pnode = tables.Column("Pricing node", default="Not known")
    balancing_area = tables.Column("Area")
    min_mw = QuantityColumn("Minimum (MW)")
    max_mw = QuantityColumn("Maximum (MW)")
    first_day = DayColumn("From")
    until = DayColumn("Until", order_by="last_day")
    state = TagColumn(orderable=False)


class OverrideForm(forms.Form):
    max_mw = _megawatts("Maximum (MW)")
    min_mw = _megawatts("Minimum (MW)")
    start = InstantField(
        help_text="Pacific time. The period is widened to whole five-minute market intervals, "
        "and begins with the next one at the earliest."
    )
    end = InstantField(help_text="The registered limits then return by themselves.")
    reason = long_text("Reason", "Every member's SC will see it.", required=True, rows=2)


class EndForm(forms.Form):
    effective = DayField(label="First day without the ACC", help_text="Today or later.", initial=today)
    reason = long_text("Reason", "Every member's SC will see it.", required=True, rows=2)


def _visible(request: PageRequest, pk: int) -> Acc:
    return get_object_or_404(Acc.objects.visible_to(request.user), pk=pk)


def acc_list(request: PageRequest) -> HttpResponseBase:
    filters = AccFilter(request.GET, Acc.objects.visible_to(request.user))
    return list_page(request, "masterfile/related/accs.html", filters, AccTable, name="accs")


def acc_page(request: PageRequest, pk: int) -> HttpResponse:
    acc, form, result = _visible(request, pk), bound(forms.Form, request), None
    members = list(acc.members.all())
    form.fields |= {f"mw_{member.pk}": _megawatts(f"{member} (MW)") for member in members}
    form.fields["at"] = InstantField(label="At", help_text="Blank for now.", required=False)
    if form.is_valid():
        with refusals_on(form):
            given = {m.res_id: mw for m in members if (mw := form.cleaned_data[f"mw_{m.pk}"]) is not None}
            result = accs.check_schedule(acc, given, form.cleaned_data["at"])
    context = {
        "acc": acc,
        "form": form,
        "result": result,
        "replacement": urlencode(
            {"kind": "acc", "replaces": acc.acc_id, "members": ", ".join(acc.member_ids)}
            | {
                name: shown(getattr(acc, name))
                for name in ("poi", "pnode", "balancing_area", "max_mw", "min_mw")
            }
        ),
        "present": acc.limits_at(now()),
        "warnings": acc_standing.warnings_of(request.user, acc),
        "events": page_of(history(request.user, acc), request),
    }
    return render(request, "masterfile/related/acc.html", context)


def new_override(request: PageRequest, pk: int) -> HttpResponse:
    acc = _visible(request, pk)
    request.user.must_be(Role.REVIEWER, "override an ACC")
    form = bound(OverrideForm, request)
    if form.is_valid():
        with refusals_on(form):
            made = accs.override(request.user, acc, **form.cleaned_data)
            messages.success(request, f"The override holds from {made.period}.")
            return redirect(acc)
    context = {
        "form": form,
        "title": f"Tighten {acc} for a time",
        "button": "Set the override",
        "cancel": acc.get_absolute_url(),
    }
    return render(request, "pages/form_page.html", context)


def end_page(request: PageRequest, pk: int) -> HttpResponse:
    acc = _visible(request, pk)
    request.user.must_be(Role.REVIEWER, "end an ACC")
    form = bound(EndForm, request)
    if form.is_valid():
        with refusals_on(form):
            accs.withdraw_eligibility(request.user, acc, **form.cleaned_data)
            return redirect(acc)
    later = Acc.objects.from_day(today()).filter(members__in=acc.members.all(), first_day__gt=acc.first_day)
    context = {"acc": acc, "form": form, "later": later.distinct()}
    return render(request, "masterfile/related/acc_end.html", context)


@require_POST
def release_override(request: PageRequest, pk: int, override: int) -> HttpResponse:
    acc = _visible(request, pk)
    accs.release(request.user, get_object_or_404(acc.overrides, pk=override))
    return redirect(acc)
