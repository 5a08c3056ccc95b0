"""Tickets that register use limits."""

from collections import defaultdict
from dataclasses import replace
from functools import partial

from django.db.models import Exists, OuterRef, Q

from masterfile.expiry import granted_until
from masterfile.models import Configuration
from registrations.kinds.declaration import TicketKind
from registrations.models import Ticket
from registrations.rules.case import Basis, DocumentKind
from registrations.rules.eligibility import assess, objections
from registrations.rules.revisions import Entry
from registrations.rules.ruling import Subject
from registrations.rules.start_limits import msg_cases
from registrations.rules.use_limit_tasks import use_limit_tasks
from registrations.services import approvals, plans
from registrations.services.cases import case_of, limitations_of, limits_of
from ulr_portal.trade_dates import us
from ulr_portal.wording import grouped, listed, yes_no

NOT_FOR_USE_LIMITS = (
    DocumentKind.INTERCONNECTION,
    DocumentKind.GENERATOR_AGREEMENT,
    DocumentKind.LOAD_AGREEMENT,
    DocumentKind.SC_SELECTION_LETTER,
    DocumentKind.RUNBACK,
    DocumentKind.REQUEST_LETTER,
    DocumentKind.ENGINEER_LETTER,
)


def plan_entries(ticket: Ticket) -> list[Entry]:
    found = []
    for limit in limits_of(ticket):
        levels = {"minimum": limit.min_use_limit, "maximum": limit.max_use_limit}
        parts = [limit.words, *(f"{name} {grouped(mw)} MW" for name, mw in levels.items() if mw is not None)]
        found.append(
            Entry(
                "Plan",
                f"{limit.key}, {us(limit.start)} to {us(limit.end)}",
                "; ".join([*parts, limit.doc_name]),
            )
        )
    return found


def entries(ticket: Ticket) -> list[Entry]:
    found = [
        Entry("About", "Why the unit is limited", ticket.reason),
        Entry("About", "Depends on an intermittent source", yes_no(ticket.intermittent)),
        Entry("About", "How it chooses its hours", ticket.intermittency_note),
        Entry("About", "The documents cover next year too", yes_no(ticket.covers_next_year)),
        *plan_entries(ticket),
    ]
    for limitation in limitations_of(ticket):
        parts = [
            limitation.value_label,
            limitation.basis_label,
            limitation.stated_label,
            limitation.translation,
            limitation.other_reason,
        ]
        found.append(Entry("Limitations", str(limitation.key), "; ".join(filter(None, parts))))
    for msg in msg_cases(case_of(ticket)):
        values = ", ".join(f"{name} = {count}" for name, count in msg.proposed.items() if count is not None)
        if msg.modelling:
            found.append(
                Entry("MSG starts", msg.profile.res_id, f"{msg.modelling.name}: {values or 'negotiated'}")
            )
    if roster := ticket.rosters.first():
        found.append(Entry("Roster", "File", f"{roster.file.name} ({roster.file.sha256[:8]})"))
    return found


def subjects(ticket: Ticket) -> list[Subject]:
    case, names = case_of(ticket), defaultdict(list)
    objected: defaultdict[str, list[str]] = defaultdict(list)
    for assessment in assess(case):
        res_id, *limitation = assessment.claim.key
        names[res_id].append(" ".join(filter(None, limitation)))
        objected[res_id] += objections(assessment, case)
    return [
        Subject(res_id, listed(names[res_id]), tuple(dict.fromkeys(objected[res_id]))) for res_id in names
    ]


def subjects_of_reregistration(ticket: Ticket) -> list[Subject]:
    """A plan that stops short of the status already granted takes that status away."""
    granted = granted_until(ticket.limitations.values("resource"))
    plan_ends = {limit.res_id: limit.end for limit in sorted(limits_of(ticket), key=lambda limit: limit.end)}
    found = []
    for subject in subjects(ticket):
        end = plan_ends[subject.id]
        until = granted.get(subject.id, end)
        loss = [f"Its status runs to {us(until)}, and this plan would end it on {us(end)}."] * (end < until)
        found.append(replace(subject, objections=(*subject.objections, *loss)))
    return found


def unused(ticket: Ticket) -> set[str]:
    counts_starts = Q(use_limit_type="START") | Q(transitions_count__isnull=False)
    has_configs = Exists(Configuration.objects.filter(version__resource=OuterRef("resource")))
    used = {
        "starts": ticket.limitations.filter(counts_starts, has_configs).exists(),
        "roster": ticket.limitations.filter(basis=Basis.DEMAND_RESPONSE).exists(),
    }
    return {section for section, is_used in used.items() if not is_used}


NEW = TicketKind(
    key="new",
    label="New registration",
    sections={
        "plan": "Plan",
        "limitations": "Limitations",
        "starts": "MSG starts",
        "roster": "Roster",
        "documents": "Documents",
        "assessment": "Assessment",
    },
    intro="One ticket covers any number of resources that share their documents. "
    "You need the figures of each limit, and the document that sets them.",
    documents=[kind for kind in DocumentKind if kind not in NOT_FOR_USE_LIMITS],
    unused=unused,
    advice="registrations/eligibility.html",
    summary="registrations/summaries/use_limit.html",
    tasks=lambda ticket: use_limit_tasks(case_of(ticket)),
    entries=entries,
    subjects=subjects,
    approve=approvals.grant,
    recheck=plans.recheck,
)

REREGISTRATION = replace(
    NEW,
    key="reregistration",
    label="Re-registration",
    subjects=subjects_of_reregistration,
    approve=partial(approvals.grant, replaces_all=True),
)
