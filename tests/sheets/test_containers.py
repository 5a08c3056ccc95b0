import subprocess
from datetime import date
from decimal import Decimal

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from masterfile.rules.ulpdt_workbook import ulpdt_workbook
from tests.needs import program
from tests.sheets.samples import HEADER, ROW, members, ods, read, xlsb, zipped
from tests.world import workbook
from ulr_portal.sheets.containers import read_book
from ulr_portal.sheets.findings import UnreadableFileError

FORMS = {
    "xlsx": "xlsx",
    "xlsm": "xlsm",
    "xls": "xls",
    "ods": "ods",
    "csv": "csv:Text - txt - csv (StarCalc):44,34,76",
}
FILLED = [
    ["SC_A", "007", None, "START", "ANNUALLY", date(2027, 3, 1), date(2028, 2, 29), 300, None, None, "=1+1"],
    [
        "SC_A",
        "GT UNIT 2",
        "C1",
        "ENERGY",
        "MONTHLY",
        date(2027, 1, 2),
        date(2027, 1, 31),
        Decimal("1234.5"),
        20,
        20,
        'Größe, "p. 4"',
    ],
]
CLEAN = workbook({"ULPDT": [HEADER, ROW]})


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """By name, two filled templates as LibreOffice saves them. One has formulas, and one of those fails."""
    folder = tmp_path_factory.mktemp("office")
    (folder / "good.xlsx").write_bytes(ulpdt_workbook(FILLED))
    formulas = openpyxl.load_workbook(folder / "good.xlsx")
    formulas["ULPDT"]["H3"], formulas["ULPDT"]["C4"] = "=100*3", "=1/0"
    formulas["ULPDT"]["C4"].number_format = "General"
    formulas.save(folder / "formulas.xlsx")
    for form in FORMS.values():
        call = [
            program("soffice", "libreoffice"),
            f"-env:UserInstallation={(folder / 'profile').as_uri()}",
            "--headless",
        ]
        subprocess.run(
            [*call, "--convert-to", form, "--outdir", "out", "good.xlsx", "formulas.xlsx"],
            cwd=folder,
            check=True,
        )
    return {path.name: path.read_bytes() for path in (folder / "out").iterdir()}


@pytest.mark.parametrize("form", FORMS)
def test_the_template_as_libreoffice_saves_it(saved, form):
    rows, findings = read(saved[f"good.{form}"])
    assert (rows, findings) == read(ulpdt_workbook(FILLED))
    assert [(r["res_id"], r["end"], r["limitation"], r["doc_name"]) for r in rows] == [
        ("007", "2028-02-29", "300", "=1+1"),
        ("GT UNIT 2", "2027-01-31", "1234.5", 'Größe, "p. 4"'),
    ]


@pytest.mark.parametrize("form", FORMS)
def test_a_formula_gives_its_result_and_an_error_is_never_a_blank(saved, form):
    rows, findings = read(saved[f"formulas.{form}"])
    assert (rows[0]["limitation"], findings) == ("300", [("unreadable-cell", "C4")])


def test_xlsb():
    assert read(xlsb({1: HEADER, 2: ROW})) == read(CLEAN)
    assert read(xlsb({1: HEADER, 2: [*ROW[:2], b"\x2a", *ROW[3:]]}))[1] == [("unreadable-cell", "C2")]
    assert read(xlsb({1: HEADER, 2: [*ROW[:5], 44926, *ROW[6:]]}, epoch_1904=True)) == read(CLEAN)


def test_an_ods_formula_with_no_result_is_unreadable():
    sheet = read_book(
        ods(['<table:table-row><table:table-cell table:formula="of:=1+1"/></table:table-row>']), ""
    ).sheets[0]
    assert sheet.cell(1, 0).shown == "=1+1"


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"%PDF-1.7", "a PDF"),
        (b"", "empty"),
        (CLEAN[:-200], "cut short"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
        (zipped(members(ods([])) | {"META-INF/manifest.xml": "<encryption-data/>"}), "password"),
        (zipped({"word/document.xml": ""}), "not a workbook"),
        ("a,b\n许可证书,1".encode("gbk"), "Line 2 shows"),
        ("a,b\nGröße,1\n".encode() + b"\xe9,2", "mixes encodings"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unreadable_file_is_told_what_it_is(data, words):
    with pytest.raises(UnreadableFileError, match=words) as problem:
        read_book(data, "ULPDT")
    assert (problem.value.finding.code, problem.value.finding.cell) == ("unreadable-file", None)


@pytest.mark.parametrize("form", [*FORMS, "xlsb"])
@given(data=st.data())
def test_a_damaged_file_never_raises(saved, form, data):
    def damaged(content):
        at = data.draw(st.integers(0, len(content)))
        return (
            content[:at]
            + data.draw(st.binary(max_size=4))
            + content[at + data.draw(st.sampled_from([1, 4, 10**6])) :]
        )

    whole = saved.get(f"good.{form}") or xlsb({1: HEADER, 2: ROW})
    if whole.startswith(b"PK") and data.draw(st.booleans()):
        parts = members(whole)
        name = data.draw(
            st.sampled_from(
                sorted(n for n in parts if any(w in n for w in ("sheet1", "workbook", "content.", "Strings")))
            )
        )
        rows, findings = read(zipped(parts | {name: damaged(parts[name])}))
    else:
        rows, findings = read(damaged(whole))
    assert rows or findings
