"""Aggregate capability constraints: a new or replacing one, and its end when a member retires."""

from collections.abc import Iterator, Sequence

from masterfile.models import Acc, Resource
from masterfile.records import retirement_days
from masterfile.rules import co_location
from masterfile.rules.co_location import Terms
from masterfile.rules.runback import reach_of
from masterfile.services import accs
from masterfile.services.acc_standing import lineups
from masterfile.services.resources import lock_resources
from registrations.kinds.declaration import TicketKind
from registrations.models import Decision, Ticket
from registrations.rules.acc_evidence import agreements, runback_request
from registrations.rules.acc_request import QUESTIONS
from registrations.rules.case import DocumentKind
from registrations.rules.ruling import Ruling, Subject
from registrations.rules.tasks import Task
from registrations.services import confirmations
from registrations.services.answers import (
    answer_entries,
    answers_of,
    documents_task,
    own_resources,
    unanswered,
)
from registrations.services.related_revocations import revoke_acc, revoke_acc_retirement
from ulr_portal.accounts.models import User
from ulr_portal.refusals import Problem, refuse_if_any
from ulr_portal.sheets.columns import Column, Kind
from ulr_portal.trade_dates import DAY, today, us
from ulr_portal.wording import listed

SECTIONS = {"details": "Request", "documents": "Documents"}
DOCUMENTS = (DocumentKind.INTERCONNECTION, DocumentKind.OTHER)
EVIDENCE = (
    DocumentKind.INTERCONNECTION,
    DocumentKind.GENERATOR_AGREEMENT,
    DocumentKind.LOAD_AGREEMENT,
    DocumentKind.SC_SELECTION_LETTER,
    DocumentKind.RUNBACK,
    DocumentKind.OTHER,
)


def _own_acc(ticket: Ticket, acc_id: str) -> Acc | None:
    return Acc.objects.from_day(today()).filter(acc_id=acc_id, members__in=own_resources(ticket)).first()


def _own_faults(ticket: Ticket, terms: Terms) -> Iterator[Problem]:
    """What the ticket's SC may be told."""
    own = [name for name, sc_id in confirmations.holders(terms).items() if sc_id == ticket.sc_id]
    findings = list(co_location.check_terms(terms, Acc.objects.filter(acc_id=terms.acc_id).exists(), today()))
    findings += (finding for name in own for finding in confirmations.member_findings(terms, name))
    yield from (Problem(finding.code, finding.sentence) for finding in findings if finding.is_error)
    yield from _retiring(own, terms)
    if not own:
        yield Problem("unknown-resource", f"Name at least one resource of {ticket.sc_id}.")
    if terms.replaces and not _own_acc(ticket, terms.replaces):
        yield Problem(
            "unknown-acc", f"{ticket.sc_id} has no resource in a running ACC {terms.replaces}. Check the ID."
        )


def _retiring(res_ids: Sequence[str], terms: Terms) -> Iterator[Problem]:
    for name, day in retirement_days(Resource.objects.filter(res_id__in=res_ids)).items():
        if day <= terms.last_day:
            message = f"{name} is retired from {us(day)}. Leave it out, or end the ACC before that."
            yield Problem("retired", message)


def _unconfirmed(ticket: Ticket, terms: Terms) -> Iterator[Problem]:
    for name, state in confirmations.states(ticket, terms).items():
        if state in ("Waiting", "Declined"):
            words = (
                "has declined"
                if state == "Declined"
                else "has not confirmed. If the ID is right, it has been asked"
            )
            yield Problem(co_location.UNCONFIRMED.code, f"The SC of {name} {words}.")


def _attached(ticket: Ticket) -> set[str]:
    return {document.kind for document in ticket.attached()}


def _missing_evidence(ticket: Ticket, terms: Terms) -> Iterator[str]:
    own = [name for name, sc_id in confirmations.holders(terms).items() if sc_id == ticket.sc_id]
    own_profiles = [profile for lineup in lineups(own, terms.first_day, terms.last_day) for profile in lineup]
    yield from documents_task(ticket, agreements(terms.balancing_area, own_profiles)).missing
    if DocumentKind.RUNBACK in _attached(ticket):
        return
    # Another SC's members count once it has confirmed, so that trying limits cannot find out their size.
    counted = own if any(_unconfirmed(ticket, terms)) else terms.members
    ahead = lineups(counted, terms.first_day, terms.last_day)
    yield from runback_request(reach_of(ahead, terms.min_mw, terms.max_mw))


def tasks(ticket: Ticket) -> list[Task]:
    undescribed = unanswered(ticket, QUESTIONS, "pnode")
    if (terms := confirmations.terms_of(ticket)) is None:
        return [Task.of("details", "Describe the ACC", undescribed)]
    undescribed += [problem.message for problem in _own_faults(ticket, terms)]
    found = [Task.of("details", "Describe the ACC", undescribed, terms.acc_id)]
    if set(confirmations.states(ticket, terms).values()) != {"Own"}:
        waiting = (problem.message for problem in _unconfirmed(ticket, terms))
        found.append(Task.of("details", "Have each SC confirm its resources", waiting))
    found.append(Task.of("documents", "Attach the evidence", _missing_evidence(ticket, terms)))
    return found


def _was_asked_for_evidence(terms: Terms) -> bool:
    """The task list asks for the pnode and the evidence together. A stored ticket may have had neither."""
    return bool(terms.pnode)


