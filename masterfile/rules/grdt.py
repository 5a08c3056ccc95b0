"""Read a GRDT into one entry for each resource."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from masterfile.rules import codes
from masterfile.rules import grdt_columns as columns
from masterfile.rules.capability_list import CAPABILITY_LIST
from masterfile.rules.grdt_columns import MSG_CONFIG, RESOURCE, STARTUP, TABS, TRANSITION
from masterfile.rules.resources import Config, Profile, ResourceKind, Startup, fuel_name
from masterfile.rules.ulpdt import ULPDT
from ulr_portal.sheets.book import Book, Sheet
from ulr_portal.sheets.codes import MISSING_COLUMN
from ulr_portal.sheets.columns import Kind, Layout, squash
from ulr_portal.sheets.findings import Finding, Place
from ulr_portal.sheets.headers import fits, header_on
from ulr_portal.sheets.tables import Table, read_table
from ulr_portal.wording import grouped, listed, quoted

OFFLINE = "OFFLINE"
MOST = 1_000_000


@dataclass(frozen=True)
class Record:
    """A row of one tab. `values` has only the columns that the tab has, and no faulty cell."""

    table: Table
    number: int
    values: dict[str, Any]

    def at(self, name: str) -> Place:
        return self.table.place(self.number, name)


@dataclass
class Entry:
    """What the file says of one resource. A tab that says nothing of it is absent from `tabs`."""

    res_id: str
    first: Record
    tabs: dict[Layout, list[Record]] = field(default_factory=dict)

    @property
    def given(self) -> dict[str, Any]:
        return self.tabs[RESOURCE][0].values if RESOURCE in self.tabs else {}

    def applied_to(self, old: Profile) -> Profile:
        """A tab or a column that the file leaves out changes nothing. A blank cell means "not known"."""
        changes = {name: value for name, value in self.given.items() if hasattr(old, name)}
        changes |= {
            name: ""
            for name, value in changes.items()
            if value is None and isinstance(getattr(old, name), str)
        }
        if "fuel" in changes:
            changes["fuel"] = fuel_name(changes["fuel"])
        if MSG_CONFIG in self.tabs:
            changes["configs"] = tuple(_config(record, old) for record in self.tabs[MSG_CONFIG])
        if STARTUP in self.tabs:
            changes["startups"] = tuple(_startup(n, record) for n, record in enumerate(self.tabs[STARTUP], 1))
        if TRANSITION in self.tabs:
            pairs = ((r.values["source"], r.values["target"]) for r in self.tabs[TRANSITION])
            changes["transitions"] = tuple(pair for pair in pairs if OFFLINE not in pair)
        is_msg = self.given.get("is_msg")
        if is_msg or (is_msg is None and (changes.get("configs") or old.kind == ResourceKind.MSG)):
            changes["kind"] = ResourceKind.MSG
        else:
            unstated = ResourceKind.GENERATOR if old.kind == ResourceKind.MSG else old.kind
            changes["kind"] = (changes.get("kind") or unstated).lower()
        return replace(old, **changes)


@dataclass(frozen=True)
class Grdt:
    entries: dict[str, Entry]
    findings: list[Finding]
    row_count: int = 0

    def profiles(self) -> dict[str, Profile]:
        return {res_id: entry.applied_to(Profile(res_id)) for res_id, entry in self.entries.items()}


def tabs_of(book: Book) -> dict[Layout, Sheet]:
    """Tabs are known by name. A file with one sheet, such as a CSV file, is known by its header."""
    if any(
        fits(header_on(sheet, other), other) for sheet in book.sheets for other in (ULPDT, CAPABILITY_LIST)
    ):
        return {}
    named = {
        layout: sheet for sheet in book.sheets for layout in TABS if squash(sheet.name) == squash(layout.name)
    }
    if named or len(book.sheets) != 1:
        return named
    for layout in reversed(TABS):
        header = header_on(book.sheets[0], layout)
        own = header.positions.keys() - {"res_id", "sc_id"} if header else ()
        if fits(header, layout) and own:
            return {layout: book.sheets[0]}
    return {}


def read_grdt(book: Book) -> Grdt:
    sheets = tabs_of(book)
    if not sheets:
        fix = f"Check that it is the right file. A GRDT has the tabs {listed(tab.name for tab in TABS)}."
        return Grdt({}, [MISSING_COLUMN.at(None, "This file has no GRDT tab.", fix)])
    findings = [
        columns.IGNORED_TAB.at(
            None, f"The tab {quoted(sheet.name)} is ignored.", "Nothing, if it is not meant to be read."
        )
        for sheet in book.sheets
        if not any(sheet is used for used in sheets.values())
    ]
    entries: dict[str, Entry] = {}
    rows = 0
    for layout in (tab for tab in TABS if tab in sheets):
        may_be_empty = layout is not RESOURCE and len(sheets) > 1
        if may_be_empty and not any(map(any, sheets[layout].rows)):
            continue
        table = read_table(Book((sheets[layout],)), layout, may_be_empty=may_be_empty)
        findings += table.findings
        rows += len(table.numbers)
        for entry in entries.values() if RESOURCE in sheets and table.header else ():
            entry.tabs[layout] = []
        for record in _records(table, findings):
            res_id = record.values["res_id"]
            if res_id in entries or layout is RESOURCE or RESOURCE not in sheets:
                entries.setdefault(res_id, Entry(res_id, record)).tabs.setdefault(layout, []).append(record)
            elif entries:
                message = f"{res_id} is not on the RESOURCE tab."
                findings.append(
                    codes.UNKNOWN_RESOURCE.at(
                        record.at("res_id"), message, "Add it there, or correct the ID."
                    )
                )
    return Grdt(entries, findings, rows)


def _records(table: Table, findings: list[Finding]) -> Iterator[Record]:
    layout = table.layout
    for number, row in table.records():
        assert table.header, "a table with rows has a header"
        values = {
            name: row[name] for name in table.header.positions if name not in table.faulty.get(number, ())
        }
        record = Record(table, number, values)
        for name, value in list(values.items()):
            column = layout.by_field[name]
            if column.choices == ("Y", "N") and value:
                values[name] = value == "Y"
            elif column.kind is Kind.NUMBER and value is not None:
                whole = name in columns.WHOLE
                if (value < 0 and name not in columns.MAY_BE_NEGATIVE) or (
                    whole and (value % 1 or value > MOST)
                ):
                    fix = f"Use a whole number from 0 to {MOST:,}." if whole else "Use zero or more."
                    findings.append(
                        columns.BAD_VALUE.at(record.at(name), f"{column.name} is {grouped(value)}.", fix)
                    )
                    del values[name]
                elif whole:
                    values[name] = int(value)
        if all(column.field in values for column in layout.columns if column.required):
            yield record


def _config(record: Record, old: Profile) -> Config:
    given = {name: value for name, value in record.values.items() if name != "res_id"}
    return replace(old.config(given["config_id"]) or Config(given["config_id"]), **given)


def _startup(position: int, record: Record) -> Startup:
    given = record.values
    segment = position if given.get("segment") is None else given["segment"]
    return Startup(given["minutes"], given.get("config_id") or "", segment, given.get("cost"))
