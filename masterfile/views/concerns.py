"""The limits that something has put in doubt."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from masterfile.services import concerns
from ulr_portal.accounts.models import Role
from ulr_portal.pages.forms import PageRequest, bound, long_text, refusals_on
from ulr_portal.pages.lists import page_of


class ClosingForm(forms.Form):
    note = long_text("What did you decide?", "The SC will see it.", required=True, rows=3)


def concern_list(request: PageRequest) -> HttpResponse:
    found = concerns.concerns_of(request.user).with_openness().order_by("-is_open", "-pk")
    return render(request, "masterfile/concerns.html", {"page": page_of(found, request)})


def concern_page(request: PageRequest, pk: int) -> HttpResponse:
    concern = get_object_or_404(concerns.concerns_of(request.user), pk=pk)
    request.user.must_be(Role.REVIEWER, "close a concern")
    form = bound(ClosingForm, request)
    if form.is_valid():
        with refusals_on(form):
            concerns.close(request.user, concern, **form.cleaned_data)
            messages.success(request, "The SC has been told.")
            return redirect("concerns")
    return render(request, "masterfile/concern.html", {"concern": concern, "form": form})
