"""A ticket's front page, and what is done from it in one step."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from registrations.kinds import kind_of
from registrations.models import Ticket
from registrations.rules.revisions import compare
from registrations.rules.workflow import DISPUTE, State
from registrations.services import approvals, consultation, prefill, review, workflow
from registrations.views.frame import ticket_page, visible_ticket
from ulr_portal.accounts.services import reviewers
from ulr_portal.audit.services import history
from ulr_portal.business_days.models import calendar
from ulr_portal.pages.forms import PageRequest, bound, long_text
from ulr_portal.pages.lists import page_of
from ulr_portal.trade_dates import today


class CommentForm(forms.Form):
    text = long_text("Add a comment", required=True, rows=3)
    iso_only = forms.BooleanField(label="ISO only: the SC will not see it", required=False)


def overview(request: PageRequest, number: int) -> HttpResponse:
    user, ticket = request.user, visible_ticket(request, number)
    form = bound(CommentForm, request)
    if not user.is_reviewer:
        del form.fields["iso_only"]
    if form.is_valid():
        review.comment(user, ticket, **form.cleaned_data)
        return redirect(f"{ticket.get_absolute_url()}#comments")
    comments = list(ticket.comments_for(user))
    return ticket_page(
        request,
        ticket,
        "overview",
        form=form,
        comments=comments,
        agreed=consultation.agreed_rows(ticket),
        can_adopt=ticket.editable_by(user) and consultation.to_adopt(ticket),
        question=next((c for c in reversed(comments) if c.transition == "ask"), None),
        tasks=kind_of(ticket).tasks(ticket) if ticket.editable_by(user) else [],
        transitions=workflow.available(user, ticket),
        due=ticket.clock.due(calendar()),
        reviewers=reviewers() if user.is_reviewer and ticket.is_open else [],
        **({} if ticket.is_open else _outcome(request, ticket)),
    )


def _outcome(request: PageRequest, ticket: Ticket) -> dict[str, Any]:
    approved = approvals.approved_rows(ticket)
    upcoming = approved.awaiting(today()).filter(first_day__gt=today()).order_by("first_day").first()
    loadable = approvals.loadable_rows(ticket, today())
    return {
        "decisions": page_of(ticket.decided(), request, "decisions"),
        "dispute": DISPUTE if ticket.decisions.filter(approved=False).exists() else "",
        "can_copy": request.user.is_coordinator and prefill.can_be_copied(ticket),
        "has_rows": ticket.state == State.APPROVED and approved.exists(),
        "loadable": len(loadable),
        "due_rows": sum(row.first_day <= today() for row in loadable),
        "revoked": ticket.decisions.filter(revoked_from__isnull=False).count(),
        "effective_on": upcoming.first_day if upcoming else None,
    }


@require_POST
def assign(request: PageRequest, number: int) -> HttpResponse:
    ticket = visible_ticket(request, number)
    review.assign(request.user, ticket, request.POST.get("assignee", "").replace("\x00", ""))
    messages.success(request, f"{ticket} is assigned to {ticket.assignee or 'nobody'}.")
    return redirect(ticket)


@require_POST
def copy(request: PageRequest, number: int) -> HttpResponse:
    return redirect(prefill.copy_ticket(request.user, visible_ticket(request, number)))


@require_POST
def load(request: PageRequest, number: int) -> HttpResponse:
    return redirect(approvals.load_now(request.user, visible_ticket(request, number)))


def revisions(request: PageRequest, number: int) -> HttpResponse:
    ticket = visible_ticket(request, number)
    sent = {
        str(revision.number): revision
        for revision in ticket.revisions.select_related("author").defer("entries")
    }
    new = sent.get(request.GET.get("to", ""), sent.get(str(len(sent))))
    old = sent.get(request.GET.get("from", str(new.number - 1 if new else 0)))
    changes = compare(old.entries if old else [], new.entries if new else [])
    return ticket_page(
        request,
        ticket,
        "revisions",
        "revisions",
        revisions=sent.values(),
        old=old,
        new=new,
        page=page_of(changes, request),
    )


def ticket_history(request: PageRequest, number: int) -> HttpResponse:
    ticket = visible_ticket(request, number)
    return ticket_page(
        request, ticket, "history", "history", events=page_of(history(request.user, ticket), request)
    )


@require_POST
def adopt(request: PageRequest, number: int) -> HttpResponse:
    ticket = visible_ticket(request, number)
    consultation.adopt(request.user, ticket)
    messages.success(request, "The plan has the agreed values. Check it, and resubmit.")
    return redirect(ticket)
