"""How a template's columns are declared. One declaration drives reading, writing, the API and the docs."""

import dataclasses
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property, lru_cache

from ulr_portal.sheets.findings import Rule


class Kind(Enum):
    ID = auto()
    TEXT = auto()
    CHOICE = auto()
    DATE = auto()
    NUMBER = auto()
    INSTANT = auto()
    """Pacific time, unless it has an offset."""
    GMT = auto()


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    """The header, such as PLAN_END_DT_TM."""
    field: str
    """The name in code and in JSON, such as `end`."""
    label: str
    kind: Kind
    help: str = ""
    required: bool = False
    """Every row needs a value."""
    needed: bool = False
    """The column must be there, although a cell may be blank."""
    aliases: tuple[str, ...] = ()
    choices: tuple[str, ...] = ()
    synonyms: Mapping[str, str] = dataclasses.field(default_factory=dict)
    unknown: Rule | None = None
    """What a value outside the choices breaks."""
    max_length: int = 64

    @cached_property
    def spellings(self) -> dict[str, str]:
        return {
            squash(text): value
            for text, value in ({c: c for c in self.choices} | dict(self.synonyms)).items()
        }


@dataclass(frozen=True, eq=False)
class Layout:
    name: str
    """What users call the table, and the name of its sheet."""
    columns: tuple[Column, ...]
    warn_of_extras: bool = True
    look_alikes: tuple[str, ...] = ()
    """Headings that differ from a column's in punctuation alone, and mean something else."""

    @cached_property
    def needed(self) -> tuple[Column, ...]:
        return tuple(column for column in self.columns if column.required or column.needed)

    @cached_property
    def by_heading(self) -> dict[str, Column]:
        return {squash(text): c for c in self.columns for text in (c.label, c.name, *c.aliases)}

    @cached_property
    def by_field(self) -> dict[str, Column]:
        return {column.field: column for column in self.columns}

    @property
    def header_rows(self) -> list[list[str]]:
        return [[column.label for column in self.columns], [column.name for column in self.columns]]


@lru_cache(maxsize=1024)
def squash(text: str) -> str:
    """A heading or code without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text)).upper()
