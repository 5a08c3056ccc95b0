"""Read the answers and the table of a ticket whose kind declares them."""

from collections.abc import Iterable, Sequence
from typing import Any

from masterfile.models import Assignment, Resource
from masterfile.records import retired_on
from registrations.models import Ticket
from registrations.rules.evidence import Need
from registrations.rules.revisions import Entry
from registrations.rules.tasks import Task
from ulr_portal.sheets.answers import read_answers
from ulr_portal.sheets.book import shown
from ulr_portal.sheets.columns import Column, Layout
from ulr_portal.sheets.findings import Finding
from ulr_portal.sheets.tables import Table, read_table
from ulr_portal.trade_dates import today
from ulr_portal.wording import counted, listed


def answers_of(ticket: Ticket, questions: Iterable[Column]) -> dict[str, Any]:
    return read_answers(questions, ticket.answers, may_be_blank=True)


def unanswered(ticket: Ticket, questions: Iterable[Column], *also: str) -> list[str]:
    """`also` names the optional questions that other answers make necessary."""
    labels = [
        f'"{c.label}"'
        for c in questions
        if (c.required or c.field in also) and not ticket.answers.get(c.field)
    ]
    return [f"Answer {listed(labels)}."] if labels else []


def table_of(ticket: Ticket, layout: Layout) -> Table | None:
    return read_table(ticket.table.book(layout.name), layout) if ticket.table else None


def own_resources(ticket: Ticket) -> Any:
    """Those that the ticket's SC has today, unless they are retired."""
    held = Assignment.objects.on(today()).filter(sc=ticket.sc_id).values("resource")
    return Resource.objects.filter(pk__in=held).exclude(pk__in=retired_on(today()))


def table_task(label: str, table: Table | None, findings: Sequence[Finding]) -> Task:
    if table is None:
        return Task.of("table", label, ["Type the table, or upload it."])
    errors = sum(finding.is_error for finding in findings)
    summary = f"{counted(len(table.numbers), 'row')}, {counted(len(findings), 'warning')}"
    return Task.of("table", label, [f"Correct {counted(errors, 'error')}."] * bool(errors), summary)


def documents_task(ticket: Ticket, needs: Iterable[Need]) -> Task:
    attached = {document.kind for document in ticket.attached()}
    missing = (f"Attach {need.words} ({need.source})." for need in needs if need.kind not in attached)
    return Task.of("documents", "Attach the evidence", missing)


def answer_entries(ticket: Ticket, questions: Sequence[Column], layout: Layout | None = None) -> list[Entry]:
    answers, table = answers_of(ticket, questions), table_of(ticket, layout) if layout else None
    entries = [
        Entry("Request", c.label, shown(answers[c.field])) for c in questions if answers[c.field] is not None
    ]
    if layout and table:
        first, *others = layout.columns
        for _, row in table.records():
            text = "; ".join(f"{c.label}: {shown(row[c.field])}" for c in others if row[c.field] is not None)
            entries.append(Entry(layout.name, f"{first.label} {shown(row[first.field])}", text))
    return entries
