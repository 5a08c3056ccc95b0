"""A demand response portfolio's roster (guidebook 2.2.2), checked both ways against the plan."""

from collections.abc import Collection, Iterator, Mapping

from masterfile.rules.grdt_columns import flag
from ulr_portal.sheets.book import Book
from ulr_portal.sheets.columns import Column, Kind, Layout
from ulr_portal.sheets.findings import Finding, Place, error, warning
from ulr_portal.sheets.tables import read_table

SOURCE = "Guidebook 2.2.2"
NOT_IN_PLAN = error("not-in-plan", SOURCE, "A resource on the roster has no row in the plan")
NOT_IN_ROSTER = error("not-in-roster", SOURCE, "A demand response resource in the plan is not on the roster")
NO_WARRANTY_LIMIT = error(
    "no-warranty-limit",
    SOURCE,
    "The warranty is the tighter limit, and the ticket has no limitation on that basis",
)
WARRANTY_UNSTATED = warning(
    "warranty-unstated", SOURCE, "A resource has storage, and the roster does not say which limit is tighter"
)

# fmt: off
ROSTER = Layout("Roster", (
    Column("DR_BUYER", "buyer", "Buyer", Kind.TEXT, "Name the load-serving entity that buys the demand response.",
           required=True, aliases=("LSE", "Load Serving Entity"), max_length=200),
    Column("PROGRAM", "programme", "Programme", Kind.TEXT, "Name the programme.",
           required=True, aliases=("Program Name", "Programme Name", "DR Program"), max_length=200),
    Column("CONTRACT", "contract", "Contract Name", Kind.TEXT, "Name the contract.", required=True, max_length=200),
    Column("RES_ID", "res_id", "Resource ID", Kind.ID, "Enter the resource's ID.", required=True),
    flag("WARRANTY_TIGHTER", "warranty_tighter", "Backed by storage whose warranty is tighter than the program"),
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


def read_warranties(book: Book) -> dict[str, tuple[bool, Place]]:
    """By resource that answers: whether its storage's warranty is the tighter limit, and the cell."""
    table = read_table(book, ROSTER)
    said: dict[str, tuple[bool, Place]] = {}
    for number, row in table.records():
        answer = row["warranty_tighter"]
        if row["res_id"] and (answer == "Y" or (answer == "N" and row["res_id"] not in said)):
            said[row["res_id"]] = (answer == "Y", table.place(number, "warranty_tighter"))
    return said


def against_warranties(
    places: Mapping[str, list[Place]],
    warranties: Mapping[str, tuple[bool, Place]],
    by_warranty: Collection[str],
    with_storage: Collection[str],
) -> Iterator[Finding]:
    """The SC identifies the storage-backed resources whose warranty limits them more than the program."""
    for res_id, cells in places.items():
        if res_id in by_warranty:
            continue
        if res_id in warranties:
            is_tighter, place = warranties[res_id]
            if is_tighter:
                message = f"The warranty of {res_id} is its tighter limit, and no limitation rests on it."
                fix = 'Add the warranty\'s limit to the plan, and give it the basis "Design".'
                yield NO_WARRANTY_LIMIT.at(Place(*place), message, fix)
        elif res_id in with_storage:
            message = f"{res_id} has storage, whose warranty may limit it more than the program does."
            yield WARRANTY_UNSTATED.at(Place(*cells[0]), message, "Answer Y or N under WARRANTY_TIGHTER.")
