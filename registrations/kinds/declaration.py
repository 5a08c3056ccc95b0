from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from registrations.models import Decision, Ticket
from registrations.rules.case import DocumentKind
from registrations.rules.revisions import Entry
from registrations.rules.ruling import Ruling, Subject
from registrations.rules.tasks import Task
from ulr_portal.accounts.models import User
from ulr_portal.sheets.columns import Column, Layout
from ulr_portal.sheets.findings import Finding


@dataclass(frozen=True)
class TicketKind:
    key: str
    label: str
    sections: Mapping[str, str]
    """The ticket's own pages, with their labels."""

    tasks: Callable[[Ticket], list[Task]]
    """Its evidence and its rules. The ticket can be sent once nothing is missing."""
    entries: Callable[[Ticket], list[Entry]]
    """What a revision keeps, beside the title and the documents."""
    subjects: Callable[[Ticket], list[Subject]]
    approve: Callable[[User, Ticket, Sequence[Decision], Ruling], None]
    """Writes what the approved decisions grant, or refuses. It may fill in their `term_end`."""
    documents: Sequence[DocumentKind]
    """The kinds of evidence that its upload form offers."""
    intro: str = ""
    summary: str = "registrations/summaries/answers.html"
    """The template that shows what the ticket asks for."""
    questions: Sequence[Column] = ()
    """They make the section `details`, as a page and a route."""
    after_answers: Callable[[Ticket], None] = lambda ticket: None
    table: Layout | None = None
    """A short table, typed or uploaded. It makes the section `table`."""
    table_findings: Callable[[Ticket], list[Finding]] = lambda ticket: []
    labels: Mapping[str, str] = field(default_factory=dict)
    """Its own words for some transitions."""
    result: str = ""
    """The name of the page that lists what its approval wrote."""
    unused: Callable[[Ticket], set[str]] = lambda ticket: set()
    """The sections that this ticket has no use for, and that get no tab."""
    advice: str = ""
    """A template that tells the SC, under the task list, how the request looks."""
    recheck: Callable[[Ticket], None] = lambda ticket: None
    """Brings stored findings up to date before the ticket is sent."""
    revoke: Callable[[User, Ticket, Sequence[Decision], date], None] | None = None
    """Takes back, from a day on, what these decisions granted."""
