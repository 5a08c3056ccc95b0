"""The two-question scenario guide."""

from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import redirect

from masterfile.views.diagram import diagram
from registrations.models import Limitation
from registrations.rules.start_limits import MsgCase, msg_cases
from registrations.services import starts
from registrations.services.cases import case_of, limitations_of
from registrations.services.editing import must_be_editable
from registrations.views.frame import ticket_page, visible_ticket
from ulr_portal.pages.forms import PageRequest, YesNoField, bound, refusals_on


class GuideForm(forms.Form):
    def __init__(self, *args: Any, msg: MsgCase, limitations: list[Limitation], **options: Any) -> None:
        super().__init__(*args, **options)
        self.limitations = limitations
        for limitation in limitations:
            name = f"{limitation.config_id or 'Whole plant'}, {limitation.granularity}"
            self.fields[f"transitions_{limitation.pk}"] = YesNoField(
                label=f"{name}: does moving between configurations use up the limit?",
                answers=("Yes, transitions count", "No, only starting from offline counts"),
                initial=limitation.transitions_count,
            )
            self.fields[f"each_{limitation.pk}"] = YesNoField(
                label=f"{name}: what does the document count as one use?",
                answers=("Each turbine that is fired", "Each start or transition, whatever its size"),
                initial=limitation.counts_turbines,
            )
        for config in msg.profile.configs:
            self.fields[f"turbines.{config.config_id}"] = forms.IntegerField(
                label=f"Turbines fired to reach {config.config_id} from offline",
                min_value=0,
                required=False,
                initial=msg.turbines.get(config.config_id, config.implied_starts),
            )

    def answers(self) -> tuple[dict[int, tuple[bool, bool]], dict[str, int]]:
        given = self.cleaned_data
        turbines = {
            n.partition(".")[2]: v for n, v in given.items() if n.startswith("turbines.") and v is not None
        }
        return {
            x.pk: (given[f"transitions_{x.pk}"], given[f"each_{x.pk}"]) for x in self.limitations
        }, turbines


def starts_page(request: PageRequest, number: int) -> HttpResponse:
    ticket = visible_ticket(request, number, "starts")
    if request.method == "POST":
        must_be_editable(request.user, ticket)
    msgs = msg_cases(case_of(ticket))
    msg = next(
        (one for one in msgs if one.profile.res_id == request.GET.get("res_id")), msgs[0] if msgs else None
    )
    if msg is None:
        return ticket_page(request, ticket, "starts", "starts")
    if "other" in request.POST:
        starts.register_as_other(request.user, ticket, msg.profile.res_id)
        return redirect(request.get_full_path())
    keys = {claim.key for claim in msg.claims}
    form = bound(
        GuideForm, request, msg=msg, limitations=[x for x in limitations_of(ticket) if x.key in keys]
    )
    if form.is_valid():
        with refusals_on(form):
            starts.answer(request.user, ticket, msg.profile.res_id, *form.answers())
            return redirect(request.get_full_path())
    return ticket_page(request, ticket, "starts", "starts", form=form, msg=msg, msgs=msgs, **_drawn(msg))


def _drawn(msg: MsgCase) -> dict[str, Any]:
    modelling = msg.modelling
    if modelling is None:
        return {}
    by_move = list(zip(*(modelling.compare(limit) for limit in modelling.limits), strict=True))
    differing = {row[0].move[:2] for row in by_move if any(one.differs for one in row)}
    rows = [row for row in by_move if row[0].move.target is not None]
    return {"modelling": modelling, "rows": rows, "diagram": diagram(modelling.moves, differing)}
