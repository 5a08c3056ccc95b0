"""A ticket's ULPDT: upload it, see its faults, and type or correct its rows."""

from typing import Any

from django import forms
from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from masterfile import exports
from masterfile.models import Resource
from masterfile.rules.ulpdt import ULPDT, citing
from registrations.models import Ticket
from registrations.rules.worksheets import WORKSHEETS
from registrations.services import approvals, plans
from registrations.services.editing import must_be_editable
from registrations.views.frame import VersionedForm, ticket_page, visible_ticket
from ulr_portal.files import downloads
from ulr_portal.files.corrections import fixes_page, typed_cells
from ulr_portal.files.grid import report_on
from ulr_portal.pages.forms import PageRequest, bound, column_field, refusals_on
from ulr_portal.pages.progress import polled
from ulr_portal.sheets.editing import cells_of_row


class UploadForm(forms.Form):
    file = forms.FileField(label="ULPDT", help_text="A workbook or a CSV file.", allow_empty_file=True)


class RowForm(VersionedForm):
    """Takes any text: the plan's own rules judge it, as they would in a file."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields |= {column.field: column_field(column) for column in ULPDT.columns}
        self.fields["res_id"].widget.attrs["list"] = "resources"


def plan_page(request: PageRequest, number: int) -> HttpResponse:
    ticket = visible_ticket(request, number, "plan")
    if progress := polled(request, ticket.plan):
        return progress
    form = bound(UploadForm, request)
    if request.method == "POST":
        must_be_editable(request.user, ticket)
    if form.is_valid():
        with refusals_on(form):
            plans.set_plan(request.user, ticket, form.cleaned_data["file"])
            return redirect("ticket-plan", number)
    plan = ticket.plan
    report = report_on(plan, [ULPDT], request.GET) if plan and not plan.is_pending else None
    versions = ticket.plans.select_related("file").defer("rows", "findings").filter(file__is_cells=False)
    worksheets = WORKSHEETS if ticket.editable_by(request.user) else {}
    originals = {version.file_id: version for version in versions}.values()
    return ticket_page(
        request,
        ticket,
        "plan",
        "plan",
        form=form,
        plan=plan,
        report=report,
        originals=originals,
        worksheets=worksheets,
    )


def row_page(request: PageRequest, number: int, row: int | None = None) -> HttpResponse:
    ticket = visible_ticket(request, number, "plan")
    must_be_editable(request.user, ticket)
    initial, faults = _row_as_it_stands(ticket, row)
    form = bound(RowForm, request, ticket=ticket, initial=initial)
    if form.is_valid():
        with refusals_on(form):
            cells = dict(form.cleaned_data)
            version = cells.pop("version")
            plans.write_row(request.user, ticket, row, {} if "remove" in request.POST else cells, version)
            return redirect("ticket-plan", number)
    resources = Resource.objects.visible_to(request.user).values_list("res_id", flat=True)[:2000]
    return ticket_page(request, ticket, "row", "plan", form=form, row=row, faults=faults, resources=resources)


def _row_as_it_stands(ticket: Ticket, row: int | None) -> tuple[dict[str, str], list[Any]]:
    if row is None:
        return {"sc_id": ticket.sc_id, "doc_name": citing("", ticket.number or 0)}, []
    cells = cells_of_row(plans.book_to_edit(ticket), ULPDT, row)
    if cells is None or ticket.plan is None:
        raise Http404
    return cells, [f for f in ticket.plan.finding_list() if f.place and f.place.row == row]


def plan_file(request: PageRequest, number: int, pk: int) -> FileResponse:
    return downloads.original(get_object_or_404(visible_ticket(request, number).plans, pk=pk).file)


def plan_findings(request: PageRequest, number: int) -> FileResponse:
    ticket = visible_ticket(request, number)
    if ticket.plan is None:
        raise Http404
    return downloads.marked(ticket.plan)


def approved_plan(request: PageRequest, number: int) -> FileResponse:
    rows = approvals.approved_rows(visible_ticket(request, number))
    if not rows:
        raise Http404
    return downloads.attachment(exports.rows_as_ulpdt(request.user, rows), f"Approved ULPDT {number}.xlsx")


def plan_fixes(request: PageRequest, number: int) -> HttpResponse:
    ticket, back = visible_ticket(request, number, "plan"), reverse("ticket-plan", args=[number])
    must_be_editable(request.user, ticket)
    form = bound(VersionedForm, request, ticket=ticket)
    if form.is_valid():
        plans.correct(request.user, ticket, typed_cells(request), form.cleaned_data["version"])
    if request.method == "POST" or ticket.plan is None:
        return redirect(back)
    return fixes_page(
        request, ticket.plan, back, "Accepting makes a new version of the plan.", ticket.version
    )
