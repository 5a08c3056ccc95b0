"""A resource adequacy use plan: proposed, perhaps revised on the ISO's suggestions, then final."""

from collections.abc import Iterator, Sequence

from masterfile.adequacy import limits_for_year
from masterfile.models import Resource, UsePlan
from masterfile.rules.resources import ResourceKind
from masterfile.rules.ulpdt import as_text
from masterfile.rules.use_plans import USE_PLAN as TABLE
from masterfile.rules.use_plans import check_use_plan, starting_rows
from masterfile.services.use_plans import file_plan
from registrations.kinds.declaration import TicketKind
from registrations.models import Decision, Ticket
from registrations.rules.case import DocumentKind
from registrations.rules.ruling import Ruling, Subject
from registrations.rules.tasks import Task
from registrations.services.answers import answer_entries, own_resources, table_of, table_task, unanswered
from registrations.services.related_revocations import revoke_use_plan
from ulr_portal.accounts.models import User
from ulr_portal.files.services import store_template
from ulr_portal.refusals import Problem, refuse_if_any
from ulr_portal.sheets.answers import typed_book
from ulr_portal.sheets.columns import Column, Kind
from ulr_portal.sheets.findings import Finding, in_reading_order
from ulr_portal.trade_dates import today, trade_date

STARTED = "Filled in from the registered limits"
COPIED = "Filled in from the final plan, which this one will replace"
QUESTIONS = (
    Column(
        "RES_ID", "res_id", "Resource ID", Kind.ID, "A use-limited resource adequacy resource.", required=True
    ),
    Column("YEAR", "year", "Compliance year", Kind.NUMBER, "Usually next year.", required=True),
    Column(
        "DESCRIPTION",
        "description",
        "How it will be used",
        Kind.TEXT,
        "An RDRR gives this in place of the months.",
        max_length=4000,
    ),
)


def _subject(ticket: Ticket) -> tuple[Resource, int] | None:
    resource = own_resources(ticket).filter(res_id=ticket.answers.get("res_id", "")).first()
    opened, year = trade_date(ticket.created_at).year, ticket.answers.get("year")
    return (
        (resource, int(year))
        if resource and year in map(str, range(opened, max(opened, today().year) + 2))
        else None
    )


def _is_rdrr(ticket: Ticket) -> bool:
    found = _subject(ticket)
    return found is not None and found[0].profile_on(today()).kind == ResourceKind.RDRR


def _lacking(ticket: Ticket) -> Iterator[str]:
    if missing := unanswered(ticket, QUESTIONS, *["description"] * _is_rdrr(ticket)):
        yield from missing
    elif not (found := _subject(ticket)):
        yield f"Name a resource of {ticket.sc_id}, and this year or the next."
    elif not found[0].terms.from_day(today()).exists():
        yield f"{found[0]} is not use-limited. Register its limits first."
    elif found[0].profile_on(today()).is_ra is False:
        yield f"{found[0]} is no resource adequacy resource, so it needs no use plan."


def table_findings(ticket: Ticket) -> list[Finding]:
    table, found = table_of(ticket, TABLE), _subject(ticket)
    if not (table and found) or _is_rdrr(ticket):
        return table.findings if table else []
    profile, limits = found[0].profile_on(today()), limits_for_year(*found)
    return in_reading_order([*table.findings, *check_use_plan(table, profile, limits, found[1])])


def start_the_table(ticket: Ticket) -> None:
    """From the year's final plan, or else the registered limits. A table that the SC has saved is left alone."""
    if (
        (found := _subject(ticket))
        and (ticket.table is None or ticket.table.name in (STARTED, COPIED))
        and not _is_rdrr(ticket)
    ):
        resource, year = found
        final = UsePlan.objects.filter(resource=resource, year=year, sc=ticket.sc_id, superseded=False)
        copied = [
            [as_text(getattr(row, name)) or "" for name in TABLE.by_field]
            for plan in final
            for row in plan.current_months()
        ]
        rows = copied or starting_rows(resource.profile_on(today()), limits_for_year(resource, year), year)
        ticket.table = store_template(typed_book(TABLE, rows), COPIED if copied else STARTED)


def tasks(ticket: Ticket) -> list[Task]:
    months = table_task("Plan each month", table_of(ticket, TABLE), table_findings(ticket))
    if months.missing and ticket.table and ticket.table.name == STARTED:
        months = Task.of(
            "table", "Plan each month", ["Enter the energy and the run-hours that the limits leave open."]
        )
    return [
        Task.of("details", "Name the resource and the year", _lacking(ticket)),
        *[months] * (not _is_rdrr(ticket)),
    ]


def subjects(ticket: Ticket) -> list[Subject]:
    objections = tuple(
        finding.message for finding in table_findings(ticket) if finding.code == "exceeds-limit"
    )
    return [
        Subject(
            ticket.answers["res_id"], f"the {ticket.answers['year']} use plan, as final", objections, today()
        )
    ]


def approve(actor: User, ticket: Ticket, decisions: Sequence[Decision], ruling: Ruling) -> None:
    refuse_if_any(
        [Problem("incomplete", f"Ask the SC: {text}") for task in tasks(ticket) for text in task.missing]
    )
    found, table = _subject(ticket), None if _is_rdrr(ticket) else table_of(ticket, TABLE)
    assert found, "the tasks are done"
    facts = {"year": found[1], "sc_id": ticket.sc_id, "ticket_number": ticket.number}
    months = [row for _, row in table.records()] if table else []
    file_plan(actor, found[0], months, description=ticket.answers.get("description", ""), **facts)


USE_PLAN = TicketKind(
    key="use_plan",
    label="Use plan",
    intro="A use-limited resource adequacy resource proposes its use for a year. The ISO may suggest revisions.",
    sections={"details": "Request", "table": "Months", "documents": "Documents"},
    unused=lambda ticket: {"table"} if _is_rdrr(ticket) else set(),
    questions=QUESTIONS,
    after_answers=start_the_table,
    table=TABLE,
    table_findings=table_findings,
    documents=(DocumentKind.OTHER,),
    labels={"ask": "Suggest revisions", "resubmit": "Submit the final plan", "approve": "Accept as final"},
    tasks=tasks,
    entries=lambda ticket: answer_entries(ticket, QUESTIONS, TABLE),
    subjects=subjects,
    approve=approve,
    revoke=revoke_use_plan,
    result="use-plans",
)
