import io

import openpyxl
import pytest
from django.core.files.base import ContentFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from masterfile.models import Batch
from masterfile.services.batches import submit_batch
from registrations.services import drafts, plans
from tests.sheets.samples import members
from tests.world import api, book, browser, faults, row, spots, unit
from ulr_portal.jobs import queue
from ulr_portal.pages import counting
from ulr_portal.sheets.writing import write_csv


def csv_of(rows, ticket=1):
    return ContentFile(write_csv(book(rows, ticket).sheets[0].rows), "plan.csv")


def test_offered_fixes_become_a_new_version_and_the_original_is_kept(world):
    ticket, sc = world.draft(), api(world.coordinator)
    faulty = csv_of(
        [
            row(start="03/01/2027", end="02/28/2028", doc_name="permit"),
            row("STEAM", "x", granularity="ANUALLY"),
        ],
        ticket.number,
    )
    original = plans.set_plan(world.coordinator, ticket, faulty)
    queue.drain()
    url = f"/api/v1/tickets/{ticket.number}/plan/"
    assert [(f["cell"], f["before"], f["after"]) for f in sc.get(f"{url}fixes/").json()["results"]] == [
        ("G3", "02/28/2028", "02/29/2028"),
        ("K3", "permit", f"CIDI ticket {ticket.number} permit"),
        ("E4", "ANUALLY", "ANNUALLY"),
    ]
    assert sc.post(f"{url}fixes/").status_code == 202
    queue.drain()
    assert spots(sc.get(url).json()["findings"]) == [("bad-number", "H4")]
    assert faults(sc.post(f"{url}fixes/")) == (409, [("nothing-to-fix", None)])
    cell = {"sheet": "ULPDT", "value": "40"}
    assert faults(sc.post(f"{url}fixes/", {"cells": [cell | {"cell": "H3"}]})) == (
        400,
        [("not-marked", "cells")],
    )
    sc.post(f"{url}fixes/", {"cells": [cell | {"cell": "H4"}]})
    queue.drain()
    assert (sc.get(url).json()["status"], sc.get(url).json()["rows"][1]["limitation"]) == ("valid", "40")
    assert (
        b"02/28/2028"
        in browser(world.coordinator).get(f"/tickets/{ticket.number}/plan/files/{original.pk}/").getvalue()
    )


def test_a_batch_is_offered_the_ticket_that_approved_its_row(world):
    refused = world.send(world.approve(world.draft()), row(doc_name="permit"))
    assert spots(refused.findings) == [("no-ticket-reference", "K3")]
    browser(world.coordinator).post(f"/batches/{refused.pk}/fixes/", {"accept": ""})
    queue.drain()
    assert list(Batch.objects.values_list("status", flat=True)) == ["applied", "rejected"]


def test_thousands_of_findings_are_grouped_paged_and_all_in_the_download(world):
    rows = [row(f"UNKNOWN_{n}", 0) for n in range(1500)]
    batch, sc = world.send(world.approve(world.draft()), *rows), browser(world.coordinator)
    page = sc.get(f"{batch.get_absolute_url()}?code=not-positive&page=30")
    assert [(first.code, count) for first, count in page.context["report"].kinds] == [
        ("unknown-resource", 1500),
        ("not-positive", 1500),
    ]
    assert [f.cell for f in page.context["report"].findings] == [f"H{n}" for n in range(1453, 1503)]
    marked = openpyxl.load_workbook(
        io.BytesIO(sc.get(f"/batches/{batch.pk}/findings/").getvalue()), read_only=True
    )
    assert len(list(marked["Findings"].values)) == 3001


