"""A renewal by affidavit: next term's rows, with nothing changed."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

from masterfile.expiry import last_terms, next_terms
from masterfile.rules.renewal import NextTerm, departures, revalued
from masterfile.rules.ulpdt import Limit
from masterfile.services.resources import lock_resources
from masterfile.services.status import Grant
from registrations.kinds import use_limit
from registrations.kinds.declaration import TicketKind
from registrations.models import Decision, Ticket
from registrations.rules.eligibility import assess
from registrations.rules.revisions import Entry
from registrations.rules.ruling import Ruling, Subject
from registrations.rules.tasks import Task
from registrations.rules.use_limit_tasks import plan_task
from registrations.services import affidavits, approvals, plans
from registrations.services.cases import case_of, limits_of
from ulr_portal.accounts.models import User
from ulr_portal.refusals import Problem, refuse_if_any
from ulr_portal.trade_dates import DAY, today, us

Terms = Mapping[str, tuple[int, NextTerm]]


def _terms(ticket: Ticket) -> Terms:
    """By resource ID: its key, and its next term."""
    ending = last_terms(today()).filter(
        resource__in=ticket.limitations.values("resource"), renewer=ticket.sc_id
    )
    terms = list(ending.select_related("resource"))
    upcoming = next_terms(terms)
    return {term.resource.res_id: (term.resource_id, upcoming[term.resource_id]) for term in terms}


def _planned(ticket: Ticket) -> dict[str, list[Limit]]:
    planned = defaultdict(list)
    for limit in limits_of(ticket):
        planned[limit.res_id].append(limit)
    return planned


def _changes(res_id: str, limits: Sequence[Limit], terms: Terms) -> Iterator[str]:
    if res_id not in terms:
        yield f"{res_id} has no status that this SC can renew."
    elif obstacle := terms[res_id][1].obstacle(today()):
        yield f"{res_id}: {obstacle}"
    else:
        yield from departures(terms[res_id][1], limits)


def tasks(ticket: Ticket) -> list[Task]:
    plan, terms, planned = plan_task(case_of(ticket)), _terms(ticket), _planned(ticket)
    changes = (text for res_id, limits in planned.items() for text in _changes(res_id, limits, terms))
    values = (text for res_id, (_, term) in terms.items() for text in revalued(term, planned[res_id]))
    if missing := list(plan.missing or islice(changes, 5)):
        missing += (
            [] if plan.missing else ["Put the plan back as it was, or withdraw this ticket and re-register."]
        )
    signed = affidavits.standing(ticket)
    unsigned = [] if signed else ["Attest by name that nothing has changed."]
    return [
        Task.of(
            "plan",
            "Check next term's rows",
            missing,
            " ".join([f"{plan.summary}.", *noted]) if (noted := list(islice(values, 3))) else plan.summary,
        ),
        Task.of("affidavit", "Sign the affidavit", unsigned, f"Signed by {signed.signer}" if signed else ""),
    ]


def entries(ticket: Ticket) -> list[Entry]:
    signed = affidavits.standing(ticket)
    said = [Entry("Affidavit", f"Signed by {signed.signer}", signed.text)] if signed else []
    return [*use_limit.plan_entries(ticket), *said]


def subjects(ticket: Ticket) -> list[Subject]:
    terms, planned, found = _terms(ticket), _planned(ticket), []
    failures: dict[str, list[str]] = {}
    for assessment in assess(case_of(ticket)):
        failures.setdefault(assessment.claim.key.res_id, []).extend(assessment.failures)
    for res_id, reasons in failures.items():
        summary, fixed_day = "No status to renew", None
        if res_id in terms:
            term = terms[res_id][1]
            fixed_day = term.first_day if term.first_day > today() else None
            since = (
                f"from {us(term.first_day)}"
                if fixed_day
                else f"that lapsed after {us(term.first_day - DAY)}, renewed"
            )
            values = (text.removesuffix(".") for text in islice(revalued(term, planned[res_id]), 3))
            summary = ". ".join([f"Status {since} to {us(term.last_day)}", *values])
        found.append(Subject(res_id, summary, tuple(dict.fromkeys(reasons)), fixed_day))
    return found


def approve(actor: User, ticket: Ticket, decisions: Sequence[Decision], ruling: Ruling) -> None:
    lock_resources(set(ticket.limitations.values_list("resource", flat=True)))
    terms, planned, problems, grants = _terms(ticket), _planned(ticket), [], []
    for decision in decisions:
        res_id, effective = decision.subject, decision.effective or today()
        if change := next(_changes(res_id, planned[res_id], terms), None):
            message = f"The Master File has changed since this was filed. {change} Reject {res_id}."
            problems.append(Problem("not-renewable", message, "decisions"))
            continue
        key, term = terms[res_id]
        registered = {(row.limit.key, row.limit.start): row for row in term.rows}
        rows = [registered[x.key, x.start]._replace(limit=x) for x in planned[res_id]]
        if effective > term.last_day or all(row.limit.end < effective for row in rows):
            message = (
                f"The next term of {res_id} is over by {us(effective)}. Use an earlier day, or reject it."
            )
            problems.append(Problem("all-ended", message, "effective"))
        decision.term_end, decision.follow_up_on = term.last_day, effective
        grants.append(Grant(key, rows, effective, term.last_day))
    refuse_if_any(problems)
    approvals.write_grants(actor, ticket, grants)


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
    recheck=plans.recheck,
)
