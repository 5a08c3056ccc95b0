"""A reviewer's decision, resource by resource."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from ulr_portal.refusals import Problem
from ulr_portal.trade_dates import us
from ulr_portal.wording import listed


@dataclass(frozen=True)
class Subject:
    """Something that a ticket asks a decision on: mostly a resource."""

    id: str
    summary: str = ""
    objections: tuple[str, ...] = ()
    """Approving against any of these needs a recorded reason."""
    fixed_day: date | None = None
    """Set when the request itself decides the effective date, as a renewal in time does."""


@dataclass(frozen=True)
class Verdict:
    approved: bool = True
    reason: str = ""
    effective: date | None = None


@dataclass(frozen=True)
class Ruling:
    """Every subject is approved from `effective`, unless `verdicts` says otherwise."""

    effective: date | None = None
    early_reason: str = ""
    overrule_reason: str = ""
    to_plan_end: bool | None = None
    """Left open, a term runs into a second year if the ticket states that its documents cover it."""
    verdicts: Mapping[str, Verdict] = field(default_factory=dict)

    def on(self, subject: Subject, usual_day: date) -> Verdict:
        verdict = self.verdicts.get(subject.id, Verdict())
        if not verdict.approved:
            return Verdict(False, verdict.reason.strip())
        if subject.fixed_day:
            return Verdict(True, verdict.reason.strip(), subject.fixed_day)
        effective = verdict.effective or self.effective or usual_day
        return Verdict(
            True, (verdict.reason or (self.early_reason if effective < usual_day else "")).strip(), effective
        )


@dataclass(frozen=True)
class Revocation:
    effective: date | None = None
    """The first day without the approval. Today, if none is given."""
    subjects: Sequence[str] | None = None
    """All that the ticket approved, if none are named."""

    def day(self, today: date) -> date:
        return self.effective or today


def faults_of(ruling: Ruling, subjects: Sequence[Subject], today: date, usual_day: date) -> Iterator[Problem]:
    verdicts = {subject.id: ruling.on(subject, usual_day) for subject in subjects}
    if unknown := ruling.verdicts.keys() - verdicts.keys():
        yield Problem(
            "not-on-ticket", f"{listed(sorted(unknown))} is not on this ticket. Leave it out.", "decisions"
        )
    if not any(verdict.approved for verdict in verdicts.values()):
        yield Problem(
            "nothing-approved", "Nothing is left to approve. Reject the ticket instead.", "decisions"
        )
    if bare := [name for name, verdict in verdicts.items() if not verdict.approved and not verdict.reason]:
        yield Problem("required", f"Give the reason for rejecting {listed(bare)}.", "rejection_reason")
    contested = [subject.id for subject in subjects if subject.objections and verdicts[subject.id].approved]
    if contested and not ruling.overrule_reason.strip():
        message = f"Give your reason for approving {listed(contested, most=5)} against the assessment."
        yield Problem("required", message, "overrule_reason")
    chosen = (verdicts[subject.id] for subject in subjects if not subject.fixed_day)
    days = [(verdict.effective, verdict.reason) for verdict in chosen if verdict.effective]
    if any(day < today for day, _ in days):
        yield Problem(
            "in-the-past", f"An approval cannot be backdated. Use {us(today)} or later.", "effective"
        )
    elif any(day < usual_day and not reason for day, reason in days):
        yield Problem(
            "required", f"Give the reason for taking effect before {us(usual_day)}.", "early_reason"
        )
