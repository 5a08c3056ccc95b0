"""A NYISO resource's class: capacity limited, energy limited, ambient-dependent, or the last with either."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from masterfile.models import Resource, ResourceVersion
from masterfile.rules.nyiso_classes import (
    CURVE,
    SOURCE,
    Registration,
    UpperLimits,
    check_capability,
    check_curve,
    check_flat_curve,
    curve_of,
    flat_limits_of,
)
from masterfile.services.nyiso import classify
from registrations.kinds.declaration import TicketKind
from registrations.models import Decision, Ticket
from registrations.rules.case import DocumentKind
from registrations.rules.evidence import Need
from registrations.rules.nyiso_request import NEEDED_BY as NEEDED_BY  # Still importable from here.
from registrations.rules.nyiso_request import QUESTIONS, also_needed, contradictions
from registrations.rules.revisions import Entry
from registrations.rules.ruling import Ruling, Subject
from registrations.rules.tasks import Task
from registrations.services import answers as read
from registrations.services.related_revocations import revoke_class
from ulr_portal.accounts.models import User
from ulr_portal.refusals import Problem, refuse_if_any
from ulr_portal.sheets.findings import Finding, has_errors, in_reading_order
from ulr_portal.trade_dates import today
from ulr_portal.wording import grouped, listed, plain

LETTERS = (DocumentKind.REQUEST_LETTER, DocumentKind.ENGINEER_LETTER)


def _is_ambient(ticket: Ticket) -> bool:
    return "condition" in ticket.answers


def _resources(ticket: Ticket) -> list[Resource]:
    known = ResourceVersion.objects.on(today()).filter(ptid=ticket.answers.get("ptid") or "?")
    return list(read.own_resources(ticket).filter(pk__in=known.values("resource")))


def _pmax(ticket: Ticket) -> Decimal | None:
    resources = _resources(ticket)
    return resources[0].profile_on(today()).pmax if len(resources) == 1 else None


def _flat_limits(ticket: Ticket) -> UpperLimits | None:
    table = read.table_of(ticket, CURVE)
    return flat_limits_of(table) if table and not _is_ambient(ticket) else None


def _registration(ticket: Ticket) -> Registration:
    """What the ticket asks for. An answer that belongs to another class is left out."""
    said = read.answers_of(ticket, QUESTIONS)
    table = read.table_of(ticket, CURVE)
    return Registration(
        limited=said["limited"].replace("NEITHER", ""),
        obligation=said["obligation_mw"],
        daily_mwh=said["daily_mwh"] if said["limited"] == "ELR" else None,
        curve=curve_of(table) if table and _is_ambient(ticket) else (),
        flat=_flat_limits(ticket),
        emergency_hours=said["emergency_hours"] if said["limited"] == "CLR" else None,
        pmax=_pmax(ticket),
    )


def _ptid_faults(ticket: Ticket) -> Iterator[str]:
    ptid = ticket.answers["ptid"]
    resources = _resources(ticket)
    if len(resources) > 1:
        yield f"{listed(resources)} share the PTID {ptid}. Correct that with a GRDT."
    elif not resources:
        yield f"No resource of {ticket.sc_id} has the PTID {ptid}. A GRDT registers it."


def _lacking(ticket: Ticket) -> list[str]:
    said = read.answers_of(ticket, QUESTIONS)
    missing = read.unanswered(ticket, QUESTIONS, *also_needed(said))
    return missing or [*_ptid_faults(ticket), *contradictions(said)]


def table_findings(ticket: Ticket) -> list[Finding]:
    table = read.table_of(ticket, CURVE)
    if table is None:
        return []
    check_shape = check_curve if _is_ambient(ticket) else check_flat_curve
    findings = [*table.findings, *check_shape(table)]
    if table.numbers and not has_errors(findings) and not read.unanswered(ticket, QUESTIONS):
        findings += check_capability(table, _registration(ticket))
    return in_reading_order(findings)


def tasks(ticket: Ticket) -> list[Task]:
    return [
        Task.of("details", "Describe the unit", _lacking(ticket)),
        read.table_task("Give the curves", read.table_of(ticket, CURVE), table_findings(ticket)),
        read.documents_task(ticket, (Need(kind, SOURCE) for kind in LETTERS)),
    ]


def entries(ticket: Ticket) -> list[Entry]:
    found = read.answer_entries(ticket, QUESTIONS, CURVE if _is_ambient(ticket) else None)
    if flat := _flat_limits(ticket):
        limits = f"UOL-N (MW): {plain(flat.uol_n)}; UOL-E (MW): {plain(flat.uol_e)}"
        found.append(Entry(CURVE.name, "Any condition", limits))
    return found


def subjects(ticket: Ticket) -> list[Subject]:
    unit = _registration(ticket)
    classes = []
    if unit.limited:
        classes.append(unit.limited)
    if unit.curve:
        classes.append("ambient-dependent")
    summary = f"{' and '.join(classes)}, with an ICAP obligation of {grouped(unit.obligation)} MW"
    if not unit.curve and not unit.flat:
        summary += ". It gives no UOL-N and UOL-E, so its offers can be checked only in part"
    return [Subject(f"PTID {ticket.answers['ptid']}"[:64], summary)]


def approve(actor: User, ticket: Ticket, decisions: Sequence[Decision], ruling: Ruling) -> None:
    """The request met its tasks when it was sent, and cannot change since. Whose the PTID is can."""
    refuse_if_any([Problem("incomplete", f"Ask the SC: {text}") for text in _ptid_faults(ticket)])
    (resource,) = _resources(ticket)
    said = read.answers_of(ticket, QUESTIONS)
    unit = _registration(ticket)
    limiting_factor = said["limiting_factor"] if unit.limited == "CLR" else None
    classify(
        actor,
        resource,
        decisions[0].effective or today(),
        sc_id=ticket.sc_id,
        ticket_number=ticket.number,
        ptid=said["ptid"],
        limited=unit.limited,
        obligation_mw=unit.obligation,
        daily_mwh=unit.daily_mwh,
        condition=said["condition"] or "",
        curve=[list(map(plain, point)) for point in unit.curve],
        normal_mw=unit.flat.uol_n if unit.flat else None,
        emergency_mw=unit.flat.uol_e if unit.flat else None,
        limiting_factor=limiting_factor or "",
        emergency_hours=unit.emergency_hours,
    )


NYISO_CLASS = TicketKind(
    key="nyiso_class",
    label="NYISO class",
    intro="Register a NYISO resource as capacity limited (CLR), energy limited (ELR) or ambient-dependent.",
    sections={"details": "Request", "table": "Curves", "documents": "Documents"},
    questions=QUESTIONS,
    table=CURVE,
    table_findings=table_findings,
    advice="registrations/curve.html",
    documents=(*LETTERS, DocumentKind.OTHER),
    tasks=tasks,
    entries=entries,
    subjects=subjects,
    approve=approve,
    revoke=revoke_class,
    result="nyiso-classes",
)
