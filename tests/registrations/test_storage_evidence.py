"""Guidebook 2.2.2 and 2.2.3: demand response that is backed by storage, and a warranty's pages."""

import pytest
from django.core.files.base import ContentFile

from registrations.services import drafts, plans, rosters
from registrations.services.cases import roster_of
from tests.registrations.stories import missing
from tests.world import row, spots, unit
from ulr_portal.sheets.writing import write_csv

PROGRAM = {"basis": "demand_response", "documents": ("programme", "contract")}


def set_roster(world, ticket, answer):
    rows = [
        ["DR_BUYER", "PROGRAM", "CONTRACT", "RES_ID", "WARRANTY_TIGHTER"],
        ["B", "P", "C", "LOAD", answer],
    ]
    rosters.set_roster(world.coordinator, ticket, ContentFile(write_csv(rows), "roster.csv"))
    return spots(roster_of(ticket).findings)


@pytest.mark.parametrize(
    ("answer", "expected"),
    [("", [("warranty-unstated", "D2")]), ("N", []), ("Yes", [("no-warranty-limit", "E2")])],
)
def test_the_roster_says_whether_a_warranty_is_tighter_than_the_program(world, answer, expected):
    world.add(unit("LOAD", kind="pdr", has_storage=True))
    assert set_roster(world, world.draft(row("LOAD"), **PROGRAM), answer) == expected


def test_a_tighter_warranty_is_registered_beside_the_programs_limit(world):
    world.add(unit("LOAD", kind="pdr", has_storage=True))
    ticket = world.draft(row("LOAD"), row("LOAD", 900, use_limit_type="ENERGY"), **PROGRAM)
    energy = ticket.limitations.get(use_limit_type="ENERGY")
    plans.answer_limitations(world.coordinator, ticket, [energy.pk], basis="design")
    assert set_roster(world, ticket, "Y") == []
    (text,) = missing(ticket)
    assert 'warranty or standard" with its page references' in text
    world.attach(ticket, "design")
    assert missing(ticket) == []


def test_demand_response_on_a_warranty_alone_still_names_its_program(world):
    world.add(unit("LOAD", kind="rdrr"))
    assert missing(world.draft(row("LOAD"), basis="design", documents=("design",))) == [
        "Upload the roster of buyer, programme, contract and resource.",
        'Attach "Demand response programme papers" (Guidebook 2.2.2).',
        'Attach "Whole contract" (Guidebook 2.2.2).',
    ]


@pytest.mark.parametrize(("kind", "needs_pages"), [("lesr", True), ("ddr", True), ("generator", False)])
def test_a_non_generating_resource_names_its_pages(world, kind, needs_pages):
    world.add(unit("UNIT", kind=kind))
    ticket = world.draft(row("UNIT"), basis="design", documents=())
    drafts.attach(world.coordinator, ticket, ContentFile(b"made up", "warranty.pdf"), "design")
    assert any("with its page references" in text for text in missing(ticket)) is needs_pages
