"""Reading daily gas prices."""

import subprocess
import sys
from datetime import date

import pytest

from tests.needs import ROOT
from tests.world import spots
from ulr_portal.sheets.bundles import read_paths
from ulr_portal.sheets.headers import fits, header_on
from usage.rules.fuel import GAS, read_gas
from usage.rules.layouts import CURTAILMENTS, OPERATION, PRICES

TWO_REGIONS = ("DATE,GAS_PRICE,REGION", "01/05/2027,3.5,north", "01/05/2027,-0.25,SOUTH")


@pytest.fixture
def book(tmp_path):
    def of_lines(*lines):
        (tmp_path / "gas.csv").write_text("\n".join(lines))
        return read_paths([tmp_path / "gas.csv"])

    return of_lines


def test_days_come_in_order_and_may_repeat(book):
    read = read_gas(book("DATE,GAS_PRICE", "01/06/2027,4", "2027-01-05,3.5", "01/06/2027,4.00"))
    assert list(read.prices.items()) == [(date(2027, 1, 5), 3.5), (date(2027, 1, 6), 4)]
    assert read.row_count == 3
    assert read.findings == []


def test_several_regions_are_a_question(book):
    asked = read_gas(book(*TWO_REGIONS))
    assert spots(asked.findings) == [("which-node", None)]
    assert asked.regions == ["NORTH", "SOUTH"]
    assert read_gas(book(*TWO_REGIONS), "south").prices == {date(2027, 1, 5): -0.25}


@pytest.mark.parametrize(
    ("row", "code"),
    [
        ("01/05/2027,4", "conflicting-hour"),
        ("01/06/2027,35000", "out-of-range"),
        ("01/06/2027,n/a", "bad-number"),
    ],
)
def test_a_bad_price_is_marked_and_nothing_is_read(book, row, code):
    read = read_gas(book("DATE,GAS_PRICE", "01/05/2027,3.5", row))
    assert spots(read.findings) == [(code, "B3")]
    assert read.prices == {}


@pytest.mark.parametrize("other", [*OPERATION, *PRICES, CURTAILMENTS], ids=lambda layout: layout.name)
def test_gas_is_not_mistaken_for_another_table(book, other):
    [gas] = book(*TWO_REGIONS).sheets
    assert not fits(header_on(gas, other), other)
    [sheet] = book(*map(",".join, other.header_rows)).sheets
    assert not fits(header_on(sheet, GAS), GAS)


def test_what_the_pages_import_leaves_numpy_unloaded():
    program = "import sys, usage.rules.fuel, usage.rules.results; sys.exit('numpy' in sys.modules)"
    subprocess.run([sys.executable, "-c", program], cwd=ROOT, check=True)
