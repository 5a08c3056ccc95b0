"""Open a ticket, and fill in its statements and documents."""

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import FileResponse, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from masterfile.views.batches import visible_batch
from registrations.kinds import KINDS, kind_of
from registrations.services import details, drafts, prefill
from registrations.services.editing import must_be_editable
from registrations.views.frame import VersionedForm, ticket_page, visible_ticket
from ulr_portal.accounts.models import Role
from ulr_portal.files import downloads
from ulr_portal.pages.forms import PageRequest, YesNoField, as_choices, bound, long_text, refusals_on


class NewTicketForm(forms.Form):
    title = forms.CharField(max_length=200, help_text='Such as "Air permit start limit, Peaker 2".')
    sc_id = forms.ChoiceField(label="SC ID")


class StatementsForm(VersionedForm):
    title = forms.CharField(max_length=200)
    reason = long_text(
        "Why is the unit's use limited?", "Name the rule or design limit, and what it restricts."
    )
    intermittent = YesNoField(
        label="Does it depend on an intermittent energy source?",
        help_text="Such as sun, wind, or a river with no storage.",
        required=False,
    )
    intermittency_note = long_text("If so, how can it still choose its hours?", rows=2)
    covers_next_year = forms.BooleanField(label="The documents cover next year too", required=False)
    auto_load = forms.BooleanField(
        label="Load the approved plan for me",
        help_text="The portal files the batch on the day that the approval takes effect.",
        required=False,
    )


class DocumentForm(forms.Form):
    file = forms.FileField(label="Document")
    kind = forms.ChoiceField()
    pages = forms.CharField(
        label="Pages or sections",
        help_text='Where the limit stands, as in "page 12, condition 4".',
        max_length=200,
        required=False,
    )
    under_nda = forms.BooleanField(label="Provided under a non-disclosure agreement", required=False)


def new_ticket(request: PageRequest) -> HttpResponse:
    request.user.must_be(Role.COORDINATOR, "open a ticket")
    kind = KINDS.get(request.GET.get("kind", ""), KINDS["new"])
    kind = kind if kind.questions else KINDS["new"]
    form = bound(NewTicketForm, request)
    if kind.questions:
        form.fields["title"].help_text = "A few words by which you will know the ticket."
    if len(request.user.sc_ids) > 1:
        form.fields["sc_id"] = forms.ChoiceField(label="SC ID", choices=as_choices(request.user.sc_ids))
    else:
        del form.fields["sc_id"]
    if form.is_valid():
        with refusals_on(form), transaction.atomic():
            ticket = drafts.open_ticket(request.user, kind=kind.key, **form.cleaned_data)
            if not kind.questions:
                return redirect(ticket)
            details.answer(
                request.user, ticket, {q.field: request.GET.get(q.field, "") for q in kind.questions}
            )
            return redirect("ticket-details", ticket.number)
    return render(request, "registrations/new.html", {"form": form, "kind": kind})


@require_POST
def from_batch(request: PageRequest, pk: int) -> HttpResponse:
    return redirect(prefill.ticket_from_batch(request.user, visible_batch(request, pk)))


def statements(request: PageRequest, number: int) -> HttpResponse:
    ticket = visible_ticket(request, number)
    must_be_editable(request.user, ticket)
    initial = {name: getattr(ticket, name) for name in drafts.STATEMENTS}
    form = bound(StatementsForm, request, ticket=ticket, initial=initial)
    if form.is_valid():
        with refusals_on(form):
            drafts.change_statements(request.user, ticket, **form.cleaned_data)
            return redirect(ticket)
    return ticket_page(request, ticket, "statements", form=form)


def documents(request: PageRequest, number: int) -> HttpResponse:
    ticket = visible_ticket(request, number)
    form, offered = bound(DocumentForm, request), as_choices(kind_of(ticket).documents)
    form.fields["kind"] = forms.ChoiceField(label="Kind of document", choices=[("", "Choose"), *offered])
    if request.method == "POST":
        must_be_editable(request.user, ticket)
    if form.is_valid():
        with refusals_on(form):
            document = drafts.attach(request.user, ticket, **form.cleaned_data)
            messages.success(request, f"{document.file.name} is attached.")
            return redirect("ticket-documents", number)
    missing = [
        text for task in kind_of(ticket).tasks(ticket) if task.section == "documents" for text in task.missing
    ]
    return ticket_page(request, ticket, "documents", "documents", form=form, missing=missing)


def document(request: PageRequest, number: int, pk: int) -> FileResponse:
    return downloads.original(get_object_or_404(visible_ticket(request, number).attached(), pk=pk).file)


@require_POST
def remove_document(request: PageRequest, number: int, pk: int) -> HttpResponse:
    ticket = visible_ticket(request, number)
    drafts.detach(request.user, ticket, get_object_or_404(ticket.attached(), pk=pk))
    return redirect("ticket-documents", number)
