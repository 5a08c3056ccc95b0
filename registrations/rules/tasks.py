"""A line of a draft's task list."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Task:
    section: str
    """The ticket's page on which it is done."""
    label: str
    missing: tuple[str, ...] = ()
    """Each says what to do. The ticket can be sent once no task has any."""
    summary: str = ""

    @classmethod
    def of(cls, section: str, label: str, missing: Iterable[str], summary: str = "") -> "Task":
        return cls(section, label, tuple(missing), summary)
