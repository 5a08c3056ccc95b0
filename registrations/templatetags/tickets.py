from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

from django import template

from masterfile.models import LimitTerm, Resource, StatusChange
from masterfile.rules.nyiso import CURVE, curve_of
from masterfile.services.accs import warnings_for
from masterfile.views.nyiso import curve_chart
from registrations.flexibility import Stretch, stretches
from registrations.kinds import kind_of
from registrations.models import Decision, Document, Ticket
from registrations.rules.eligibility import assess
from registrations.rules.revisions import Entry
from registrations.services import confirmations
from registrations.services.answers import table_of
from registrations.services.cases import case_of, limitations_of, limits_of
from ulr_portal.accounts.models import User
from ulr_portal.pages.charts import Chart
from ulr_portal.wording import grouped

register = template.Library()
SHOWN = 25


@register.filter
def kind_label(ticket: Ticket) -> str:
    return kind_of(ticket).label


@register.simple_tag
def limitations_with_rows(ticket: Ticket) -> dict[str, Any]:
    """The first limitations, each with the span and the values of its rows."""
    limitations = list(limitations_of(ticket))
    rows: dict[Any, list[Any]] = {limitation.key: [] for limitation in limitations[:SHOWN]}
    for limit in limits_of(ticket):
        rows.get(limit.key, []).append(limit)
    shown = []
    for limitation in limitations[:SHOWN]:
        if limits := rows[limitation.key]:
            values = sorted({limit.limitation for limit in limits if limit.limitation is not None})
            top = max(limits, key=lambda limit: limit.limitation or 0)
            shown.append(
                {
                    "limitation": limitation,
                    "words": f"{grouped(values[0])} to {top.words}" if len(values) > 1 else top.words,
                    "start": min(limit.start for limit in limits),
                    "end": max(limit.end for limit in limits),
                    "rows": len(limits),
                    "cites": list(dict.fromkeys(limit.doc_name for limit in limits))[:3],
                }
            )
    return {"shown": shown, "more": max(0, len(limitations) - SHOWN)}


@register.simple_tag
def with_terms(ticket: Ticket, decisions: Iterable[Decision]) -> list[tuple[Decision, list[LimitTerm]]]:
    """Each decision, with its limitations' terms where they are not all alike."""
    granted: defaultdict[str, dict[str, LimitTerm]] = defaultdict(dict)
    approvals = StatusChange.objects.filter(ticket_number=ticket.number)
    for term in LimitTerm.objects.filter(change__in=approvals).select_related("resource").order_by("pk"):
        granted[term.resource.res_id].setdefault(term.name, term)
    found = []
    for decision in decisions:
        terms = list(granted[decision.subject].values())
        differ = len({(term.first_day, term.granted_until) for term in terms}) > 1
        found.append((decision, terms if differ else []))
    return found


@register.simple_tag
def renewed_tickets(ticket: Ticket, user: User) -> list[tuple[Ticket, list[Document]]]:
    """The tickets behind a renewal, each with the documents that the renewal does not carry itself."""
    carried = {document.file.sha256 for document in ticket.attached()}
    found = []
    for earlier in ticket.renews.visible_to(user)[:SHOWN]:
        found.append((earlier, [one for one in earlier.attached() if one.file.sha256 not in carried]))
    return found


@register.simple_tag
def eligibility(ticket: Ticket) -> dict[str, Any]:
    found = assess(case_of(ticket))
    failures = dict.fromkeys(reason for assessment in found for reason in assessment.failures)
    return {
        "tally": sorted(Counter(assessment.outcome for assessment in found).items()),
        "failures": list(failures)[:5],
    }


@register.simple_tag
def flexible_stretches(ticket: Ticket) -> list[Stretch]:
    return stretches(ticket, most_resources=SHOWN) if ticket.is_open else []


@register.simple_tag
def request_entries(ticket: Ticket) -> list[Entry]:
    return kind_of(ticket).entries(ticket)


@register.simple_tag
def ambient_chart(ticket: Ticket) -> Chart | None:
    table = table_of(ticket, CURVE) if "condition" in ticket.answers else None
    return curve_chart(curve_of(table), ticket.answers["condition"]) if table else None


@register.simple_tag
def acc_members(ticket: Ticket, user: User) -> dict[str, Any]:
    """The sums wait for every confirmation, so that trying maxima cannot find out another SC's figures."""
    terms = confirmations.terms_of(ticket)
    if terms is None or not ticket.is_open:
        return {}
    states = confirmations.states(ticket, terms)
    seen = [
        name
        for name, sc_id in confirmations.holders(terms).items()
        if user.is_reviewer or sc_id == ticket.sc_id
    ]
    findings = [
        f
        for name in seen
        for f in confirmations.member_findings(terms, name)
        if user.is_reviewer or not f.is_error
    ]
    if set(states.values()) <= {"Own", "Confirmed"}:
        findings += warnings_for(
            user, list(Resource.objects.filter(res_id__in=terms.members)), terms.max_mw, terms.first_day
        )
    return {"states": states, "findings": findings}
