import json
import subprocess
import sys

import pytest

from tests.needs import CASES, real_data
from tests.world import spots
from ulr_portal.cli import main

GUIDEBOOK = json.loads((CASES / "guidebook" / "expected.json").read_text())
FILES = json.loads((CASES / "files" / "expected.json").read_text())


@pytest.fixture
def check(capsys):
    def run(path, *options):
        status = main(["check", str(path), "--format", "json", *options])
        result = json.loads(capsys.readouterr().out)
        assert status == (0 if result["ok"] else 1)
        return result

    return run


def test_every_case_file_has_an_expectation():
    assert {path.name for path in (CASES / "guidebook").glob("*.csv")} == set(GUIDEBOOK)
    assert {path.name for path in (CASES / "files").iterdir()} == {*FILES, "clean.csv", "expected.json"}


@pytest.mark.parametrize("name", GUIDEBOOK)
def test_guidebook_tables(check, name):
    result = check(CASES / "guidebook" / name, "--stage", "ticket", "--as-of", "2018-08-01")
    found = {
        "ok": result["ok"],
        "rows": len(result["rows"]),
        "findings": sorted(map(list, spots(result["findings"]))),
    }
    assert found == GUIDEBOOK[name] | {"findings": sorted(GUIDEBOOK[name]["findings"])}


@pytest.mark.parametrize("name", FILES)
def test_files_as_people_save_them(check, name):
    result, expected = check(CASES / "files" / name, "--as-of", "2026-12-20"), FILES[name]
    errors = [finding for finding in result["findings"] if finding["severity"] == "error"]
    if "same_as" in expected:
        assert errors == []
        assert result["rows"] == check(CASES / "files" / expected["same_as"], "--as-of", "2026-12-20")["rows"]
    else:
        assert {finding["code"] for finding in errors} == {expected["error"]}
        assert errors[0]["cell"] == expected.get("cell", "G2")


def test_the_wrong_workbook_is_told_what_a_ulpdt_needs(check):
    (finding,) = check(real_data("fuel-regions.xlsx"))["findings"]
    assert (finding["code"], finding["cell"]) == ("missing-column", None)
    assert "SC_ID, RES_ID, USE_LIMIT_TYPE, GRANULARITY, PLAN_STRT_DT_TM" in finding["fix"]


def test_a_missing_file_is_an_error_found(check, tmp_path):
    assert spots(check(tmp_path / "absent.csv")["findings"]) == [("unreadable-file", None)]


def test_a_wrong_call_exits_with_2():
    with pytest.raises(SystemExit) as stop:
        main(["check", "plan.csv", "--as-of", "tomorrow"])
    assert stop.value.code == 2


def test_it_prints_for_people_and_loads_no_django():
    script = (
        "import sys; from ulr_portal.cli import main; main(sys.argv[1:]); assert 'django' not in sys.modules"
    )
    call = ["check", CASES / "guidebook" / "table-02.csv", "--as-of", "2018-08-01"]
    run = subprocess.run([sys.executable, "-c", script, *call], capture_output=True, text=True, check=True)
    assert "ULPDT!G5: error end-not-month-end" in run.stdout
    assert "Use 02/29/2020." in run.stdout
