"""Compare two revisions of a ticket."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple


class Entry(NamedTuple):
    """One line of what a ticket says."""

    section: str
    item: str
    text: str


class Revised(NamedTuple):
    section: str
    item: str
    before: str | None
    after: str | None


def compare(before: Iterable[Sequence[str]], after: Iterable[Sequence[str]]) -> list[Revised]:
    old, new = (
        {(section, item): text for section, item, text in entries if text} for entries in (before, after)
    )
    return [Revised(*key, old.get(key), new.get(key)) for key in new | old if old.get(key) != new.get(key)]
