"""Fixed or dynamic, and the basis, for one limitation or many at once."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect

from registrations.rules.case import Basis, StatedAs
from registrations.services import plans
from registrations.services.cases import limitations_of
from registrations.services.editing import must_be_editable
from registrations.views.frame import VersionedForm, ticket_page, visible_ticket
from ulr_portal.pages.forms import PageRequest, YesNoField, as_choices, bound, long_text, refusals_on, ticked
from ulr_portal.pages.lists import page_of
from ulr_portal.wording import counted


class AnswersForm(VersionedForm):
    dynamic = YesNoField(
        label="Is the value fixed or dynamic?",
        answers=("Dynamic: a projection that you will update", "Fixed: the document states the figure"),
        required=False,
    )
    basis = forms.ChoiceField(
        label="Basis", choices=[("", "Leave as it is"), *as_choices(Basis)], required=False
    )
    stated_as = forms.ChoiceField(
        label="How does the document state the limit?",
        choices=[("", "Leave as it is"), ("direct", "Just as the plan does"), *as_choices(StatedAs)],
        required=False,
    )
    translation = long_text(
        "Translation method",
        "With its formula, if the document's limit is not in starts, run-hours or energy.",
        rows=2,
    )
    other_reason = long_text("Reason for OTHER", "Why no standard type or granularity fits.", rows=2)


def limitations(request: PageRequest, number: int) -> HttpResponse:
    ticket = visible_ticket(request, number, "limitations")
    found, search = limitations_of(ticket), request.GET.get("q", "").strip()
    found = found.filter(resource__res_id__icontains=search) if search else found
    form = bound(AnswersForm, request, ticket=ticket)
    if not any(limitation.claim.is_other for limitation in found):
        del form.fields["other_reason"]
    if request.method == "POST":
        must_be_editable(request.user, ticket)
    if form.is_valid():
        with refusals_on(form):
            answers = {name: value for name, value in form.cleaned_data.items() if value not in (None, "")}
            if answers.get("stated_as") == "direct":
                answers |= {"stated_as": "", "translation": ""}
            ids = [limitation.pk for limitation in found] if "all" in request.POST else ticked(request, "ids")
            count = plans.answer_limitations(request.user, ticket, ids, **answers)
            messages.success(request, f"Saved for {counted(count, 'limitation')}.")
            return redirect(request.get_full_path())
    page = page_of(found, request)
    unanswered = [x.pk for x in page if x.dynamic is None or not x.basis or page.paginator.count == 1]
    chosen = ticked(request, "ids") if request.method == "POST" else unanswered
    return ticket_page(
        request, ticket, "limitations", "limitations", form=form, page=page, chosen=chosen, search=search
    )
