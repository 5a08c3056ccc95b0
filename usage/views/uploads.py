"""Upload operation, prices or a curtailment report, and map CEMS units."""

from typing import Any

import django_tables2 as tables
from django import forms
from django.http import FileResponse, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from ulr_portal.accounts.models import Role
from ulr_portal.files import downloads
from ulr_portal.files.corrections import fixes_page, typed_cells
from ulr_portal.files.grid import report_on
from ulr_portal.pages.forms import PageRequest, as_choices, bound, refusals_on
from ulr_portal.pages.lists import DayColumn, TagColumn, list_page, page_of
from ulr_portal.pages.progress import polled
from usage.exports import blank_template
from usage.filters import UploadFilter
from usage.models import CemsUnit
from usage.records import uploads_of
from usage.rules.upload_kinds import UPLOAD_KINDS
from usage.services import cems, uploads
from usage.views.choices import resource_field


class UploadTable(tables.Table):
    id = tables.Column("Upload", linkify=lambda record: record.get_absolute_url())
    file = tables.Column("File", "file__name")
    kind = tables.Column()
    sc_id = tables.Column("SC", order_by="sc")
    summary = tables.Column("Result")
    created_at = DayColumn("Sent", timed=True)
    outcome = TagColumn("Status", default="Waiting")

    def render_outcome(self, value: str) -> str:
        return TagColumn().render(value.capitalize())


class ManyFiles(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.FileField):
    widget = ManyFiles

    def clean(self, data: Any, initial: Any = None) -> Any:
        return [forms.FileField.clean(self, file) for file in data or [None]]


class UploadForm(forms.Form):
    file = FilesField(
        label="Files", help_text="Workbooks or CSV files, zipped or not. Several load together."
    )


class UnitForm(forms.Form):
    unit = forms.CharField(label="CEMS unit", help_text="ORISPL_CODE:UNITID, such as 7456:1.", max_length=130)


def upload_list(request: PageRequest) -> HttpResponseBase:
    filters = UploadFilter(request.GET, uploads_of(request.user))
    return list_page(request, "usage/uploads.html", filters, UploadTable, name="uploads")


def new_upload(request: PageRequest) -> HttpResponse:
    uploads.must_upload(request.user)
    form = bound(UploadForm, request)
    if len(request.user.sc_ids) > 1:
        form.fields["sc_id"] = forms.ChoiceField(label="SC ID", choices=as_choices(request.user.sc_ids))
    if form.is_valid():
        with refusals_on(form):
            return redirect(uploads.submit(request.user, form.cleaned_data.pop("file"), **form.cleaned_data))
    return render(request, "usage/upload_new.html", {"form": form})


def upload_page(request: PageRequest, pk: int) -> HttpResponse:
    upload = get_object_or_404(uploads_of(request.user), pk=pk)
    if progress := polled(request, upload):
        return progress
    if request.method == "POST":
        node = request.POST.get("node", "").replace("\x00", "")[:64]
        unlisted_hours = request.POST.get("unlisted_hours", "")
        return redirect(uploads.send_again(request.user, upload, node, unlisted_hours))
    layouts = UPLOAD_KINDS.get(upload.kind, UPLOAD_KINDS["operation"])
    context = {
        "upload": upload,
        "is_own": request.user.is_reviewer == (upload.sc_id is None),
        "report": report_on(upload, layouts, request.GET, marked_only=True) if upload.findings else None,
        "page": page_of(upload.result.get("outages", []), request, "outages"),
    }
    return render(request, "usage/upload.html", context)


def upload_fixes(request: PageRequest, pk: int) -> HttpResponse:
    upload = get_object_or_404(uploads_of(request.user), pk=pk)
    if request.method == "POST":
        return redirect(uploads.send_corrected(request.user, upload, typed_cells(request)))
    return fixes_page(
        request, upload, upload.get_absolute_url(), "Accepting sends the corrected file as a new upload."
    )


def upload_file(request: PageRequest, pk: int) -> FileResponse:
    upload = get_object_or_404(uploads_of(request.user), pk=pk)
    return downloads.marked(upload) if "marked" in request.GET else downloads.original(upload.file)


def template(request: PageRequest) -> FileResponse:
    return blank_template()


def unit_list(request: PageRequest) -> HttpResponse:
    request.user.must_be(Role.COORDINATOR, "map a CEMS unit")
    form = bound(UnitForm, request, initial={"unit": request.GET.get("unit", "")})
    form.fields["res_id"] = resource_field(request.user, limited=False)
    if form.is_valid():
        with refusals_on(form):
            cems.map_unit(request.user, **form.cleaned_data)
            return redirect("cems-units")
    units = CemsUnit.objects.filter(request.user.scope()).select_related("resource")
    return render(request, "usage/units.html", {"form": form, "page": page_of(units, request)})


@require_POST
def unmap_unit(request: PageRequest, pk: int) -> HttpResponse:
    cems.unmap_unit(request.user, get_object_or_404(CemsUnit.objects.filter(request.user.scope()), pk=pk))
    return redirect("cems-units")