def _has_runback(ticket: Ticket, terms: Terms) -> bool | None:
    if DocumentKind.RUNBACK in _attached(ticket):
        return True
    return False if _was_asked_for_evidence(terms) else None


def _has_ineligible_member(terms: Terms) -> bool:
    """Whether a member's latest ACC lost its eligibility."""
    for res_id in terms.members:
        latest = Acc.objects.filter(members__res_id=res_id).order_by("pk").last()
        if latest and latest.ineligible_from:
            return True
    return False


def subjects(ticket: Ticket) -> list[Subject]:
    terms = confirmations.terms_of(ticket)
    assert terms, "it was submitted"
    summary = f"{listed(terms.members)}, from {us(terms.first_day)}"
    objections = []
    replaced = Resource.objects.filter(accs__acc_id=terms.replaces).exclude(res_id__in=terms.members)
    if leaving := listed(replaced):
        summary += f". It ends {terms.replaces}, and leaves out {leaving}"
    if unasked := listed(replaced.exclude(pk__in=own_resources(ticket))):
        objections.append(f"The SC of {unasked} has not been asked about leaving {terms.replaces}.")
    if _has_ineligible_member(terms):
        objections.append("A member's last ACC lost its eligibility (BRQ-116).")
    if _was_asked_for_evidence(terms):
        # A GRDT may have changed a member since the ticket was sent.
        objections += (f"The SC has more to do. {text}" for text in _missing_evidence(ticket, terms))
    else:
        summary += ". It names no pnode, and its agreements and runback scheme were not checked"
    return [Subject(terms.acc_id, summary, tuple(objections), terms.first_day)]


def approve(actor: User, ticket: Ticket, decisions: Sequence[Decision], ruling: Ruling) -> None:
    terms = confirmations.terms_of(ticket)
    assert terms, "it was submitted"
    members = list(Resource.objects.filter(res_id__in=terms.members))
    lock_resources(member.pk for member in members)
    faults = (
        f for member in members for f in confirmations.member_findings(terms, member.res_id) if f.is_error
    )
    problems = [
        *_own_faults(ticket, terms),
        *_unconfirmed(ticket, terms),
        *_retiring(terms.members, terms),
        *(Problem(f.code, f.sentence) for f in faults),
    ]
    refuse_if_any([Problem(p.code, f"Ask the SC: {p.message}") for p in dict.fromkeys(problems)])
    accs.add_acc(actor, terms, members, ticket.number or 0, _has_runback(ticket, terms))


ACC = TicketKind(
    key="acc",
    label="Aggregate capability constraint",
    intro="Co-located resources share the limits of their point of interconnection. They may have different SCs.",
    sections=SECTIONS,
    questions=QUESTIONS,
    after_answers=confirmations.ask,
    advice="registrations/acc_members.html",
    documents=EVIDENCE,
    tasks=tasks,
    entries=lambda ticket: answer_entries(ticket, QUESTIONS),
    subjects=subjects,
    approve=approve,
    revoke=revoke_acc,
    result="accs",
)

RETIRING = (
    Column("ACC_ID", "acc_id", "ACC ID", Kind.ID, required=True),
    Column("RES_ID", "res_id", "Your resource that retires", Kind.ID, required=True),
    Column("LAST_DAY", "last_day", "The ACC's last day", Kind.DATE, "MM/DD/YYYY", required=True),
)


def _retirement_faults(ticket: Ticket) -> Iterator[str]:
    said = answers_of(ticket, RETIRING)
    if missing := unanswered(ticket, RETIRING):
        yield from missing
    elif not (acc := _own_acc(ticket, said["acc_id"])) or not own_resources(ticket).filter(
        res_id=said["res_id"], accs=acc
    ):
        yield f"Name a running ACC, and a resource of {ticket.sc_id} in it."
    elif not today() <= said["last_day"] < acc.last_day:
        yield "Give a last day that is not in the past, and is sooner than the ACC's own."
    elif (
        later := Acc.objects.from_day(said["last_day"] + DAY)
        .filter(members__res_id=said["res_id"], first_day__gt=acc.first_day)
        .first()
    ):
        yield f"{said['res_id']} is also in {later} from {us(later.first_day)}. Replace or end that ACC first."


def retire(actor: User, ticket: Ticket, decisions: Sequence[Decision], ruling: Ruling) -> None:
    refuse_if_any([Problem("incomplete", f"Ask the SC: {text}") for text in _retirement_faults(ticket)])
    said = answers_of(ticket, RETIRING)
    accs.end_acc(actor, Acc.objects.get(acc_id=said["acc_id"]), said["last_day"], f"{said['res_id']} retires")


RETIREMENT = TicketKind(
    key="acc_retirement",
    label="ACC retirement",
    intro="Retiring a member ends its ACC. If the others stay co-located, register an ACC that replaces it instead.",
    sections=SECTIONS,
    questions=RETIRING,
    documents=DOCUMENTS,
    tasks=lambda ticket: [Task.of("details", "Name the ACC and its last day", _retirement_faults(ticket))],
    entries=lambda ticket: answer_entries(ticket, RETIRING),
    subjects=lambda ticket: [
        Subject(ticket.answers["acc_id"], f"its end, as {ticket.answers['res_id']} retires", (), today())
    ],
    approve=retire,
    revoke=revoke_acc_retirement,
    result="accs",
)