def test_queries_do_not_grow_with_rows(world):
    counts = []
    for size in (2, 400):
        names = [f"UNIT_{size}_{n}" for n in range(size)]
        world.add(*map(unit, names))
        ticket = world.approve(world.draft(*map(row, names)))
        with CaptureQueriesContext(connection) as queries:
            assert world.send(ticket, *map(row, names)).counts["added"] == size
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_a_list_past_the_counting_cap_can_be_read_to_its_end(world, monkeypatch):
    monkeypatch.setattr(counting, "CAP", 60)
    monkeypatch.setattr(counting.CappedPaginator, "reach", 60)
    world.add(*(unit(f"UNIT_{n:03}") for n in range(120)))
    sc, url, pages = api(world.coordinator), "/api/v1/resources/?page_size=50", []
    while url:
        pages.append(sc.get(url).json())
        url = pages[-1]["next"]
    names = [resource["res_id"] for page in pages for resource in page["results"]]
    assert ([page["count"] for page in pages], len(set(names)), names) == (
        [None, None, 124],
        124,
        sorted(names),
    )
    assert "51 to 100 of more than 100" in browser(world.coordinator).get("/resources/?page=2").text


@pytest.mark.parametrize("text", ["=1+1", "<b>x</b>", "@SUM(A1)", "'-2"])
def test_what_users_write_stays_text(world, text):
    ticket = world.draft(row(doc_name=text), statements={"title": text}, auto_load=True)
    drafts.attach(world.coordinator, ticket, ContentFile(b"x", "a.pdf"), "other", text)
    sc = browser(world.coordinator)
    assert [r["doc_name"] for r in ticket.plan.rows] == [text]
    again = plans.set_plan(
        world.coordinator,
        ticket,
        ContentFile(sc.get(f"/tickets/{ticket.number}/plan/findings/").getvalue(), "a"),
    )
    queue.drain()
    again.refresh_from_db()
    assert [r["doc_name"] for r in again.rows] == [text]
    world.approve(ticket)
    base = ticket.get_absolute_url()
    for path in (
        "/",
        "/tickets/",
        "/notices/",
        base,
        *(f"{base}{tab}/" for tab in ("plan", "assessment", "documents", "revisions", "history", "letter")),
    ):
        assert "<b>x" not in sc.get(path).text, path
    for path in ("/tickets/?export=xlsx", "/limits/?export=xlsx", f"{base}plan/findings/"):
        sheets = openpyxl.load_workbook(io.BytesIO(sc.get(path).getvalue()))
        assert {
            cell.data_type for sheet in sheets for cells in sheet for cell in cells if text in str(cell.value)
        } == {"s"}
    for export in (
        sc.get("/tickets/?export=csv").getvalue(),
        members(sc.get(f"{base}case/").getvalue())["ticket.csv"],
    ):
        assert f",{text if text[0] == '<' else chr(39) + text}" in export.decode()
    for form in ("csv", "xlsx"):
        exported = ContentFile(sc.get(f"/limits/?export={form}").getvalue(), "a")
        batch = submit_batch(world.coordinator, exported, comment=str(ticket.number))
        queue.drain()
        batch.refresh_from_db()
        assert (batch.counts["unchanged"], batch.differences[0][-1]) == (
            1,
            f"CIDI ticket {ticket.number} {text}",
        )


@pytest.mark.parametrize(
    ("cells", "code", "cell", "replacement"),
    [
        *(
            ({"granularity": x}, "unknown-granularity", "E3", None)
            for x in ("SEMIANNUALLY", "BIMONTHLY", "ROLL_24")
        ),
        ({"granularity": "NONTHLY"}, "unknown-granularity", "E3", "MONTHLY"),
        ({"end": "01/01/2027"}, "end-not-month-end", "G3", "12/31/2026"),
        ({"start": "12/31/2025"}, "start-not-month-start", "F3", "01/01/2026"),
        ({"start": "01/15/2026"}, "start-not-month-start", "F3", None),
    ],
)
def test_a_fix_is_offered_only_where_it_keeps_the_meaning(world, cells, code, cell, replacement):
    ticket = world.draft()
    world.plan(ticket, row(**{"granularity": "MONTHLY", "limitation": 9} | cells))
    errors = [finding for finding in ticket.plan.finding_list() if finding.is_error]
    assert [(f.code, f.cell, f.replacement) for f in errors] == [(code, cell, replacement)]
