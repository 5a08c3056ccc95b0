"""The moves that the demo's stories are made of."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime, time
from typing import Any

from django.core.files.base import ContentFile

from masterfile.rules.ulpdt import book_of
from registrations.models import Ticket
from registrations.rules.ruling import Ruling
from registrations.services import drafts, plans, workflow
from registrations.tasks import follow_up_approvals
from ulr_portal.accounts.models import User
from ulr_portal.jobs import queue
from ulr_portal.trade_dates import DAY, PACIFIC, add_months, now, pretending, today

Row = tuple[str, str, str, str, date, date, int | None]
"""Resource, configuration, type, granularity, start, end and value."""


def made_up_document(name: str) -> ContentFile:
    text = f"{name}\n\nThis document is made up for the ULR Portal demo. No authority issued it.\n"
    return ContentFile(text.encode(), f"{name} (made up).txt")


def yearly(res_id: str, kind: str, value: int, start: date, config_id: str = "") -> Row:
    return res_id, config_id, kind, "ANNUALLY", start, add_months(start, 12) - DAY, value


def monthly(res_id: str, kind: str, value: int, start: date) -> Row:
    return res_id, "", kind, "MONTHLY", start, add_months(start, 12) - DAY, value


@dataclass(frozen=True)
class Stage:
    users: dict[str, User]
    today: date

    @property
    def coordinator(self) -> User:
        return self.users["coordinator"]

    @property
    def reviewer(self) -> User:
        return self.users["reviewer"]

    def month(self, months: int) -> date:
        return add_months(self.today, months)

    @contextmanager
    def on(self, day: date | int) -> Iterator[None]:
        """Act on a past day, or a number of days ago, and let the background work catch up."""
        day = self.today - day * DAY if isinstance(day, int) else day
        with pretending(min(now(), datetime.combine(day, time(10), PACIFIC))):
            yield
            follow_up_approvals(today=today())
            queue.drain()

    def pass_to(self, day: date) -> None:
        with self.on(day):
            queue.drain()

    def draft(
        self,
        title: str,
        rows: list[Row],
        *,
        by: str = "coordinator",
        documents: tuple[str, ...] = ("air_permit",),
        statements: dict[str, Any] | None = None,
        **answers: Any,
    ) -> Ticket:
        actor = self.users[by]
        answers = {"dynamic": False, "basis": "air_permit", **answers}
        said: dict[str, Any] = {
            "reason": "A made-up document caps the unit's use.",
            "intermittent": False,
        } | (statements or {})
        ticket = drafts.open_ticket(actor, title=title, **said)
        self.plan(ticket, rows)
        plans.answer_limitations(actor, ticket, None, **answers)
        for kind in documents:
            drafts.attach(
                actor, ticket, made_up_document(kind.replace("_", " ").capitalize()), kind, "page 4"
            )
        queue.drain()
        return ticket

    def plan(self, ticket: Ticket, rows: list[Row]) -> None:
        cited = f"CIDI ticket {ticket.number} made-up document, page 4"
        plans.set_plan(
            ticket.created_by, ticket, book_of([ticket.sc_id, *row, None, None, cited] for row in rows)
        )
        queue.drain()

    def submit(self, ticket: Ticket) -> Ticket:
        workflow.act(ticket.created_by, ticket, "submit")
        return ticket

    def review(self, ticket: Ticket, action: str = "", note: str = "") -> Ticket:
        workflow.act(self.reviewer, self.submit(ticket), "take")
        if action:
            workflow.act(self.reviewer, ticket, action, note=note)
        return ticket

    def approve(self, ticket: Ticket, **terms: Any) -> Ticket:
        workflow.act(self.reviewer, self.review(ticket), "approve", ruling=Ruling(**terms))
        return ticket
