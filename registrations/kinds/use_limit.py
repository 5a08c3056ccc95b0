"""Tickets that register use limits."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from django.db.models import Exists, OuterRef, Q

from masterfile.expiry import granted_until, registered_rows, term_ends
from masterfile.models import Configuration, ResourceVersion
from masterfile.records import versions_with_profiles
from masterfile.rules.doubts import LIMIT_FAILS, doubts
from masterfile.rules.ulpdt import Limit, LimitKey, cited_ticket
from registrations.kinds.declaration import TicketKind
from registrations.models import Ticket
from registrations.rules.case import PROGRAM_KINDS, WARRANTY_BASES, Basis, DocumentKind
from registrations.rules.eligibility import assess, objections
from registrations.rules.revisions import Entry
from registrations.rules.ruling import Subject
from registrations.rules.start_limits import msg_cases
from registrations.rules.use_limit_tasks import use_limit_tasks
from registrations.services import approvals, plans
from registrations.services.cases import case_of, limitations_of, limits_of
from registrations.services.revocations import revoke_use_limits
from ulr_portal.trade_dates import today, us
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
    coming = defaultdict(list)
    ahead = ResourceVersion.objects.from_day(today()).filter(first_day__gt=today())
    for version, profile in versions_with_profiles(
        ahead.filter(resource__in=ticket.limitations.values("resource"))
    ):
        coming[profile.res_id].append((version.first_day, profile))
    for assessment in assess(case):
        res_id, *limitation = assessment.claim.key
        names[res_id].append(" ".join(filter(None, limitation)))
        objected[res_id] += objections(assessment, case)
        for day, profile in coming[res_id]:
            found = doubts(case.profiles[res_id], profile, [assessment.claim.key])
            objected[res_id] += [f"From {us(day)}: {one.reason}" for one in found if one.rule is LIMIT_FAILS]
    return [
        Subject(res_id, listed(names[res_id]), tuple(dict.fromkeys(objected[res_id]))) for res_id in names
    ]


def subjects_of_new(ticket: Ticket) -> list[Subject]:
    """The reviewer is told which earlier approvals the rows replace, and what applies again after them."""
    planned = _by_limitation(limits_of(ticket))
    resources = set(ticket.limitations.values_list("resource", flat=True))
    approved = _by_limitation(
        row.limit for rows in registered_rows(resources, today()).values() for row in rows
    )
    notes = defaultdict(list)
    for key in sorted(planned.keys() & approved.keys()):
        replaced = [old for old in approved[key] if any(map(old.overlaps, planned[key]))]
        if not replaced:
            continue
        tickets = sorted({cited_ticket(old.doc_name) or 0 for old in replaced})
        notes[key.res_id].append(f"It replaces rows of ticket {listed(tickets)}")
        last_end = max(limit.end for limit in planned[key])
        if after := next((old for old in approved[key] if old.end > last_end), None):
            source = cited_ticket(after.doc_name)
            notes[key.res_id].append(
                f"After {us(last_end)}, the {after.words} of ticket {source} applies again"
            )
    return [
        replace(subject, summary=". ".join([subject.summary, *dict.fromkeys(notes[subject.id])]))
        for subject in subjects(ticket)
    ]


def subjects_of_reregistration(ticket: Ticket) -> list[Subject]:
    """A plan that stops short of a term already granted takes the rest of that term away."""
    resources = ticket.limitations.values("resource")
    limits = limits_of(ticket)
    planned = _by_limitation(limits)
    losses = defaultdict(list)
    dropped = defaultdict(list)
    for key, until in term_ends(resources).items():
        if key not in planned and until >= today():
            dropped[key.res_id].append(key.name)
        elif key in planned and (end := max(limit.end for limit in planned[key])) < until:
            losses[key.res_id].append(
                f"{key.name} runs to {us(until)}, and this plan would end it on {us(end)}."
            )
    granted = granted_until(resources)
    plan_ends = {limit.res_id: limit.end for limit in sorted(limits, key=lambda limit: limit.end)}
    found = []
    for subject in subjects(ticket):
        end = plan_ends[subject.id]
        until = granted.get(subject.id, end)
        loss = losses[subject.id]
        if end < until and not loss:
            loss.append(f"Its status runs to {us(until)}, and this plan would end it on {us(end)}.")
        summary = subject.summary
        if dropped[subject.id]:
            summary += f". It ends {listed(dropped[subject.id])}, which the plan leaves out"
        found.append(replace(subject, summary=summary, objections=(*subject.objections, *loss)))
    return found


def _by_limitation(limits: Iterable[Limit]) -> dict[LimitKey, list[Limit]]:
    found: dict[LimitKey, list[Limit]] = {}
    for limit in limits:
        found.setdefault(limit.key, []).append(limit)
    return found


def unused(ticket: Ticket) -> set[str]:
    counts_starts = Q(use_limit_type="START") | Q(transitions_count__isnull=False)
    has_configs = Exists(Configuration.objects.filter(version__resource=OuterRef("resource")))
    in_programs = ResourceVersion.objects.on(today()).filter(kind__in=PROGRAM_KINDS)
    has_program = Exists(in_programs.filter(resource=OuterRef("resource")))
    in_a_program = Q(basis=Basis.DEMAND_RESPONSE) | Q(has_program, basis__in=WARRANTY_BASES)
    used = {
        "starts": ticket.limitations.filter(counts_starts, has_configs).exists(),
        "roster": ticket.limitations.filter(in_a_program).exists(),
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
    subjects=subjects_of_new,
    approve=approvals.grant,
    revoke=revoke_use_limits,
    recheck=plans.recheck,
)

REREGISTRATION = replace(
    NEW,
    key="reregistration",
    label="Re-registration",
    subjects=subjects_of_reregistration,
    approve=partial(approvals.grant, replaces_all=True),
)
