import django_tables2 as tables
from django import forms
from django.db.models import Count, Min
from django.http import FileResponse, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render

from masterfile.filters import BatchFilter
from masterfile.models import Batch, BatchStatus
from masterfile.rules.differences import ShownDifference
from masterfile.services import batches, grdt, updates
from ulr_portal.accounts.models import Role
from ulr_portal.files import downloads
from ulr_portal.files.corrections import fixes_page, typed_cells
from ulr_portal.files.grid import report_on
from ulr_portal.pages.forms import DayField, PageRequest, YesNoField, bound, long_text, refusals_on
from ulr_portal.pages.lists import DayColumn, QuantityColumn, TagColumn, list_page, page_of
from ulr_portal.pages.progress import polled


class BatchTable(tables.Table):
    id = tables.Column("Batch", linkify=lambda record: record.get_absolute_url())
    file = tables.Column("File", "file__name")
    kind = tables.Column()
    sc_id = tables.Column("SC", order_by="sc")
    comment = tables.Column()
    row_count = QuantityColumn("Rows")
    created_at = DayColumn("Sent", timed=True)
    status = TagColumn()


class SendForm(forms.Form):
    comment = forms.CharField(
        label="Batch comment",
        help_text='Name the approved ticket, as in "CIDI ticket 10000001". A GRDT needs none.',
        max_length=2000,
        required=False,
    )
    justification = long_text("Justification", "Needed only when the batch changes a dynamic value.", rows=2)
    dry_run = forms.BooleanField(label="Dry run: show the differences and change nothing", required=False)


class BatchForm(SendForm):
    file = forms.FileField(
        label="ULPDT or GRDT", help_text="A workbook or a CSV file.", allow_empty_file=True
    )
    field_order = ["file"]


class ReviewForm(forms.Form):
    accept = YesNoField(label="Decision", answers=("Accept the differences", "Decline them"))
    effective = DayField(label="Effective date", initial=grdt.usual_day, required=False)
    reason = long_text("Reason", "Needed to decline, or for a date less than five business days on.", rows=2)


def visible_batch(request: PageRequest, pk: int) -> Batch:
    return get_object_or_404(Batch.objects.visible_to(request.user).light(), pk=pk)


def batch_list(request: PageRequest) -> HttpResponseBase:
    filters = BatchFilter(request.GET, Batch.objects.visible_to(request.user).light())
    return list_page(request, "masterfile/batches.html", filters, BatchTable, name="batches")


def new_batch(request: PageRequest) -> HttpResponse:
    request.user.must_be(Role.COORDINATOR, "send a batch")
    form = bound(BatchForm, request, initial={"comment": request.GET.get("comment", "")})
    if form.is_valid():
        with refusals_on(form):
            given = dict(form.cleaned_data)
            return redirect(batches.submit_batch(request.user, given.pop("file"), **given))
    return render(request, "masterfile/batch_new.html", {"form": form})


def batch_page(request: PageRequest, pk: int) -> HttpResponse:
    batch = visible_batch(request, pk)
    if progress := polled(request, batch):
        return progress
    if request.method == "POST":
        request.user.must_be(Role.COORDINATOR, "send a batch")
    form = bound(SendForm, request, initial={"comment": batch.comment, "justification": batch.justification})
    if form.is_valid():
        with refusals_on(form):
            return redirect(batches.send_again(request.user, batch, **form.cleaned_data))
    context = {"batch": batch, "form": form}
    if not batch.is_pending:
        change = request.GET.get("change")
        page = page_of([d for d in batch.differences if change in (None, d[1])], request, "differences")
        waiting = updates.waiting(updates.updates_for(request.user).filter(row__batch=batch))
        summary = waiting.aggregate(count=Count("pk"), first=Min("row__first_day"))
        context |= {
            "waiting_updates": summary if summary["count"] else None,
            "doubts": grdt.doubts_among(batch.finding_list()) if batch.kind == "grdt" else [],
            "report": report_on(batch, batch.layouts, request.GET) if batch.findings else None,
            "page": page,
            "differences": [ShownDifference.from_stored(entry) for entry in page if batch.kind == "ulpdt"],
            "needs_ticket": any(finding["code"] in batch.NEEDS_A_TICKET for finding in batch.findings),
        }
    return render(request, "masterfile/batch.html", context)


def batch_file(request: PageRequest, pk: int) -> FileResponse:
    return downloads.original(visible_batch(request, pk).file)


def batch_findings(request: PageRequest, pk: int) -> FileResponse:
    return downloads.marked(visible_batch(request, pk))


def review_grdt(request: PageRequest, pk: int) -> HttpResponse:
    batch = visible_batch(request, pk)
    request.user.must_be(Role.REVIEWER, "review a GRDT")
    if batch.status != BatchStatus.IN_REVIEW:
        return redirect(batch)
    form = bound(ReviewForm, request)
    if form.is_valid():
        with refusals_on(form):
            grdt.review(request.user, batch, **form.cleaned_data)
            return redirect(batch)
    context = {"batch": batch, "form": form, "page": page_of(batch.differences, request, "differences")}
    context["doubts"] = grdt.doubts_among(batch.finding_list())
    return render(request, "masterfile/grdt_review.html", context)


def batch_fixes(request: PageRequest, pk: int) -> HttpResponse:
    batch = visible_batch(request, pk)
    request.user.must_be(Role.COORDINATOR, "send a batch")
    if request.method == "POST":
        return redirect(batches.send_corrected(request.user, batch, typed_cells(request)))
    outcome = f"Accepting sends the corrected file as a new {'dry run' if batch.dry_run else 'batch'}."
    return fixes_page(request, batch, batch.get_absolute_url(), outcome)
