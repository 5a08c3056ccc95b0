"""Check a whole ULPDT. Pages, the API, workers and the command line all come through here."""

from collections.abc import Mapping
from dataclasses import dataclass

from masterfile.rules.resource_rules import check_resources
from masterfile.rules.resources import KnownResource
from masterfile.rules.row_rules import Occasion, check_rows
from masterfile.rules.ulpdt import ULPDT, Line, lines_of
from ulr_portal.sheets.book import Book
from ulr_portal.sheets.findings import Finding, has_errors, in_reading_order
from ulr_portal.sheets.tables import read_table


@dataclass(frozen=True)
class Plan:
    lines: list[Line]
    findings: list[Finding]

    @property
    def ok(self) -> bool:
        return not has_errors(self.findings)


def read_plan(book: Book) -> Plan:
    table = read_table(book, ULPDT)
    return Plan(lines_of(table), table.findings)


def check_plan(
    plan: Plan,
    occasion: Occasion,
    resources: Mapping[str, KnownResource] | None = None,
    sc_id: str | None = None,
) -> Plan:
    """The plan with every finding added. Without `resources`, the rules that need them are left out."""
    findings = plan.findings + check_rows(plan.lines, occasion)
    if resources is not None:
        findings += check_resources(plan.lines, resources, occasion.today, sc_id)
    return Plan(plan.lines, in_reading_order(findings))
