"""Match a batch against what was approved and what is on file, and say what would change."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

from masterfile.rules import codes
from masterfile.rules.checking import Plan
from masterfile.rules.ulpdt import Limit, LimitKey, Line, as_text, cited_ticket, citing
from ulr_portal.sheets.codes import REQUIRED
from ulr_portal.sheets.findings import Finding, in_reading_order
from ulr_portal.trade_dates import FOREVER, us
from ulr_portal.wording import grouped, listed, plain

NEW_TICKET = "open a new ticket with the evidence"


class Approved(NamedTuple):
    id: int
    limit: Limit
    ticket: int
    dynamic: bool
    effective: date
    last_day: date = FOREVER
    """Set once a later approval supersedes this one."""


class Filed(NamedTuple):
    """A plan row that holds today or will later."""

    id: int
    limit: Limit
    authorisation_id: int
    first_day: date
    last_day: date


@dataclass(frozen=True)
class Register:
    """The part of the Master File that a batch is judged against."""

    flagged: frozenset[str]
    """The resources whose USE_LIMIT flag is Y today."""
    approved: Mapping[LimitKey, Sequence[Approved]]
    filed: Mapping[LimitKey, Sequence[Filed]]


class Change(StrEnum):
    ADDED = "added"
    CHANGED = "changed"
    UNCHANGED = "unchanged"
    WAITING = "waiting"


class Difference(NamedTuple):
    row: int
    change: Change
    limit: Limit
    approved: Approved | None = None
    replaces: tuple[Filed, ...] = ()
    is_update: bool = False
    """A dynamic value that no reviewer has seen, which waits five business days."""

    @property
    def previous(self) -> Decimal | None:
        if self.replaces:
            return self.replaces[-1].limit.limitation
        return self.approved.limit.limitation if self.approved else None

    @property
    def values(self) -> list[str | None]:
        return [as_text(self.previous), as_text(self.limit.limitation)]


@dataclass(frozen=True)
class Submission:
    comment: str
    justification: str
    today: date


def match_batch(
    plan: Plan, register: Register, submission: Submission
) -> tuple[list[Difference], list[Finding]]:
    """The differences and the final findings of a plan that `check_plan` has checked."""
    errors: dict[int, set[str]] = {}
    for finding in plan.findings:
        if finding.is_error and finding.place:
            errors.setdefault(finding.place.row, set()).add(finding.code)
    differences: list[Difference] = []
    added: list[Finding] = []
    sound: set[str] = set()
    excused: set[tuple[str, str]] = set()
    for line in plan.lines:
        faults = errors.get(line.number, sound)
        limit = line.limit
        if limit is None or (faults and faults - {codes.ENDED.code, codes.NO_TICKET_REFERENCE.code}):
            continue
        if (ticket := cited_ticket(limit.doc_name)) and (
            cited := citing(limit.doc_name, ticket)
        ) != limit.doc_name:
            limit = limit._replace(doc_name=cited)
        if codes.ENDED.code in faults:
            if any(_same(limit, filed.limit) for filed in register.filed.get(limit.key, ())):
                excused.add((codes.ENDED.code, line.at("end").cell))
                differences.append(Difference(line.number, Change.UNCHANGED, limit))
            continue
        outcome = _match_row(line, limit, register, submission)
        if isinstance(outcome, Difference):
            differences.append(outcome)
        else:
            added += outcome
            if limit.limitation is None:
                excused.add((codes.BLANK_LIMITATION.code, line.at("limitation").cell))
    kept = [finding for finding in plan.findings if (finding.code, finding.cell) not in excused]
    citations = {
        d.row: citing(d.limit.doc_name, d.approved.ticket)
        for d in differences
        if d.approved and codes.NO_TICKET_REFERENCE.code in errors.get(d.row, ())
    }
    kept = [
        replace(f, replacement=citations.get(f.place.row))
        if f.code == codes.NO_TICKET_REFERENCE.code and f.place
        else f
        for f in kept
    ]
    return differences, in_reading_order([*kept, *added, *_comment_names_tickets(plan, register, submission)])


def _match_row(line: Line, limit: Limit, register: Register, sent: Submission) -> Difference | list[Finding]:
    key = limit.key
    approved = _approval_of(limit, candidates := register.approved.get(key, ()))
    if approved and approved.effective > sent.today:
        message = f"The approval of {limit.res_id} takes effect on {us(approved.effective)}."
        return [
            codes.FLAG_NOT_EFFECTIVE.at(line.at("res_id"), message, "Upload the plan on or after that day.")
        ]
    if limit.res_id not in register.flagged:
        message = f"The USE_LIMIT flag of {limit.res_id} is N today."
        fix = "Upload the plan once a ticket for this resource is approved and effective."
        return [codes.FLAG_NOT_EFFECTIVE.at(line.at("res_id"), message, fix)]
    if approved is None:
        return [_not_registered(line, limit, candidates)]
    if limit != approved.limit and (faults := list(_departures(line, limit, approved))):
        return faults
    difference = _difference(line.number, limit, approved, register.filed.get(key, ()), sent.today)
    if difference.is_update and not sent.justification.strip():
        message = f"This changes a dynamic value to {limit.words}."
        fix = "Send the batch again with a justification."
        return [codes.JUSTIFICATION_REQUIRED.at(line.at("limitation"), message, fix)]
    return difference


def _approval_of(limit: Limit, candidates: Sequence[Approved]) -> Approved | None:
    """Of those with the row's dates: the one on the ticket that it cites, or else the newest."""
    found, start = None, limit.start
    for approved in candidates:
        if approved.limit.start == start and approved.limit.end == limit.end:
            if approved.ticket == cited_ticket(limit.doc_name):
                return approved
            found = approved
    return found


