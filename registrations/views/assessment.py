"""The eligibility assessment, beside the rows and the documents that they cite."""

from collections import Counter, defaultdict
from pathlib import PurePath

from django.http import HttpResponse

from registrations.rules.eligibility import assess
from registrations.rules.evidence import Outcome, needs_of
from registrations.services.cases import case_of, limits_of
from registrations.views.frame import ticket_page, visible_ticket
from ulr_portal.pages.forms import PageRequest
from ulr_portal.pages.lists import page_of


def assessment(request: PageRequest, number: int) -> HttpResponse:
    ticket = visible_ticket(request, number, "assessment")
    case, documents, rows = case_of(ticket), list(ticket.attached()), defaultdict(list)
    for limit in limits_of(ticket):
        rows[limit.key].append(limit)
    found = sorted(assess(case), key=lambda one: -list(Outcome).index(one.outcome))
    wanted, counts = request.GET.get("outcome"), Counter(one.outcome for one in found)
    page, shown = page_of([one for one in found if wanted in (None, one.outcome)], request), []
    for one in page:
        kinds = {need.kind for need in needs_of(one.claim, case.profile_of(one.claim), case.documents)}
        cited = " ".join(limit.doc_name for limit in rows[one.claim.key]).lower()
        evidence = [d for d in documents if d.kind in kinds or PurePath(d.file.name).stem.lower() in cited]
        shown.append((one, rows[one.claim.key], evidence or documents))
    tally = [(outcome, counts[outcome]) for outcome in Outcome]
    return ticket_page(request, ticket, "assessment", "assessment", page=page, shown=shown, tally=tally)
