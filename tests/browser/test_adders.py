from datetime import date

import openpyxl
from playwright.sync_api import expect

from tests.usage.markets import forwards
from ulr_portal.sheets.writing import write_csv
from ulr_portal.trade_dates import today, us

SOLVING = 120_000


def adder_in_the_feed(sc, day):
    sc.go("/related/")
    sc.fill("As of", us(day))
    workbook = openpyxl.load_workbook(sc.download("Download the workbook"))
    [amount] = [cells[2] for cells in workbook["adders"].values if cells[0] == "BLUFF_CC_1"]
    return amount


def test_next_year_is_priced_from_gas_forwards_and_is_in_the_feed_for_1_january(sign_in, tmp_path):
    sc = sign_in("coordinator")
    new_year = date(today().year + 1, 1, 1)
    before = adder_in_the_feed(sc, new_year)
    path = tmp_path / "forwards.csv"
    path.write_bytes(write_csv(forwards(5.25, str(new_year), months=12)))
    sc.go("/usage/uploads/new/")
    sc.upload(path)
    sc.click("Upload and check")
    sc.see(f"Forwards for January {new_year.year} to December {new_year.year}")
    sc.go("/usage/adders/")
    sc.click("Calculate an adder")
    sc.choose("Resource", "BLUFF_CC_1")
    sc.fill("First day", us(new_year))
    sc.click("Calculate")
    heading = sc.page.locator(".box.success h2")
    expect(heading).to_contain_text("per start", timeout=SOLVING)
    sc.see("Both are proven optimal", "times each month's gas forward", "Scenarios", "1X1 to 2X1")
    shown = heading.inner_text()
    amount = adder_in_the_feed(sc, new_year)
    assert shown == f"${amount:,.2f} per start"
    assert amount not in (0, before)


def test_a_fleet_run_says_what_it_priced_and_what_it_skipped(sign_in):
    sc = sign_in("coordinator")
    sc.go("/usage/adders/")
    sc.click("number 1")
    sc.see("2 of 3 resources calculated", "MESA_PEAKER_2 has no costs on file")
    sc.click("BLUFF_BATTERY_1")
    sc.see("per MWh", "Charges at 25 MW")
