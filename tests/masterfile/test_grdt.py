import io
import json
from dataclasses import replace
from decimal import Decimal

import openpyxl
import pytest
from django.core.files.base import ContentFile

from masterfile.rules.benefits import adder_right
from masterfile.rules.grdt import read_grdt
from masterfile.rules.grdt_rules import Standing, check_grdt
from masterfile.rules.ulpdt import LimitKey
from masterfile.services import grdt
from masterfile.services.batches import submit_batch
from masterfile.services.imports import import_resources
from masterfile.services.resources import revise, setting
from tests.needs import ROOT
from tests.world import D, api, faults, row, spots, unit, workbook
from ulr_portal.accounts.models import User
from ulr_portal.cli import main
from ulr_portal.jobs import queue
from ulr_portal.refusals import ConflictError
from ulr_portal.sheets.containers import read_book


def tabs(*starts, flag="Y", **more):
    return {
        "RESOURCE": [
            ["RES_ID", "SC_ID", "FUEL_TYPE", "MSG_YN", "USE_LIMIT_FF"],
            ["RES_A", "SC_A", "watr", "Y", flag],
        ],
        "MSG_CONFIG": [
            ["RES_ID", "CONFIG_ID", "IMPLIED_STRT"],
            *(["RES_A", f"C{n}", s] for n, s in enumerate(starts, 1)),
        ],
    } | more


def found(sheets, **standing):
    findings = check_grdt(read_grdt(read_book(workbook(sheets), "GRDT")), {"RES_A": Standing(**standing)})
    return [(f.code, f.cell and f"{f.sheet}!{f.cell}") for f in findings]


MOVES = ["RES_ID", "FROM_CONFIG", "TO_CONFIG", "IMPLIED_STRTS"]


@pytest.mark.parametrize(
    ("sheets", "standing", "expected"),
    [
        (tabs(*range(10)), {}, []),
        (tabs(*range(11)), {}, [("too-many-configs", "MSG_CONFIG!B12")]),
        (tabs(1, None), {}, [("implied-starts-missing", "MSG_CONFIG!C3")]),
        (tabs(None), {"limit_types": {"START"}}, [("implied-starts-missing", "MSG_CONFIG!C2")]),
        (tabs(1), {"limit_types": {"ENERGY"}}, [("implied-starts-not-needed", "MSG_CONFIG!C2")]),
        (tabs(1, 2, flag="N"), {}, [("implied-starts-above-one", "MSG_CONFIG!C3")]),
        (tabs(-1, 1.5), {}, [("bad-value", "MSG_CONFIG!C2"), ("bad-value", "MSG_CONFIG!C3")]),
        (tabs(1, flag="maybe"), {}, [("bad-choice", "RESOURCE!E2")]),
        (
            tabs(1),
            {"flagged": False, "sc_id": "SC_B"},
            [("iso-only", "RESOURCE!B2"), ("iso-only", "RESOURCE!E2")],
        ),
        (tabs(1, 3, TRANSITION=[MOVES, ["RES_A", "C1", "C2", 1]]), {}, [("iso-only", "TRANSITION!D2")]),
        (tabs(1, TRANSITION=[MOVES, ["RES_A", "C1", "C9"]]), {}, [("unknown-config", "TRANSITION!C2")]),
        (tabs(1, TRANSITION=[MOVES, ["RES_A", "C1", "C1"]]), {}, [("bad-transition", "TRANSITION!C2")]),
        (tabs(1, TRANSITION=[MOVES, ["RES_B", "C1", "C2"]]), {}, [("unknown-resource", "TRANSITION!A2")]),
        (
            tabs(1, 2, TRANSITION=[MOVES, *[["RES_A", "C1", "C2"]] * 2]),
            {},
            [("duplicate-row", "TRANSITION!A3")],
        ),
        (tabs(1, RAMPRATE=[["RES_ID", "RATE"]]), {}, [("ignored-tab", None)]),
    ],
)
def test_findings_by_tab_and_cell(sheets, standing, expected):
    assert found(sheets, **standing) == expected


def download(user):
    return openpyxl.load_workbook(io.BytesIO(api(user).get("/api/v1/templates/grdt/").getvalue()))


def send(user, book):
    book.save(content := io.BytesIO())
    batch = submit_batch(user, ContentFile(content.getvalue(), "GRDT.xlsx"))
    queue.drain()
    batch.refresh_from_db()
    return batch


def test_a_downloaded_grdt_uploads_with_no_differences(demo):
    for user in User.objects.filter(role="coordinator"):
        batch = send(user, download(user))
        assert (batch.kind, batch.status, batch.findings, batch.differences) == ("grdt", "applied", [], [])
        assert batch.counts["unchanged"] >= 8


