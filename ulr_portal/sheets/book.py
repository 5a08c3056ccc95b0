"""A file's cells, at the coordinates that the user sees."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any, Self

from ulr_portal.sheets.findings import Place
from ulr_portal.trade_dates import us
from ulr_portal.wording import plain


@dataclass(frozen=True)
class Unreadable:
    """A cell that is not blank and has no value: an error, or a formula with no saved result."""

    shown: str


ERROR_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
"""How the binary formats store an error."""

Cell = Any
"""Text, a number, a date, a time or `Unreadable`. A blank cell is the empty string."""


@dataclass(frozen=True)
class Sheet:
    name: str
    rows: list[list[Cell]]
    delimiter: str = ""
    """Set when the sheet came from a text file."""
    epoch_1904: bool = False
    file: str = ""
    """Set when several files are read together."""

    def cell(self, row: int, column: int) -> Cell:
        cells = self.rows[row - 1] if row <= len(self.rows) else []
        return cells[column] if column < len(cells) else ""


@dataclass(frozen=True)
class Book:
    sheets: tuple[Sheet, ...]

    def edited(self, changes: Mapping[Place, Cell]) -> Self:
        """A copy with some cells replaced. Sheets grow to reach them."""
        rows = {sheet.name: list(sheet.rows) for sheet in self.sheets}
        for (name, row, column), value in changes.items():
            lines = rows[name]
            lines.extend([] for _ in range(row - len(lines)))
            line = lines[row - 1] + [""] * (column + 1 - len(lines[row - 1]))
            line[column] = value
            lines[row - 1] = line
        return replace(self, sheets=tuple(replace(sheet, rows=rows[sheet.name]) for sheet in self.sheets))

    def dump(self) -> bytes:
        """The stored form of rows that were typed or edited in the portal."""
        sheets = [vars(sheet) for sheet in self.sheets]
        return json.dumps({"version": 1, "sheets": sheets}, default=_tag).encode()

    @classmethod
    def load(cls, data: bytes) -> Self:
        return cls(tuple(Sheet(**sheet) for sheet in json.loads(data, object_hook=_untag)["sheets"]))


def shown(cell: Cell) -> str:
    """A cell as a spreadsheet would display it."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, Decimal):
        return plain(cell)
    if isinstance(cell, datetime) and cell.time() != time():
        return f"{us(cell)} {cell:%H:%M:%S}"
    if isinstance(cell, date):
        return us(cell)
    if isinstance(cell, Unreadable):
        return cell.shown
    return "" if cell is None else str(cell)


def _tag(cell: Cell) -> Any:
    if isinstance(cell, Unreadable):
        return {"unreadable": cell.shown}
    if isinstance(cell, date):
        return {"date": cell.isoformat()}
    return shown(cell)


def _untag(value: dict[str, Any]) -> Any:
    if "unreadable" in value:
        return Unreadable(value["unreadable"])
    return datetime.fromisoformat(value["date"]) if "date" in value else value
