import re

from playwright.sync_api import expect

from ulr_portal.trade_dates import add_months, today, us


def test_a_peaker_close_to_its_limit_has_an_adder(sign_in):
    sc = sign_in("coordinator")
    sc.page.get_by_role("link", name="Usage").click()
    sc.see("91%", "274 starts")
    sc.click("MESA_PEAKER_1")
    sc.see("300 starts a year", "runs out at this pace", "Starts used in the period")
    sc.click("Calculate an adder")
    sc.click("Calculate")
    expect(sc.page.locator(".box.success h2").first).to_have_text(
        re.compile(r"\$[1-9][\d,]*\.\d\d per start")
    )
    sc.see("Both are proven optimal", "26 starts are left", "Planned use", "not CAISO's figure")


def test_hours_are_uploaded_and_a_card_is_filed(sign_in, tmp_path):
    sc, day = sign_in("coordinator"), us(add_months(today(), -1).replace(day=15))
    paths = [tmp_path / f"{hour}.csv" for hour in (10, 11)]
    for path, mwh in zip(paths, ("0", "lots"), strict=True):
        path.write_text(f"RES_ID,INTERVAL_START,MWH\nMESA_PEAKER_7,{day} {path.stem}:00,{mwh}\n")
    sc.go("/usage/uploads/new/")
    sc.upload(paths)
    sc.click("Upload and check")
    sc.see("Nothing was loaded", "is not a number")
    sc.fill("Cell C2", "40")
    sc.click("Save the corrections")
    sc.see("2 added")
    sc.go("/usage/cards/new/")
    sc.choose("Resource", "MESA_PEAKER_7")
    sc.tick("ANNUAL_USE_LIMIT_REACHED")
    for label, text in (("Start", f"{day} 12:00"), ("End", f"{day} 23:00"), ("MW out", "49")):
        sc.fill(label, text)
    sc.click("File the card")
    sc.see("Recorded use is 1 against 260 starts a year")
