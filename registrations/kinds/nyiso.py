"""A NYISO resource's class: capacity limited, energy limited, ambient-dependent, or the last with either."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from masterfile.models import Resource, ResourceVersion
from masterfile.rules.grdt_columns import BAD_CHOICE, flag
from masterfile.rules.nyiso import CURVE, ELR_HOURS, SOURCE, check_curve, curve_of
from masterfile.services.nyiso import classify
from registrations.kinds.declaration import TicketKind
from registrations.models import Decision, Ticket
from registrations.rules.case import DocumentKind
from registrations.rules.evidence import Need
from registrations.rules.ruling import Ruling, Subject
from registrations.rules.tasks import Task
from registrations.services import answers as read
from ulr_portal.accounts.models import User
from ulr_portal.refusals import Problem, refuse_if_any
from ulr_portal.sheets.columns import Column, Kind
from ulr_portal.sheets.findings import Finding, in_reading_order
from ulr_portal.trade_dates import today
from ulr_portal.wording import grouped, listed, plain

LETTERS = (DocumentKind.REQUEST_LETTER, DocumentKind.ENGINEER_LETTER)

# fmt: off
QUESTIONS = (
    Column("PTID", "ptid", "PTID", Kind.ID, "The resource's point identifier.", required=True),
    Column("LIMITED", "limited", "Capacity or energy limited", Kind.CHOICE, "NEITHER is for ambient alone.",
           required=True, choices=("CLR", "ELR", "NEITHER"), unknown=BAD_CHOICE),
    Column("OBLIGATION_MW", "obligation_mw", "ICAP obligation (MW)", Kind.NUMBER, required=True),
    Column("CONDITION", "condition", "Ambient condition that its output depends on", Kind.TEXT,
           'With its unit, as in "Air temperature (°F)". Blank if there is none.', max_length=100),
    Column("MEASURES", "measures", "CLR: how it goes from UOL-N to UOL-E", Kind.TEXT, "With any time limit.",
           max_length=4000),
    replace(flag("TEMPERATURE_ALONE", "temperature_alone", "CLR: does the rise come from temperature alone?"), help=""),
    Column("ENERGY_LIMIT", "energy_limit", "ELR: what limits its energy", Kind.TEXT, max_length=4000),
    Column("DAILY_MWH", "daily_mwh", "ELR: daily energy limit (MWh)", Kind.NUMBER),
    Column("HOURS", "hours", "ELR: consecutive hours at its obligation", Kind.NUMBER),
    Column("CONTACT", "contact", "Contact", Kind.TEXT, "Name, address, phone and email.", required=True,
           max_length=1000),
)
# fmt: on
NEEDED_BY = {
    "CLR": ("measures", "temperature_alone"),
    "ELR": ("energy_limit", "daily_mwh", "hours"),
    "NEITHER": ("condition",),
}


def _resources(ticket: Ticket) -> list[Resource]:
    known = ResourceVersion.objects.on(today()).filter(ptid=ticket.answers.get("ptid") or "?")
    return list(read.own_resources(ticket).filter(pk__in=known.values("resource")))


def _resource(ticket: Ticket) -> Resource | None:
    return next(iter(_resources(ticket)), None)


def _lacking(ticket: Ticket) -> Iterator[str]:
    said = read.answers_of(ticket, QUESTIONS)
    if missing := read.unanswered(ticket, QUESTIONS, *NEEDED_BY.get(said["limited"], ())):
        yield from missing
        return
    if len(resources := _resources(ticket)) > 1:
        yield f"{listed(resources)} share the PTID {said['ptid']}. Correct that with a GRDT."
    elif not resources:
        yield f"No resource of {ticket.sc_id} has the PTID {said['ptid']}. A GRDT registers it."
    if said["obligation_mw"] <= 0:
        yield "Give an ICAP obligation above zero."
    if said["limited"] == "CLR" and said["temperature_alone"] == "Y":
        yield "Temperature alone makes no CLR. Choose NEITHER, and give the curve."
    if said["limited"] == "ELR" and not ELR_HOURS <= said["hours"] < 24:
        yield f"An ELR holds its obligation for at least {ELR_HOURS} consecutive hours, and not for all 24."
    elif said["limited"] == "ELR" and said["daily_mwh"] < (least := said["hours"] * said["obligation_mw"]):
        yield f"Those hours at the obligation take {grouped(least)} MWh. The daily energy limit cannot be less."


def table_findings(ticket: Ticket) -> list[Finding]:
    table = read.table_of(ticket, CURVE)
    return in_reading_order([*table.findings, *check_curve(table)]) if table else []


def tasks(ticket: Ticket) -> list[Task]:
    curve = read.table_task("Give the curves", read.table_of(ticket, CURVE), table_findings(ticket))
    return [
        Task.of("details", "Describe the unit", _lacking(ticket)),
        *[curve] * ("condition" in ticket.answers),
        read.documents_task(ticket, (Need(kind, SOURCE) for kind in LETTERS)),
    ]


def subjects(ticket: Ticket) -> list[Subject]:
    classes = [
        ticket.answers["limited"].replace("NEITHER", ""),
        "ambient-dependent" * ("condition" in ticket.answers),
    ]
    return [Subject(f"PTID {ticket.answers['ptid']}"[:64], " and ".join(filter(None, classes)))]


def approve(actor: User, ticket: Ticket, decisions: Sequence[Decision], ruling: Ruling) -> None:
    refuse_if_any(
        [Problem("incomplete", f"Ask the SC: {text}") for task in tasks(ticket) for text in task.missing]
    )
    said, resource, table = (
        read.answers_of(ticket, QUESTIONS),
        _resource(ticket),
        read.table_of(ticket, CURVE),
    )
    assert resource, "the tasks are done"
    classify(
        actor,
        resource,
        decisions[0].effective or today(),
        sc_id=ticket.sc_id,
        ticket_number=ticket.number,
        ptid=said["ptid"],
        limited=said["limited"].replace("NEITHER", ""),
        obligation_mw=said["obligation_mw"],
        daily_mwh=said["daily_mwh"] if said["limited"] == "ELR" else None,
        condition=said["condition"] or "",
        curve=[list(map(plain, point)) for point in curve_of(table)] if table and said["condition"] else [],
    )


NYISO_CLASS = TicketKind(
    key="nyiso_class",
    label="NYISO class",
    intro="Register a NYISO resource as capacity limited (CLR), energy limited (ELR) or ambient-dependent.",
    sections={"details": "Request", "table": "Curves", "documents": "Documents"},
    unused=lambda ticket: set() if "condition" in ticket.answers else {"table"},
    questions=QUESTIONS,
    table=CURVE,
    table_findings=table_findings,
    advice="registrations/curve.html",
    documents=(*LETTERS, DocumentKind.OTHER),
    tasks=tasks,
    entries=lambda ticket: read.answer_entries(
        ticket, QUESTIONS, CURVE if "condition" in ticket.answers else None
    ),
    subjects=subjects,
    approve=approve,
    result="nyiso-classes",
)
