"""Match a batch against what was approved and what is on file, and say what would change."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

from masterfile.rules import codes
from masterfile.rules.checking import Plan
from masterfile.rules.doc_names import names_another_document, says_dynamic
from masterfile.rules.ulpdt import Limit, LimitKey, Line, as_text, cited_ticket, citing
from ulr_portal.sheets.codes import REQUIRED
from ulr_portal.sheets.findings import Finding, in_reading_order
from ulr_portal.trade_dates import FOREVER, us
from ulr_portal.wording import grouped, listed, plain, quoted

NEW_TICKET = "open a new ticket with the evidence"


class Approved(NamedTuple):
    id: int
    limit: Limit
    ticket: int
    dynamic: bool
    effective: date
    last_day: date = FOREVER
    """Set once a later approval supersedes this one, or it is revoked or ended."""
    term_end: date = FOREVER

    @property
    def is_superseded(self) -> bool:
        """Before its plan starts, so that it never holds."""
        return self.last_day < self.limit.start

    @property
    def holds_until(self) -> date:
        """The last day on which its row can be in force. One that starts after its term waits for a renewal."""
        last_day = min(self.limit.end, self.last_day)
        return last_day if self.term_end < self.limit.start else min(last_day, self.term_end)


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
    update_day: date | None = None
    approvals: tuple[Approved, ...] = ()
    """An update holds under each approval that lists its row, as a renewal does with a row that outlasts a term."""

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
    update_day: date = FOREVER
    """The day on which a dynamic value takes effect, unless its row leaves force before that."""


def is_tenfold(before: Decimal | None, after: Decimal | None) -> bool:
    if not before or not after:
        return False
    return max(before, after) >= 10 * min(before, after)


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
    for line in _approved_apart(plan, register, errors):
        errors[line.number].remove(codes.OVERLAP.code)
        excused.add((codes.OVERLAP.code, line.at("start").cell))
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
            added += _cautions(line, outcome)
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


def _approved_apart(plan: Plan, register: Register, errors: Mapping[int, set[str]]) -> Iterator[Line]:
    """Overlapping rows that two tickets approved, as in an export. The newer has the days that they share."""
    overlapping = [line for line in plan.lines if codes.OVERLAP.code in errors.get(line.number, ())]
    if not overlapping:
        return
    repeats = Counter((line.key, line.start, line.end) for line in plan.lines)
    for line in overlapping:
        if line.key and repeats[line.key, line.start, line.end] == 1:
            candidates = register.approved.get(line.key, ())
            if any(approved.limit.days == (line.start, line.end) for approved in candidates):
                yield line


def _match_row(line: Line, limit: Limit, register: Register, sent: Submission) -> Difference | list[Finding]:
    key = limit.key
    candidates = register.approved.get(key, ())
    alike = [a for a in candidates if a.limit.start == limit.start and a.limit.end == limit.end]
    approved = _approval_of(limit, alike)
    if limit.res_id not in register.flagged:
        return [_flag_is_not_set(line, limit, approved, sent.today)]
    if approved is None:
        return [_not_registered(line, limit, [a for a in candidates if not a.is_superseded])]
    if approved.term_end < sent.today:
        message = f"The term of {key} has ended, though the resource has other limitations."
        return [codes.FLAG_NOT_EFFECTIVE.at(line.at("use_limit_type"), message, "Renew it first.")]
    if len(alike) > 1 and any(a.is_superseded and a.ticket == cited_ticket(limit.doc_name) for a in alike):
        limit = limit._replace(doc_name=citing(limit.doc_name, approved.ticket))
    if limit != approved.limit and (faults := list(_departures(line, limit, approved))):
        return faults
    difference = _difference(line.number, limit, approved, register.filed.get(key, ()), sent.today)
    if not difference.is_update:
        return difference
    if not sent.justification.strip():
        message = f"This changes a dynamic value to {limit.words}."
        fix = "Send the batch again with a justification."
        return [codes.JUSTIFICATION_REQUIRED.at(line.at("limitation"), message, fix)]
    return _dated(difference, alike, sent)


def _approval_of(limit: Limit, alike: Sequence[Approved]) -> Approved | None:
    """Of those with the row's dates: the one on the ticket that it cites, or else the newest."""
    found = None
    for approved in alike:
        if not approved.is_superseded:
            if approved.ticket == cited_ticket(limit.doc_name):
                return approved
            found = approved
    return found


def _flag_is_not_set(line: Line, limit: Limit, approved: Approved | None, today: date) -> Finding:
    if approved and approved.effective > today:
        message = f"The approval of {limit.res_id} takes effect on {us(approved.effective)}."
        fix = "Upload the plan on or after that day."
    else:
        message = f"The USE_LIMIT flag of {limit.res_id} is N today."
        fix = "Upload the plan once a ticket for this resource is approved and effective."
    return codes.FLAG_NOT_EFFECTIVE.at(line.at("res_id"), message, fix)


def _dated(update: Difference, alike: Sequence[Approved], sent: Submission) -> Difference:
    """An update takes effect on its usual day, and on its row's last day at the latest."""
    standing = [a for a in alike if a.dynamic and not a.is_superseded and a.term_end >= sent.today]
    day = min(sent.update_day, max(approved.holds_until for approved in standing))
    approvals = sorted((a for a in standing if a.holds_until >= day), key=lambda a: a.effective)
    return update._replace(update_day=day, approvals=tuple(approvals))


def _cautions(line: Line, difference: Difference) -> Iterator[Finding]:
    limit = difference.limit
    approved = difference.approved
    if difference.is_update and difference.previous and is_tenfold(difference.previous, limit.limitation):
        message = (
            f"This changes the value tenfold or more: from {grouped(difference.previous)} to {limit.words}."
        )
        fix = "Check the figure and its unit. If it is wrong, cancel the update or send the right value."
        yield codes.LARGE_CHANGE.at(line.at("limitation"), message, fix)
    if approved and approved.term_end < limit.start and difference.change is not Change.UNCHANGED:
        message = f"The term of {limit.key} ends on {us(approved.term_end)}, before this row starts."
        yield codes.BEYOND_TERM.at(
            line.at("start"), message, "Renew the limitation, so that the row comes into force."
        )


def _not_registered(line: Line, limit: Limit, candidates: Sequence[Approved]) -> Finding:
    if not candidates:
        message = f"No ticket has approved {limit.key}, or its approval was revoked or ended."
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
    elif names_another_document(limit.doc_name, approved.limit.doc_name):
        message = (
            f"This names another document than the approved one, {quoted(approved.limit.doc_name, 120)}."
        )
        fix = f"Restore the name. If the document has changed, {NEW_TICKET}."
        yield codes.NOT_REGISTERED.at(line.at("doc_name"), message, fix)
    elif says_dynamic(limit.doc_name) not in (None, approved.dynamic, says_dynamic(approved.limit.doc_name)):
        message = f"This limitation was approved as {'dynamic' if approved.dynamic else 'fixed'}."
        yield codes.NOT_REGISTERED.at(line.at("doc_name"), message, f"Correct the name, or {NEW_TICKET}.")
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
    """DOC_NAME has been checked apart, and the SC follows the resource."""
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
