"""One page for each transition: confirm it, with its note or its decisions."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect

from masterfile.rules.ulpdt import ULPDT, LimitKey
from registrations.kinds import kind_of
from registrations.models import Ticket
from registrations.rules.ruling import Revocation, Ruling, Subject, Verdict
from registrations.rules.workflow import TRANSITIONS, State, Transition
from registrations.services import consultation, revocations, workflow
from registrations.services.approvals import usual_effective_day
from registrations.services.cases import limitations_of, limits_of
from registrations.views.frame import VersionedForm, ticket_page, visible_ticket
from ulr_portal.pages.forms import (
    DayField,
    PageRequest,
    as_choices,
    bound,
    column_field,
    long_text,
    refusals_on,
)
from ulr_portal.sheets.book import shown
from ulr_portal.trade_dates import today


class NoteForm(VersionedForm):
    def __init__(self, *args: Any, transition: Transition, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["note"] = long_text(transition.note or "Note", required=bool(transition.note))


class ApprovalForm(NoteForm):
    rejection_reason = long_text(
        "Reason for the rejections", "For each ticked one that has no reason of its own.", rows=2
    )
    overrule_reason = long_text(
        "Reason for approving against the assessment", "It is kept with the decision.", rows=2
    )
    effective = DayField(
        label="Effective date", help_text="Five business days from today, unless you change it."
    )
    early_reason = long_text("Reason for an earlier date", rows=2)
    to_plan_end = forms.BooleanField(
        label="Run each term into its second year",
        help_text="The ticket states that its documents cover next year too. Untick this for twelve months.",
        required=False,
        initial=True,
    )

    def __init__(self, *args: Any, ticket: Ticket, **options: Any) -> None:
        super().__init__(*args, ticket=ticket, initial={"effective": usual_effective_day()}, **options)
        self.subjects = kind_of(ticket).subjects(ticket)
        if not ticket.covers_next_year:
            del self.fields["to_plan_end"]
        if not any(subject.objections for subject in self.subjects):
            del self.fields["overrule_reason"]
        if all(subject.fixed_day for subject in self.subjects):
            del self.fields["effective"], self.fields["early_reason"]
        if len(self.subjects) == 1:
            del self.fields["rejection_reason"]

    def lines(self) -> Sequence[tuple[Subject, bool, str, str]]:
        """Each subject with what was entered for it. Plain inputs keep a portfolio's page quick."""
        given = self.data
        return [
            (
                s,
                f"reject:{s.id}" in given,
                given.get(f"reason:{s.id}", ""),
                given.get(f"effective:{s.id}", ""),
            )
            for s in self.subjects
        ]

    def clean(self) -> None:
        given, verdicts = self.cleaned_data, {}
        shared_reason = given.pop("rejection_reason", "")
        for subject, rejected, reason, day in self.lines():
            try:
                effective = DayField(required=False).clean(day)
                reason = long_text("").clean(reason) or (shared_reason if rejected else "")
                verdicts[subject.id] = Verdict(not rejected, reason, effective)
            except forms.ValidationError as problem:
                self.add_error(None, f"{subject.id}: {problem.messages[0]}")
        terms = {name: given.pop(name) for name in set(given) - {"note", "version"}}
        given["ruling"] = Ruling(**terms, verdicts=verdicts)


class ReportForm(NoteForm):
    """Offers one agreed row for each OTHER limitation, or for any limitation where none is OTHER."""

    def __init__(self, *args: Any, ticket: Ticket, **options: Any) -> None:
        super().__init__(*args, ticket=ticket, **options)
        limitations, limits = list(limitations_of(ticket)), {limit.key: limit for limit in limits_of(ticket)}
        self.limitations = ([x for x in limitations if x.claim.is_other] or limitations)[:50]
        for limitation in self.limitations:
            for name in consultation.AGREED_FIELDS:
                field = self.fields[f"{name}_{limitation.pk}"] = column_field(ULPDT.by_field[name])
                field.label, field.help_text = ULPDT.by_field[name].label, ""
                field.initial = (
                    "" if name == "limitation" else shown(getattr(limits.get(limitation.key), name, ""))
                )

    def groups(self) -> list[tuple[LimitKey, list[forms.BoundField]]]:
        return [
            (x.key, [self[f"{name}_{x.pk}"] for name in consultation.AGREED_FIELDS]) for x in self.limitations
        ]

    def clean(self) -> None:
        given = self.cleaned_data
        rows = [
            {"id": x.pk} | {name: given.pop(f"{name}_{x.pk}", "") for name in consultation.AGREED_FIELDS}
            for x in self.limitations
        ]
        given["agreed"] = [row for row in rows if row["limitation"]]


class RevocationForm(NoteForm):
    effective = DayField(
        label="First day without the approval", help_text="Today, or a later day.", initial=today
    )

    def __init__(self, *args: Any, ticket: Ticket, **options: Any) -> None:
        super().__init__(*args, ticket=ticket, **options)
        self.renewals = list(ticket.renewed_by.filter(state=State.APPROVED))
        names = list(revocations.revocable(ticket, today()).values_list("subject", flat=True))
        if len(names) > 1 or "scope" in self.data:
            self.fields["scope"] = forms.ChoiceField(
                label="What is revoked?",
                choices=[("all", f"The approval of all {len(names):,}"), ("some", "Only those ticked below")],
                widget=forms.RadioSelect,
            )
            self.fields["res_ids"] = forms.MultipleChoiceField(
                label="Resources",
                choices=as_choices(names),
                widget=forms.CheckboxSelectMultiple,
                required=False,
            )
        self.order_fields(["scope", "res_ids", "effective", "note"])

    def clean(self) -> None:
        given = self.cleaned_data
        scope = given.pop("scope", "all")
        ticked = given.pop("res_ids", [])
        if scope == "all" and ticked and "scope" not in self.errors:
            self.add_error(
                "scope", "You ticked some resources and chose all. Choose the ticked, or untick them."
            )
        given["revocation"] = Revocation(given.pop("effective", None), ticked if scope == "some" else None)


FORMS: dict[str, type[NoteForm]] = {"approve": ApprovalForm, "report": ReportForm, "revoke": RevocationForm}


def transition_page(request: PageRequest, number: int, name: str) -> HttpResponse:
    ticket, transition = visible_ticket(request, number), TRANSITIONS.get(name)
    if transition is None:
        raise Http404
    if (
        request.method == "POST"
        and ticket.state == transition.target
        and request.user.role == transition.role
        and not transition.revokes
    ):
        messages.info(
            request, f"{ticket} is {State(ticket.state).label.lower()} already. Nothing more was changed."
        )
        return redirect(ticket)
    transition = workflow.worded(ticket, transition)
    workflow.must_be_allowed(request.user, ticket, transition)
    form = bound(FORMS.get(name, NoteForm), request, ticket=ticket, transition=transition)
    if form.is_valid():
        with refusals_on(form):
            consultation.perform(request.user, ticket, name, **form.cleaned_data)
            messages.success(request, f"{ticket} {transition.done}.")
            return redirect(ticket)
    tasks = kind_of(ticket).tasks(ticket) if transition.sends else []
    return ticket_page(
        request,
        ticket,
        name if name in FORMS else "transition",
        form=form,
        transition=transition,
        unfinished=[task for task in tasks if task.missing],
        question=ticket.comments.filter(transition="ask").last() if transition.sends else None,
    )