def test_a_reviewer_accepts_the_differences_from_a_date(world):
    book = download(world.coordinator)
    book["RESOURCE"]["F4"], book["STARTUP"]["D4"] = 48.5, 15
    batch, iso = send(world.coordinator, book), api(world.reviewer)
    route = f"/api/v1/batches/{batch.pk}/"
    assert [list(d.values()) for d in iso.get(f"{route}differences/").json()["results"]] == [
        ["PEAKER", "PMax (MW)", "50", "48.5"],
        ["PEAKER", "Plant: Start-up segment 1 (minutes)", "10", "15"],
    ]
    revise(None, {world.resource().pk: setting({"fuel": "OIL"})}, D("2026-03-05"), "a test")
    assert faults(iso.post(f"{route}review/", {"accept": True, "effective": "2026-03-03"})) == (
        400,
        [("required", "reason")],
    )
    assert iso.post(f"{route}review/", {"accept": True}).json()["effective"] == "2026-03-09"
    before, after = (world.resource().profile_on(D(day)) for day in ("2026-03-08", "2026-03-09"))
    assert (before.pmax, after.pmax, after.longest_startup, after.fuel) == (50, Decimal("48.5"), 15, "OIL")
    assert faults(iso.post(f"{route}review/", {"accept": True})) == (409, [("not-in-review", None)])


def test_a_reviewer_never_accepts_differences_that_were_not_shown(world):
    book = download(world.coordinator)
    book["RESOURCE"]["F4"] = 48
    batch = send(world.coordinator, book)
    revise(None, {world.resource().pk: setting({"fuel": "OIL"})}, D("2026-03-02"), "a test")
    with pytest.raises(ConflictError, match="look at the differences again"):
        grdt.review(world.reviewer, batch, accept=True)
    batch.refresh_from_db()
    assert (batch.status, batch.differences[0]) == ("in_review", ["PEAKER", "Fuel", "OIL", "GAS"])


def test_an_sc_cannot_edit_the_isos_fields_or_another_companys_resource(world):
    book = download(world.coordinator)
    book["RESOURCE"]["K4"] = "Y"
    book["RESOURCE"].append(["THEIRS"])
    batch = send(world.coordinator, book)
    assert (batch.status, spots(batch.findings)) == (
        "rejected",
        [("iso-only", "K4"), ("unknown-resource", "A7")],
    )


def test_a_grdt_imports_resources_but_no_status(world):
    first, second = (import_resources(None, workbook(tabs(1, 2)), "SC_A") for _ in range(2))
    assert (first.added, second.unchanged, spots(first.findings)) == (1, 1, [("not-imported", "E2")])
    profile = world.resource("RES_A").profile_on(D("2026-03-02"))
    assert (profile.kind, profile.fuel, [c.implied_starts for c in profile.configs]) == (
        "msg",
        "WATER",
        [1, 2],
    )


def test_the_implied_starts_command(capsys):
    assert main(["implied-starts", str(ROOT / "examples/msg-config.csv"), "--format", "json"]) == 0
    moves = json.loads(capsys.readouterr().out)["resources"]["MESA_CC_1"]
    assert len(moves) == 12
    assert {"from": "1X1", "to": "3X1", "implied_starts": 2} in moves
    assert main(["implied-starts", str(ROOT / "examples/ulpdt.csv")]) == 1
    assert "This file has no GRDT tab" in capsys.readouterr().out


@pytest.mark.parametrize(("minutes", "expected"), [(300, []), (301, [("daily-long-start", "C2")])])
def test_check_reads_the_start_up_times_of_every_configuration(tmp_path, capsys, minutes, expected):
    times = [
        ["RES_ID", "CONFIG_ID", "STRT_STARTUP_TIME"],
        ["RES_A", "C1", 60],
        ["RES_A", "C2", minutes],
        ["RES_A", "C3", 90],
    ]
    (tmp_path / "grdt").write_bytes(workbook(tabs(1, 1, 1, STARTUP=times)))
    cells = {"doc_name": "CIDI ticket 1", "use_limit_type": "START", "granularity": "DAILY"} | row(
        "RES_A", 2, granularity="DAILY"
    )
    (tmp_path / "plan").write_bytes(workbook({"Plan": [list(cells), list(cells.values())]}))
    main(
        [
            "check",
            str(tmp_path / "plan"),
            "--grdt",
            str(tmp_path / "grdt"),
            "--as-of",
            "2026-03-02",
            "--format",
            "json",
        ]
    )
    assert spots(json.loads(capsys.readouterr().out)["findings"]) == expected


@pytest.mark.parametrize(
    ("limit", "flags", "adder"),
    [
        ("START ANNUALLY", {}, "calculated"),
        ("START DAILY", {}, "none"),
        ("OTHER MONTHLY", {}, "negotiated"),
        ("START OTHER", {}, "negotiated"),
        ("START ANNUALLY", {"rmr_condition_2": True}, "none"),
        ("START ANNUALLY", {"kind": "rdrr"}, "none"),
        ("START ANNUALLY", {"must_take": True}, "none"),
        ("ENERGY ANNUALLY", {"lmp_option": True}, "none"),
        ("RUNHOURS ANNUALLY", {"lmp_option": True}, "calculated"),
    ],
)
def test_which_adder_a_limit_may_have(limit, flags, adder):
    assert adder_right(LimitKey("A", "", *limit.split()), replace(unit("A"), **flags)).adder == adder


def test_a_resource_lists_what_its_status_gives(world):
    route, client = "/api/v1/resources/PEAKER/benefits/", api(world.coordinator)
    assert [benefit["applies"] for benefit in client.get(route).json()["benefits"]] == [False] * 3
    world.register()
    given = client.get(route).json()
    assert [benefit["applies"] for benefit in given["benefits"]] == [True] * 3
    assert "not known whether the resource is a Condition 2 RMR unit" in given["adders"][0]["reason"]
