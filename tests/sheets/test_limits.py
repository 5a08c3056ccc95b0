"""Each is answered by a process that has 1 GB of memory and ten seconds of processor time."""

import json
import resource
import subprocess

import pytest
from django.core.files.base import ContentFile

from masterfile.services.batches import submit_batch
from registrations.services import drafts
from tests.servers import BIN
from tests.sheets.samples import HEADER, ROW, members, ods, xlsb, zipped
from tests.world import problems, spots, workbook

MB = 2**20
CLEAN = members(workbook({"ULPDT": [HEADER, ROW]}))
CELL = '<table:table-cell office:value-type="float" office:value="1" table:number-columns-repeated="{}"/>'


def xlsx(*rows, **more):
    head, tail = CLEAN["xl/worksheets/sheet1.xml"].split(b"</sheetData>")
    return zipped(CLEAN | {"xl/worksheets/sheet1.xml": [head, *rows, b"</sheetData>", tail]} | more)


def cell_at(column, row, more=""):
    return f'<row r="{row}"><c r="{column}{row}"{more}><v>0</v></c></row>'


def ods_row(repeats, content=""):
    return f'<table:table-row table:number-rows-repeated="{repeats}">{content}</table:table-row>'


CASES = {
    "26 MB": (lambda: b"a,b\n" * (26 * MB // 4), "file-too-large", None),
    "csv rows": (lambda: ",".join(HEADER).encode() + b"\na,b" * 251_000, "too-many-rows", None),
    "xlsx rows": (
        lambda: xlsx("".join(cell_at("A", n) for n in range(3, 250_102))),
        "too-many-rows",
        "A250101",
    ),
    "ods rows": (lambda: ods([ods_row(1, CELL.format(1)) * 1000] * 251), "too-many-rows", None),
    "2 GB unpacked": (lambda: xlsx(*[b" " * MB] * 2048), "file-too-large", None),
    "a long text in every cell": (
        lambda: xlsx(
            "".join(cell_at("A", n, ' t="s"') for n in range(3, 100_000)),
            **{"xl/sharedStrings.xml": f"<sst><si><t>{'x' * 32_000}</t></si></sst>"},
        ),
        "file-too-large",
        None,
    ),
    "xlsx stray below": (lambda: xlsx(cell_at("K", 1_000_000)), "too-many-rows", "K1000000"),
    "xlsx stray corner": (lambda: xlsx(cell_at("XFD", 200_000)), "stray-cell", "XFD200000"),
    "xlsx stray, unreferenced": (
        lambda: xlsx('<row r="1000000"><c><v>1</v></c></row>'),
        "too-many-rows",
        "A1000000",
    ),
    "xlsb stray": (lambda: xlsb({1: HEADER, 1_000_000: ["x"]}), "too-many-rows", "A1000000"),
    "ods stray": (lambda: ods([ods_row(999_999), ods_row(1, CELL.format(1))]), "too-many-rows", "A1000000"),
    "ods repeats": (lambda: ods([ods_row(200_000, CELL.format(16_384))]), "stray-cell", "XFD200000"),
}


def capped():
    resource.setrlimit(resource.RLIMIT_AS, (1024 * MB, 1024 * MB))
    resource.setrlimit(resource.RLIMIT_CPU, (10, 10))


@pytest.mark.parametrize("name", CASES)
def test_a_file_past_a_limit(tmp_path, name):
    make, *expected = CASES[name]
    (tmp_path / "file").write_bytes(make())
    call = [BIN / "ulr-portal", "check", tmp_path / "file", "--format", "json"]
    done = subprocess.run(call, capture_output=True, text=True, preexec_fn=capped)
    assert (done.returncode, done.stderr) == (1, "")
    assert spots(json.loads(done.stdout)["findings"]) == [tuple(expected)]


def test_an_upload_past_its_setting_is_refused_before_it_is_stored(world, monkeypatch):
    monkeypatch.setenv("ULR_MAX_TEMPLATE_MB", "1")
    monkeypatch.setenv("ULR_MAX_DOCUMENT_MB", "2")
    ticket, refusal = world.draft(), [("file-too-large", "file")]
    assert problems(submit_batch, world.coordinator, ContentFile(bytes(MB + 1), "a.csv")) == refusal
    assert drafts.attach(world.coordinator, ticket, ContentFile(bytes(2 * MB), "a.pdf"), "other")
    assert (
        problems(drafts.attach, world.coordinator, ticket, ContentFile(bytes(2 * MB + 1), "a.pdf"), "other")
        == refusal
    )