def _not_registered(line: Line, limit: Limit, candidates: Sequence[Approved]) -> Finding:
    if not candidates:
        message = f"No ticket has approved {limit.key}."
        return codes.NOT_REGISTERED.at(
            line.at("use_limit_type"), message, f"Correct the row, or {NEW_TICKET}."
        )
    spans = listed((f"{us(a.limit.start)} to {us(a.limit.end)}" for a in candidates), most=3)
    field = "end" if any(a.limit.start == limit.start for a in candidates) else "start"
    message = f"{limit.key} is approved for {spans}, not for these dates."
    return codes.NOT_REGISTERED.at(line.at(field), message, f"Use the approved dates, or {NEW_TICKET}.")


def _departures(line: Line, limit: Limit, approved: Approved) -> Iterator[Finding]:
    """Guidebook B.1: only a dynamic value may differ from what was approved."""
    if (ticket := cited_ticket(limit.doc_name)) not in (None, approved.ticket):
        message = f"This row was approved on ticket {approved.ticket}, not {ticket}."
        right = citing(limit.doc_name, approved.ticket)
        yield codes.NOT_REGISTERED.at(line.at("doc_name"), message, "Cite that ticket.", replacement=right)
    for field in ("min_use_limit", "max_use_limit"):
        if (capacity := getattr(approved.limit, field)) != getattr(limit, field):
            was = "a blank" if capacity is None else f"{grouped(capacity)} MW"
            message = f"This capacity level was approved as {was}."
            yield codes.NOT_REGISTERED.at(line.at(field), message, f"Restore it, or {NEW_TICKET}.")
    if not approved.dynamic and (value := approved.limit.limitation) and limit.limitation != value:
        rule = REQUIRED if limit.limitation is None else codes.FIXED_VALUE_CHANGED
        message = f"This limitation is fixed at {approved.limit.words}."
        yield rule.at(line.at("limitation"), message, f"Use {plain(value)}, or {NEW_TICKET}.")


def _difference(
    row: int, limit: Limit, approved: Approved, filed: Sequence[Filed], today: date
) -> Difference:
    if limit.limitation is None:
        return Difference(row, Change.WAITING, limit, approved)
    if not filed:
        return Difference(
            row, Change.ADDED, limit, approved, (), limit.limitation != approved.limit.limitation
        )
    own = [f for f in filed if f.authorisation_id == approved.id]
    # The newest value counts, even while it waits to take effect: sending a file twice changes nothing.
    if own and _same(limit, max(own, key=lambda f: f.first_day).limit):
        return Difference(row, Change.UNCHANGED, limit, approved)
    older = [f for f in filed if f.authorisation_id < approved.id and f.limit.overlaps(limit)]
    replaces = (*(f for f in older if f.last_day >= max(today, limit.start)), *own)
    is_update = bool(own) or limit.limitation != approved.limit.limitation
    return Difference(row, Change.CHANGED if replaces else Change.ADDED, limit, approved, replaces, is_update)


def _same(new: Limit, old: Limit) -> bool:
    """The wording of DOC_NAME is free, and the SC follows the resource."""
    return new._replace(sc_id=old.sc_id, doc_name=old.doc_name) == old


def _comment_names_tickets(plan: Plan, register: Register, sent: Submission) -> Iterator[Finding]:
    """Guidebook 2.3: the batch comment carries the ticket number."""
    named = {int(digits) for digits in re.findall(r"[0-9]{1,18}", sent.comment)}
    approving = {a.ticket for candidates in register.approved.values() for a in candidates}
    cited = {cited_ticket(line.doc_name or "") for line in plan.lines} & approving
    if missing := sorted(filter(None, cited - named)):
        message = f"The batch comment does not name ticket {listed(missing)}."
        fix = f'Send the batch again with "CIDI ticket {listed(missing)}" in the comment.'
        yield codes.TICKET_NOT_IN_COMMENT.at(None, message, fix)
    elif plan.lines and not named:
        message = "The batch comment names no ticket."
        yield codes.TICKET_NOT_IN_COMMENT.at(
            None, message, "Put the approved ticket's number in the comment."
        )
