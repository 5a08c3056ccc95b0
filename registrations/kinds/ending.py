"""An SC's request to end a limitation, or a resource's whole status."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from masterfile.models import LimitTerm
from masterfile.rules.grdt_columns import BAD_CHOICE
from masterfile.rules.ulpdt import ULPDT, LimitKey
from masterfile.services.endings import end_limitations
from masterfile.services.resources import lock_resources
from registrations.kinds.declaration import TicketKind
from registrations.models import Decision, Ticket
from registrations.rules.case import DocumentKind
from registrations.rules.ruling import Ruling, Subject
from registrations.rules.tasks import Task
from registrations.services.answers import answer_entries, answers_of, own_resources, unanswered
from registrations.services.revocations import revoke_use_limits
from ulr_portal.accounts.models import User
from ulr_portal.refusals import Problem, refuse_if_any
from ulr_portal.sheets.columns import Column, Kind
from ulr_portal.trade_dates import DAY, today, us
from ulr_portal.wording import listed

ONE_LIMITATION = "LIMITATION"
WHOLE_STATUS = "STATUS"
FOR_ONE = "Only to end one limitation."


def _limitation_question(field: str, help_text: str) -> Column:
    return replace(ULPDT.by_field[field], required=False, help=help_text)


QUESTIONS = (
    Column("RES_ID", "res_id", "Resource ID", Kind.ID, required=True),
    Column(
        "ENDS",
        "ends",
        "What ends",
        Kind.CHOICE,
        "Choose LIMITATION for the one that you name below, or STATUS for all of them.",
        required=True,
        choices=(ONE_LIMITATION, WHOLE_STATUS),
        unknown=BAD_CHOICE,
    ),
    _limitation_question("use_limit_type", FOR_ONE),
    _limitation_question("granularity", FOR_ONE),
    _limitation_question("config_id", "Only if the limitation is on one configuration."),
    Column("LAST_DAY", "last_day", "Last day in force", Kind.DATE, "MM/DD/YYYY", required=True),
    Column("REASON", "reason", "Why it ends", Kind.TEXT, required=True, max_length=2000),
)


def _named(said: dict[str, Any]) -> list[LimitKey]:
    """Empty for the whole status."""
    if said["ends"] == WHOLE_STATUS:
        return []
    return [LimitKey(said["res_id"], said["config_id"] or "", said["use_limit_type"], said["granularity"])]


def _last_day(said: dict[str, Any]) -> date:
    """A day that passes during the review cannot be kept, as the past does not change."""
    last_day: date = max(said["last_day"], today() - DAY)
    return last_day


def _running(ticket: Ticket, res_id: str, day: date) -> list[LimitKey]:
    terms = LimitTerm.objects.from_day(day).filter(
        resource__in=own_resources(ticket), resource__res_id=res_id
    )
    return list(dict.fromkeys(term.key for term in terms.select_related("resource")))


def _faults(ticket: Ticket) -> Iterator[str]:
    said = answers_of(ticket, QUESTIONS)
    also = ("use_limit_type", "granularity") if said["ends"] == ONE_LIMITATION else ()
    if missing := unanswered(ticket, QUESTIONS, *also):
        yield from missing
        return
    res_id = said["res_id"]
    running = _running(ticket, res_id, _last_day(said))
    names_one = said["use_limit_type"] or said["granularity"] or said["config_id"]
    if not running:
        yield f"Name a resource of {ticket.sc_id} that is still use-limited on {us(_last_day(said))}."
    elif said["ends"] == WHOLE_STATUS and names_one:
        yield "To end the whole status, leave the limitation blank. To end that one only, choose LIMITATION."
    elif not set(_named(said)) <= set(running):
        yield f"{res_id} has no such limitation on that day. It has {listed(key.name for key in running)}."


def tasks(ticket: Ticket) -> list[Task]:
    missing = list(_faults(ticket))
    if not missing and answers_of(ticket, QUESTIONS)["last_day"] < today():
        missing.append(f"The past stays as it was. Give {us(today())} or a later day.")
    return [Task.of("details", "Say what ends, when and why", missing)]


def subjects(ticket: Ticket) -> list[Subject]:
    said = answers_of(ticket, QUESTIONS)
    last_day = _last_day(said)
    ending = _named(said)
    running = _running(ticket, said["res_id"], last_day + DAY)
    staying = [key.name for key in running if ending and key not in ending]
    what = listed(key.name for key in ending) or "every limitation"
    outcome = f"The USE_LIMIT flag stays Y for {listed(staying)}" if staying else "The USE_LIMIT flag turns N"
    return [Subject(said["res_id"], f"the end of {what} after {us(last_day)}. {outcome}", (), last_day + DAY)]


def approve(actor: User, ticket: Ticket, decisions: Sequence[Decision], ruling: Ruling) -> None:
    said = answers_of(ticket, QUESTIONS)
    resources = list(own_resources(ticket).filter(res_id=said["res_id"]))
    lock_resources(resource.pk for resource in resources)
    refuse_if_any([Problem("incomplete", f"Ask the SC: {text}") for text in _faults(ticket)])
    end_limitations(actor, ticket.number or 0, resources[0], _named(said), _last_day(said))


ENDING = TicketKind(
    key="ending",
    label="End of a limitation or status",
    intro="The limits leave force after the last day, and so does any renewal that is approved already.",
    sections={"details": "Request", "documents": "Documents"},
    questions=QUESTIONS,
    documents=(DocumentKind.AIR_PERMIT, DocumentKind.REGULATION, DocumentKind.DESIGN, DocumentKind.OTHER),
    tasks=tasks,
    entries=lambda ticket: answer_entries(ticket, QUESTIONS),
    subjects=subjects,
    approve=approve,
    revoke=revoke_use_limits,
    result="limits",
)
