"""A ticket's life. This one table drives the buttons, the rights, the API's actions and the docs."""

from dataclasses import dataclass
from enum import StrEnum

COORDINATOR, REVIEWER = "coordinator", "reviewer"
DISPUTE = "The SC may take a rejection to dispute resolution under the ISO's tariff."


class State(StrEnum):
    DRAFT = "draft"
    SUBMITTED = "submitted"
    IN_REVIEW = "in_review"
    NEEDS_INFORMATION = "needs_information"
    IN_CONSULTATION = "in_consultation"
    APPROVED = "approved"
    REJECTED = "rejected"
    WITHDRAWN = "withdrawn"
    REVOKED = "revoked"

    @property
    def label(self) -> str:
        return self.value.replace("_", " ").capitalize()


WITH_SC = (State.DRAFT, State.NEEDS_INFORMATION)
"""The SC may edit the ticket."""
WITH_ISO = (State.SUBMITTED, State.IN_REVIEW, State.IN_CONSULTATION)
"""The review clock runs."""
OPEN = (*WITH_SC, *WITH_ISO)


@dataclass(frozen=True)
class Transition:
    name: str
    label: str
    sources: tuple[State, ...]
    target: State
    role: str
    done: str
    """How history and notices tell of it, after "Ticket 10000001"."""
    note: str = ""
    """What the note must say. Empty when a note is optional."""

    @property
    def sends(self) -> bool:
        """The ticket must be complete, and becomes a revision."""
        return self.role == COORDINATOR and self.target in WITH_ISO

    @property
    def decides(self) -> bool:
        return self.target in (State.APPROVED, State.REJECTED)

    @property
    def revokes(self) -> bool:
        """The ticket reaches the target only once none of its approvals is left."""
        return self.target is State.REVOKED


# fmt: off
TRANSITIONS = {transition.name: transition for transition in (
    Transition("submit", "Submit", (State.DRAFT,), State.SUBMITTED, COORDINATOR, "was submitted"),
    Transition("take", "Start the review", (State.SUBMITTED,), State.IN_REVIEW, REVIEWER, "is in review"),
    Transition("approve", "Approve", (State.IN_REVIEW,), State.APPROVED, REVIEWER, "was approved"),
    Transition("ask", "Ask for information", (State.IN_REVIEW,), State.NEEDS_INFORMATION, REVIEWER,
               "needs information", note="Your question"),
    Transition("resubmit", "Answer and resubmit", (State.NEEDS_INFORMATION,), State.IN_REVIEW, COORDINATOR,
               "was resubmitted", note="Your answer"),
    Transition("consult", "Start a consultation", (State.IN_REVIEW,), State.IN_CONSULTATION, REVIEWER,
               "is in consultation", note="What the consultation must settle"),
    Transition("report", "Give the report", (State.IN_CONSULTATION,), State.IN_REVIEW, REVIEWER,
               "has its consultation report", note="The written report"),
    Transition("reject", "Reject", (State.IN_REVIEW,), State.REJECTED, REVIEWER, "was rejected",
               note="The reason for rejecting"),
    Transition("withdraw", "Withdraw", OPEN, State.WITHDRAWN, COORDINATOR, "was withdrawn"),
    Transition("revoke", "Revoke the approval", (State.APPROVED, State.REVOKED), State.REVOKED, REVIEWER,
               "was revoked", note="The reason for revoking"),
)}
# fmt: on


def transitions_from(state: str, role: str) -> list[Transition]:
    return [t for t in TRANSITIONS.values() if state in t.sources and t.role == role]
