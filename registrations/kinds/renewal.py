"""A renewal by affidavit: each limitation's next term, with nothing changed."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import islice

from masterfile.expiry import following_terms, renewable_terms
from masterfile.rules.renewal import GrantedRow, NextTerm, departures, revalued, seen_by
from masterfile.rules.spans import Span
from masterfile.rules.ulpdt import Limit, LimitKey
from masterfile.services import concerns, implied_starts
from masterfile.services.resources import lock_resources
from masterfile.services.status import Grant, carry_loaded_rows
from registrations.kinds import use_limit
from registrations.kinds.declaration import TicketKind
from registrations.models import Decision, Ticket
from registrations.rules.eligibility import assess
from registrations.rules.revisions import Entry
from registrations.rules.ruling import Ruling, Subject
from registrations.rules.start_limits import msg_cases
from registrations.rules.tasks import Task
from registrations.rules.use_limit_tasks import plan_task
from registrations.services import affidavits, approvals, evidence, plans
from registrations.services.cases import case_of, limits_of
from registrations.services.revocations import revoke_use_limits
from ulr_portal.accounts.models import User
from ulr_portal.refusals import Problem, refuse_if_any
from ulr_portal.trade_dates import DAY, today, us
from ulr_portal.wording import listed

Terms = dict[LimitKey, NextTerm]


@dataclass
class Request:
    """What the ticket asks for one resource, beside what could be renewed."""

    res_id: str
    resource_id: int = 0
    planned: dict[LimitKey, list[Limit]] = field(default_factory=dict)
    renewable: Terms = field(default_factory=dict)

    @property
    def terms(self) -> Terms:
        """A plan may leave a whole limitation out. That one is not renewed."""
        return {key: term for key, term in self.renewable.items() if key in self.planned}

    def changes(self) -> Iterator[str]:
        """Why an affidavit will not do."""
        if not self.renewable:
            yield f"{self.res_id} has no status that this SC can renew."
            return
        for key, term in (self.terms or self.renewable).items():
            if obstacle := term.obstacle(today()):
                yield f"{key}: {obstacle}"
            else:
                yield from departures(term, self.planned.get(key, ()))
        for key in self.planned:
            if key not in self.renewable:
                yield f"{key} has no term that this SC can renew."

    def notes(self) -> Iterator[str]:
        """What both sides should know."""
        for key, term in self.renewable.items():
            if key in self.planned:
                yield from revalued(term, self.planned[key])
            elif term.first_day > today():
                yield f"{key} is not on this ticket. Its term ends on {us(term.first_day - DAY)}."


def _requests(ticket: Ticket) -> dict[str, Request]:
    """By resource ID."""
    requests: dict[str, Request] = {}
    for limit in limits_of(ticket):
        request = requests.setdefault(limit.res_id, Request(limit.res_id))
        request.planned.setdefault(limit.key, []).append(limit)
    ending = renewable_terms(today()).filter(
        resource__in=ticket.limitations.values("resource"), renewer=ticket.sc_id
    )
    terms = [term for term in ending.select_related("resource") if term.resource.res_id in requests]
    following = following_terms(terms)
    for term in terms:
        request = requests[term.resource.res_id]
        request.resource_id = term.resource_id
        request.renewable[term.key] = seen_by(ticket.sc_id, following[term.key])
    return requests


def tasks(ticket: Ticket) -> list[Task]:
    plan = plan_task(case_of(ticket))
    requests = _requests(ticket).values()
    missing = list(plan.missing)
    if not missing:
        missing += islice((text for request in requests for text in request.changes()), 5)
        if missing:
            missing.append("Put the plan back as it was, or withdraw this ticket and re-register.")
    notes = list(islice((text for request in requests for text in request.notes()), 3))
    summary = " ".join([f"{plan.summary}.", *notes]) if notes else plan.summary
    signed = affidavits.standing(ticket)
    unsigned = [] if signed else ["Attest by name that nothing has changed."]
    return [
        Task.of("plan", "Check next term's rows", missing, summary),
        Task.of("affidavit", "Sign the affidavit", unsigned, f"Signed by {signed.signer}" if signed else ""),
    ]


def entries(ticket: Ticket) -> list[Entry]:
    signed = affidavits.standing(ticket)
    said = [Entry("Affidavit", f"Signed by {signed.signer}", signed.text)] if signed else []
    return [*use_limit.plan_entries(ticket), *said]


def subjects(ticket: Ticket) -> list[Subject]:
    requests = _requests(ticket)
    case = case_of(ticket)
    failures: dict[str, list[str]] = {}
    for assessment in assess(case):
        failures.setdefault(assessment.claim.key.res_id, []).extend(assessment.failures)
    clashing = {msg.profile.res_id for msg in msg_cases(case) if msg.must_become_other}
    found = []
    for res_id, reasons in failures.items():
        request = requests.get(res_id, Request(res_id))
        first_days = [term.first_day for term in request.terms.values()]
        in_time = bool(first_days) and min(first_days) > today()
        if res_id in clashing and not in_time:
            reasons.append("Its start limits cannot be modelled together with those in force.")
        fixed_day = min(first_days) if in_time else None
        found.append(Subject(res_id, _summary(request), tuple(dict.fromkeys(reasons)), fixed_day))
    return found


def _summary(request: Request) -> str:
    names = defaultdict(list)
    for key, term in request.terms.items():
        names[term.days].append(key.name)
    parts = []
    for days, alike in sorted(names.items()):
        if days.first > today():
            parts.append(f"{listed(alike)} from {days}")
        else:
            parts.append(f"{listed(alike)}, which lapsed after {us(days.first - DAY)}, to {us(days.last)}")
    notes = [text.removesuffix(".") for text in islice(request.notes(), 3)]
    return ". ".join([*parts, *notes]) if parts else "No status to renew"


def approve(actor: User, ticket: Ticket, decisions: Sequence[Decision], ruling: Ruling) -> None:
    lock_resources(set(ticket.limitations.values_list("resource", flat=True)))
    requests = _requests(ticket)
    problems = []
    grants = []
    for decision in decisions:
        request = requests[decision.subject]
        if change := next(request.changes(), None):
            message = f"The Master File has changed since this was filed. {change} Reject {request.res_id}."
            problems.append(Problem("not-renewable", message, "decisions"))
            continue
        grant = _grant(request, decision.effective or today())
        for key, term in grant.terms.items():
            if term.is_empty or all(limit.end < term.first for limit in request.planned[key]):
                message = (
                    f"The next term of {key} is over by {us(term.first)}. Use an earlier day, or reject it."
                )
                problems.append(Problem("all-ended", message, "effective"))
        decision.effective = grant.effective
        decision.follow_up_on = grant.effective
        decision.term_end = grant.last_day
        grants.append(grant)
    refuse_if_any(problems)
    approvals.write_grants(actor, ticket, grants)
    carry_loaded_rows(ticket.number or 0)
    implied_starts.renew(actor, ticket.number or 0)
    concerns.raise_for_terms([grant.resource_id for grant in grants], today())


def _grant(request: Request, effective: date) -> Grant:
    """A term that is renewed in time follows the old one. One that has lapsed takes effect like any approval."""
    rows: list[GrantedRow] = []
    terms = {}
    for key, term in request.terms.items():
        first_day = term.first_day if term.first_day > today() else effective
        terms[key] = Span(first_day, term.last_day)
        registered = {row.limit.start: row for row in term.rows}
        rows += [registered[limit.start]._replace(limit=limit) for limit in request.planned[key]]
    first_day = min(term.first for term in terms.values())
    last_day = max(term.last for term in terms.values())
    return Grant(request.resource_id, rows, first_day, last_day, terms=terms)


def recheck(ticket: Ticket) -> None:
    plans.recheck(ticket)
    evidence.carry_over(ticket)


RENEWAL = TicketKind(
    key="renewal",
    label="Renewal",
    sections={"plan": "Plan", "affidavit": "Affidavit", "documents": "Documents"},
    summary="registrations/summaries/renewal.html",
    documents=use_limit.NEW.documents,
    tasks=tasks,
    entries=entries,
    subjects=subjects,
    approve=approve,
    revoke=revoke_use_limits,
    recheck=recheck,
)
