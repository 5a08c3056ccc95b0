from django import forms
from django.http import FileResponse, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from registrations.rules.roster import ROSTER
from registrations.services import rosters
from registrations.services.cases import roster_of
from registrations.services.editing import must_be_editable
from registrations.views.frame import ticket_page, visible_ticket
from ulr_portal.files import downloads
from ulr_portal.files.corrections import typed_cells
from ulr_portal.files.grid import report_on
from ulr_portal.pages.forms import PageRequest, bound, refusals_on


class RosterForm(forms.Form):
    file = forms.FileField(label="Roster", help_text="A workbook or a CSV file.", allow_empty_file=True)


def roster_page(request: PageRequest, number: int) -> HttpResponse:
    ticket, form = visible_ticket(request, number, "roster"), bound(RosterForm, request)
    if request.method == "POST":
        must_be_editable(request.user, ticket)
    if form.is_valid():
        with refusals_on(form):
            rosters.set_roster(request.user, ticket, form.cleaned_data["file"])
            return redirect("ticket-roster", number)
    roster = roster_of(ticket)
    report = report_on(roster, [ROSTER], request.GET) if roster else None
    return ticket_page(request, ticket, "roster", "roster", form=form, roster=roster, report=report)


def roster_file(request: PageRequest, number: int) -> FileResponse:
    """The roster with its bad cells marked, or the template while there is none."""
    ticket = visible_ticket(request, number, "roster")
    roster = roster_of(ticket)
    if roster is None or "template" in request.GET:
        return downloads.attachment(rosters.roster_template(ticket), "Roster.xlsx")
    return downloads.marked(roster)


@require_POST
def roster_fixes(request: PageRequest, number: int) -> HttpResponse:
    rosters.correct(request.user, visible_ticket(request, number, "roster"), typed_cells(request))
    return redirect("ticket-roster", number)
