"""CAISO's generating capability list (OASIS report ATL_GEN_CAP_LST)."""

from dataclasses import dataclass
from typing import Any

from masterfile.rules.grdt_columns import DUPLICATE_ROW
from masterfile.rules.resources import ResourceKind, fuel_name
from ulr_portal.sheets.book import Book
from ulr_portal.sheets.codes import NOTE_ROW
from ulr_portal.sheets.columns import Column, Kind, Layout
from ulr_portal.sheets.findings import Finding, in_reading_order
from ulr_portal.sheets.tables import read_table

TOTALS = {"TOTAL", "TOTALS", "GRAND TOTAL", "SUM"}
CAPABILITY_LIST = Layout(
    "capability list",
    (
        Column("RESOURCE_ID", "res_id", "Resource ID", Kind.ID, "Enter the resource's ID.", required=True),
        Column("PARENT_RESOURCE_ID", "parent", "Parent Resource ID", Kind.ID, needed=True),
        Column("GEN_UNIT_NAME", "name", "Generating Unit Name", Kind.TEXT, max_length=200),
        Column("NET_DEPENDABLE_CAPACITY", "pmax", "Net Dependable Capacity", Kind.NUMBER, needed=True),
        Column("UNIT_TYPE", "unit_type", "Unit Type", Kind.ID),
        Column("ENERGY_SOURCE", "fuel", "Energy Source", Kind.ID),
    ),
    warn_of_extras=False,
)


@dataclass(frozen=True)
class CapabilityList:
    resources: dict[str, dict[str, Any]]
    """By ID, the `Profile` fields that the list gives. It has no SC, PMin or start-up time."""
    child_units: int
    findings: list[Finding]


def read_capability_list(book: Book) -> CapabilityList:
    table = read_table(book, CAPABILITY_LIST)
    resources: dict[str, dict[str, Any]] = {}
    findings, children = list(table.findings), 0
    for number, row in table.records():
        if number in table.faulty:
            continue
        if row["res_id"].rstrip(":") in TOTALS:
            message = "This row is a total, and is no resource."
            findings.append(NOTE_ROW.at(table.place(number, "res_id"), message, "You can delete it."))
        elif row["parent"] not in (None, row["res_id"]):
            children += 1
        elif resources.setdefault(row["res_id"], _known_fields(row)) != _known_fields(row):
            message = f"{row['res_id']} is listed above with other values."
            findings.append(
                DUPLICATE_ROW.at(table.place(number, "res_id"), message, "Remove one of the rows.")
            )
    return CapabilityList(resources, children, in_reading_order(findings))


def _known_fields(row: dict[str, Any]) -> dict[str, Any]:
    fields = {"name": row["name"], "pmax": row["pmax"], "fuel": fuel_name(row["fuel"]) or None}
    if row["fuel"] == "LESR":
        fields["kind"] = ResourceKind.LESR
    elif row["unit_type"] == "PUMP":
        fields["kind"] = ResourceKind.PARTICIPATING_LOAD
    elif row["unit_type"] == "PUMPED STORAGE":
        fields |= {"has_storage": True, "pumped_storage": True}
    return {name: value for name, value in fields.items() if value is not None}
