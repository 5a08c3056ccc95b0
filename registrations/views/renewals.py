"""The board of what lapses when, from which an SC renews."""

from datetime import date
from typing import Any

import django_tables2 as tables
from django import forms
from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.html import format_html

from masterfile.rules.renewal import REMINDER_DAYS
from registrations.expiry import Filing, board, ending_together, filed
from registrations.filters import RenewalFilter
from registrations.kinds import kind_of
from registrations.services import affidavits, renewals, workflow
from registrations.services.editing import must_be_editable
from registrations.views.frame import VersionedForm, ticket_page, visible_ticket
from ulr_portal.accounts.models import Role
from ulr_portal.pages.forms import PageRequest, bound, refusals_on
from ulr_portal.pages.lists import DayColumn, list_page, tag
from ulr_portal.trade_dates import DAY, today
from ulr_portal.wording import counted, listed


def _is_due(term: Any) -> bool:
    return not term.ticket and term.last_day <= today() + max(REMINDER_DAYS) * DAY


class BoardTable(tables.Table):
    res_id = tables.Column(
        "Resource", "resource__res_id", linkify=lambda record: record.resource.get_absolute_url()
    )
    renewer = tables.Column("SC")
    last_day = DayColumn("Term ends")
    left = tables.Column("Time left", "last_day")
    filing = tables.Column("Renewal")
    ticket = tables.Column(linkify=lambda value: value and reverse("ticket", args=[value]), default="")
    limitations = tables.Column("Limitations", "pk", orderable=False)

    def render_limitations(self, record: Any) -> str:
        return listed(term.name for term in ending_together(record))

    def render_left(self, value: date) -> str:
        return tag("Lapsed") if value < today() else counted((value - today()).days, "day")

    def value_left(self, value: date) -> int:
        return (value - today()).days

    def render_filing(self, record: Any) -> str:
        return tag(str(Filing(record.filing).label)) if record.ticket or _is_due(record) else "Not yet due"

    def value_filing(self, value: str) -> str:
        return str(Filing(value).label)


class OwnBoardTable(BoardTable):
    tick = tables.Column("Renew", "resource__res_id", orderable=False, exclude_from_export=True)

    class Meta:
        sequence = ["tick", "..."]

    def render_tick(self, value: str, record: Any) -> str:
        box = '<input type="checkbox" form="renew" name="res_ids" value="{0}" aria-label="Renew {0}" {1}>'
        return "" if record.ticket else format_html(box, value, "checked" * _is_due(record))


class AffidavitForm(VersionedForm):
    signer = forms.CharField(
        label="Signer's full name", help_text="Typing it signs the statement.", max_length=200
    )
    position = forms.CharField(label="Position", max_length=200, required=False)


def renewal_board(request: PageRequest) -> HttpResponseBase:
    user = request.user
    terms, form = board(user, today()), bound(forms.Form, request)
    soon = terms.filter(last_day__lte=today() + max(REMINDER_DAYS) * DAY)
    due = soon.filter(filing=Filing.NOT_FILED, last_day__gte=today())
    if request.method == "POST":
        user.must_be(Role.COORDINATOR, "renew a registration")
        names = (
            due.values_list("resource__res_id", flat=True)
            if "due" in request.POST
            else request.POST.getlist("res_ids")
        )
        names = [name.replace("\x00", "") for name in names]
        with refusals_on(form):
            if "changed" in request.POST:
                return redirect(renewals.open_reregistration(user, names))
            return redirect("ticket-affidavit", renewals.open_renewal(user, names).number)
    return list_page(
        request,
        "registrations/renewals.html",
        RenewalFilter(request.GET, terms),
        OwnBoardTable if user.is_coordinator else BoardTable,
        name="renewals",
        form=form,
        due=due.count(),
        filed=filed(terms).count(),
        lapsed=terms.filter(last_day__lt=today()).count(),
    )


def affidavit_page(request: PageRequest, number: int) -> HttpResponse:
    ticket = visible_ticket(request, number, "affidavit")
    form = bound(AffidavitForm, request, ticket=ticket)
    if request.method == "POST":
        must_be_editable(request.user, ticket)
    if form.is_valid():
        with refusals_on(form):
            affidavits.sign(request.user, ticket, **form.cleaned_data)
            if not ticket.submitted_at and not any(task.missing for task in kind_of(ticket).tasks(ticket)):
                workflow.act(request.user, ticket, "submit")
                messages.success(request, f"{ticket} was signed and submitted.")
            return redirect(ticket)
    return ticket_page(
        request, ticket, "affidavit", "affidavit", form=form, wording=affidavits.wording(ticket)
    )
