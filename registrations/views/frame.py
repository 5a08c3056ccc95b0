"""What every page of a ticket shares."""

from typing import Any

from django import forms
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render

from registrations.kinds import kind_of
from registrations.models import Ticket
from ulr_portal.pages.forms import PageRequest


class VersionedForm(forms.Form):
    """Carries the version that the user saw, so that a stale page overwrites nothing."""

    version = forms.IntegerField(widget=forms.HiddenInput, required=False)

    def __init__(self, *args: Any, ticket: Ticket, **options: Any) -> None:
        super().__init__(*args, **options)
        self.initial = {"version": ticket.version} | dict(self.initial)


def visible_ticket(request: PageRequest, number: int, section: str = "") -> Ticket:
    ticket = get_object_or_404(
        Ticket.objects.visible_to(request.user).select_related("assignee"), number=number
    )
    if section and section not in kind_of(ticket).sections:
        raise Http404
    return ticket


def ticket_page(
    request: PageRequest, ticket: Ticket, template: str, tab: str = "", **context: Any
) -> HttpResponse:
    kind = kind_of(ticket)
    unused = kind.unused(ticket)
    tabs = {"ticket": "Overview"} | {
        f"ticket-{n}": label for n, label in kind.sections.items() if n not in unused
    }
    tabs |= {"ticket-revisions": "Revisions"} if ticket.submitted_at else {}
    context |= {
        "ticket": ticket,
        "kind": kind,
        "tabs": tabs | {"ticket-history": "History"},
        "tab": f"ticket-{tab}" if tab else "ticket",
        "editable": ticket.editable_by(request.user),
    }
    return render(request, f"registrations/{template}.html", context)
