from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect

from masterfile.models import Resource
from registrations.rules.worksheets import WORKSHEETS, Worksheet
from registrations.services.editing import must_be_editable
from registrations.services.rewriting import add_translation
from registrations.views.frame import ticket_page, visible_ticket
from ulr_portal.pages.forms import DayField, PageRequest, as_choices, bound, refusals_on
from ulr_portal.trade_dates import DAY, add_months, today


class WorksheetForm(forms.Form):
    res_id = forms.CharField(
        label="Resource ID", max_length=64, widget=forms.TextInput(attrs={"list": "resources"})
    )
    config_id = forms.CharField(label="Configuration, if not the whole plant", max_length=64, required=False)
    start = DayField(label="Plan start", initial=lambda: add_months(today(), 1))
    end = DayField(label="Plan end", initial=lambda: add_months(today(), 13) - DAY)
    document = forms.CharField(label="Document and page", max_length=400, required=False)

    def __init__(self, *args: Any, worksheet: Worksheet, **options: Any) -> None:
        super().__init__(*args, **options)
        for question in worksheet.questions:
            widget = (
                forms.Select(choices=as_choices(question.choices)) if question.choices else forms.TextInput()
            )
            self.fields[question.name] = forms.CharField(
                label=question.label, required=False, max_length=100, widget=widget
            )
        self.initial["granularity"] = "ANNUALLY"

    def row_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.declared_fields]

    def inputs(self) -> list[forms.BoundField]:
        return [
            field for field in self if field.name not in self.declared_fields and not field.name[-1].isdigit()
        ]

    def lines(self) -> list[forms.BoundField]:
        return [field for field in self if field.name[-1].isdigit()]


def worksheet_page(request: PageRequest, number: int, name: str) -> HttpResponse:
    ticket = visible_ticket(request, number, "plan")
    must_be_editable(request.user, ticket)
    if name not in WORKSHEETS:
        raise Http404
    worksheet, translation = WORKSHEETS[name], None
    form = bound(WorksheetForm, request, worksheet=worksheet)
    if form.is_valid():
        with refusals_on(form):
            inputs, adds = dict(form.cleaned_data), "add" in request.POST
            row = {field: inputs.pop(field) for field in form.declared_fields}
            translation = add_translation(request.user, ticket, worksheet, inputs, dry_run=not adds, **row)
            if adds:
                messages.success(request, f"Added {translation.words}, with its method.")
                return redirect("ticket-plan", number)
    resources = Resource.objects.visible_to(request.user).values_list("res_id", flat=True)[:2000]
    return ticket_page(
        request,
        ticket,
        "worksheet",
        "plan",
        form=form,
        worksheet=worksheet,
        translation=translation,
        resources=resources,
    )
