"""An administrator retires a resource, or reinstates it."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from masterfile.models import Acc, LimitTerm, Resource
from masterfile.services import retiring
from ulr_portal.accounts.models import Role
from ulr_portal.pages.forms import DayField, PageRequest, bound, long_text, refusals_on
from ulr_portal.trade_dates import today


class RetirementForm(forms.Form):
    effective = DayField(label="First day out of service", help_text="Today, or a later day.", initial=today)
    reason = long_text("Reason", "The SC and the reviewers will see it.", required=True, rows=2)


def retirement_page(request: PageRequest, pk: int) -> HttpResponse:
    resource = get_object_or_404(Resource.objects.visible_to(request.user), pk=pk)
    request.user.must_be(Role.ADMINISTRATOR, "retire a resource")
    retirement = retiring.standing_retirement(resource)
    form = bound(RetirementForm, request)
    # A form that is sent twice must not undo itself, so what was sent decides, and not the resource's state.
    reinstates = "effective" not in request.POST if request.method == "POST" else retirement is not None
    if reinstates:
        del form.fields["effective"]
    if form.is_valid():
        with refusals_on(form):
            if reinstates:
                retiring.reinstate(request.user, resource, **form.cleaned_data)
            else:
                retiring.retire(request.user, resource, **form.cleaned_data)
            messages.success(request, "The SC and the reviewers have been told.")
            return redirect(resource)
    context = {
        "resource": resource,
        "retirement": retirement if reinstates else None,
        "form": form,
        "terms": LimitTerm.objects.from_day(today()).filter(resource=resource),
        "accs": Acc.objects.from_day(today()).filter(members=resource),
    }
    return render(request, "masterfile/retirement.html", context)
