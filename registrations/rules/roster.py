"""A demand response portfolio's roster (guidebook 2.2.2), checked both ways against the plan."""

from collections.abc import Collection, Iterator, Mapping

from ulr_portal.sheets.book import Book
from ulr_portal.sheets.columns import Column, Kind, Layout
from ulr_portal.sheets.findings import Finding, Place, error
from ulr_portal.sheets.tables import read_table

SOURCE = "Guidebook 2.2.2"
NOT_IN_PLAN = error("not-in-plan", SOURCE, "A resource on the roster has no row in the plan")
NOT_IN_ROSTER = error("not-in-roster", SOURCE, "A demand response resource in the plan is not on the roster")

# fmt: off
ROSTER = Layout("Roster", (
    Column("DR_BUYER", "buyer", "Buyer", Kind.TEXT, "Name the load-serving entity that buys the demand response.",
           required=True, aliases=("LSE", "Load Serving Entity"), max_length=200),
    Column("PROGRAM", "programme", "Programme", Kind.TEXT, "Name the programme.",
           required=True, aliases=("Program Name", "Programme Name", "DR Program"), max_length=200),
    Column("CONTRACT", "contract", "Contract Name", Kind.TEXT, "Name the contract.", required=True, max_length=200),
    Column("RES_ID", "res_id", "Resource ID", Kind.ID, "Enter the resource's ID.", required=True),
))
# fmt: on


def read_roster(book: Book) -> tuple[dict[str, list[Place]], int, list[Finding]]:
    """Where each resource stands, the number of rows, and the file's own findings."""
    table = read_table(book, ROSTER)
    places: dict[str, list[Place]] = {}
    for number, row in table.records():
        if row["res_id"]:
            places.setdefault(row["res_id"], []).append(table.place(number, "res_id"))
    return places, len(table.numbers), table.findings


def against_plan(
    places: Mapping[str, list[Place]], planned: Collection[str], demand_response: Collection[str]
) -> Iterator[Finding]:
    for res_id in demand_response:
        if places and res_id not in places:
            yield NOT_IN_ROSTER.at(
                None, f"{res_id} is in the plan, and not on the roster.", "Add a row for it."
            )
    for res_id, cells in places.items():
        for place in cells if res_id not in planned else ():
            yield NOT_IN_PLAN.at(
                Place(*place), f"{res_id} has no row in the plan.", "Add it to the plan, or remove it here."
            )
