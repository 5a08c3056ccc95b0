"""The answers and the table of a ticket whose kind declares them."""

from django.http import HttpResponse
from django.shortcuts import redirect

from registrations.kinds import kind_of
from registrations.services import details
from registrations.services.answers import answers_of, table_of
from registrations.services.editing import must_be_editable
from registrations.views.frame import VersionedForm, ticket_page, visible_ticket
from ulr_portal.files.short_tables import posted_table, typed_grid
from ulr_portal.pages.forms import PageRequest, bound, question_field, refusals_on
from ulr_portal.sheets.book import shown


def details_page(request: PageRequest, number: int) -> HttpResponse:
    ticket = visible_ticket(request, number, "details")
    questions = kind_of(ticket).questions
    initial = {name: shown(value) for name, value in answers_of(ticket, questions).items()}
    form = bound(VersionedForm, request, ticket=ticket, initial=initial)
    form.fields |= {question.field: question_field(question) for question in questions}
    if request.method == "POST":
        must_be_editable(request.user, ticket)
    if form.is_valid():
        with refusals_on(form):
            version = form.cleaned_data.pop("version")
            details.answer(request.user, ticket, form.cleaned_data, version)
            return redirect(ticket)
    return ticket_page(request, ticket, "details", "details", form=form)


def table_page(request: PageRequest, number: int) -> HttpResponse:
    ticket = visible_ticket(request, number, "table")
    kind, form = kind_of(ticket), bound(VersionedForm, request, ticket=ticket)
    assert kind.table, "it has this section"
    if request.method == "POST":
        must_be_editable(request.user, ticket)
    if form.is_valid():
        with refusals_on(form):
            details.set_table(
                request.user, ticket, posted_table(request, kind.table), form.cleaned_data["version"]
            )
            return redirect("ticket-table", number)
    table = table_of(ticket, kind.table)
    spare = (1 if table else 6) * ticket.editable_by(request.user)
    grid = typed_grid(kind.table, table, kind.table_findings(ticket), spare)
    return ticket_page(request, ticket, "table", "table", form=form, grid=grid)
