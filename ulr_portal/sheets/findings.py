"""What a check reports, and the rules that report it."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple, Self


class Severity(StrEnum):
    ERROR = "error"
    WARNING = "warning"


class Place(NamedTuple):
    """A cell. Rows count from 1, as on the sheet; columns count from 0."""

    sheet: str
    row: int
    column: int

    @property
    def cell(self) -> str:
        return f"{column_letters(self.column)}{self.row}"

    @classmethod
    def named(cls, sheet: str, cell: str) -> Self:
        match = re.fullmatch(r"([A-Z]{1,3})([1-9][0-9]{0,8})", cell)
        if not match:
            raise ValueError(f"{cell!r} is not a cell such as G5")
        column = 0
        for letter in match[1]:
            column = column * 26 + ord(letter) - 64
        return cls(sheet, int(match[2]), column - 1)


def column_letters(column: int) -> str:
    more, last = divmod(column, 26)
    return (column_letters(more - 1) if more else "") + chr(65 + last)


@dataclass(frozen=True, slots=True)
class Finding:
    code: str
    severity: Severity
    sheet: str | None
    cell: str | None
    message: str
    fix: str
    source: str
    replacement: str | None = None
    """The cell's right content, where there is a single right answer."""

    @property
    def is_error(self) -> bool:
        return self.severity is Severity.ERROR

    @property
    def place(self) -> Place | None:
        return Place.named(self.sheet or "", self.cell) if self.cell else None

    @property
    def sentence(self) -> str:
        return f"{f'{self.sheet}!{self.cell}: ' if self.cell else ''}{self.message} {self.fix}"

    def as_dict(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__slots__}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        return cls(**{**stored, "severity": Severity(stored["severity"])})


@dataclass(frozen=True)
class Rule:
    """A kind of finding. `when` is its line in the rules reference."""

    code: str
    severity: Severity
    source: str
    when: str

    def at(
        self,
        place: Place | None,
        message: str,
        fix: str,
        *,
        replacement: str | None = None,
        severity: Severity | None = None,
    ) -> Finding:
        sheet, cell = (place.sheet, place.cell) if place else (None, None)
        return Finding(
            self.code, severity or self.severity, sheet, cell, message, fix, self.source, replacement
        )


def error(code: str, source: str, when: str) -> Rule:
    return Rule(code, Severity.ERROR, source, when)


def warning(code: str, source: str, when: str) -> Rule:
    return Rule(code, Severity.WARNING, source, when)


def has_errors(findings: Iterable[Finding]) -> bool:
    return any(finding.is_error for finding in findings)


def in_reading_order(findings: Iterable[Finding]) -> list[Finding]:
    """Findings about the whole file first, then each sheet from top left."""
    return sorted(findings, key=lambda finding: finding.place or Place("", 0, 0))


class UnreadableFileError(Exception):
    """Nothing can be read from the file; the finding says why."""

    def __init__(self, finding: Finding) -> None:
        super().__init__(finding.message)
        self.finding = finding
