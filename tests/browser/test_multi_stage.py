from playwright.sync_api import expect

from ulr_portal.trade_dates import DAY, add_months, today, us


def draft_with_start_limits(sc, res_id, *configs):
    sc.go("/tickets/new/")
    sc.fill("Title", f"Start limits of {res_id}")
    sc.click("Start the draft")
    sc.see("Tasks")
    ticket = sc.ticket
    for config in configs:
        sc.go(f"{ticket}plan/rows/new/")
        sc.fill("Resource ID", res_id)
        sc.fill("Configuration ID", config)
        sc.choose("Use Limit Type", "START")
        sc.choose("Granularity", "ANNUALLY")
        sc.fill("Effective Start Date", us(add_months(today(), 1)))
        sc.fill("Effective End Date", us(add_months(today(), 13) - DAY))
        sc.fill("Limitation Number", "50" if config else "300")
        sc.click("Save and check")
        sc.see("The plan has no errors")
    sc.click("Continue to the limitations")
    sc.tick("Fixed")
    sc.choose("Basis", "air_permit")
    sc.click("Save for the ticked")
    sc.click("Documents")
    sc.attach("air_permit")
    sc.go(f"{ticket}about/")
    sc.fill("Why is the unit's use limited?", "The permit caps starts.")
    sc.page.get_by_label("No", exact=True).check()
    sc.click("Save")
    sc.click("Say how MSG starts are counted")
    sc.see("Answer two questions")
    return ticket


def answer(sc, *labels):
    for label in labels:
        for option in sc.page.get_by_label(label).all():
            option.check()


def test_plant_c_with_config_a_is_approved_with_its_transitions_derived(sign_in):
    sc, iso = sign_in("coordinator"), sign_in("reviewer")
    ticket = draft_with_start_limits(sc, "MESA_CC_2", "", "3X1")
    answer(sc, "Yes, transitions count", "Each turbine that is fired")
    for count in "123":
        sc.fill(f"Turbines fired to reach {count}X1", count)
    sc.click("Save and derive")
    sc.see("PLANT_C with CONFIG_A can be modelled")
    sc.submit(ticket)
    iso.go(f"{ticket}assessment/")
    iso.see("2 meets", "An air permit qualifies.", "air_permit.txt")
    iso.approve(ticket)
    iso.click("Decision letter")
    iso.see("PLANT_C with CONFIG_A: 1X1 = 1, 2X1 = 2, 3X1 = 3")
    sc.go("/resources/?q=MESA_CC_2")
    sc.click("MESA_CC_2")
    sc.fill("As of", us(add_months(today(), 2)))
    sc.click("Show")
    sc.see("Use-limited until")
    drawn = sc.page.locator(".diagram").get_attribute("aria-label")
    assert all(
        move in drawn for move in ("Offline to 3X1: 3", "1X1 to 2X1: 1", "1X1 to 3X1: 2", "2X1 to 3X1: 1")
    )


def test_config_b_goes_into_consultation(sign_in):
    sc, iso = sign_in("coordinator"), sign_in("reviewer")
    ticket = draft_with_start_limits(sc, "MESA_CC_3", "3X1")
    answer(sc, "Yes, transitions count", "Each start or transition")
    sc.click("Save and derive")
    sc.see("CONFIG_B must be negotiated")
    expect(sc.page.locator("tr:has(.differs) td:first-child")).to_have_text(["1X1 → 3X1", "2X1 → 3X1"])
    sc.click("Register them as OTHER")
    sc.see("Back to the tasks")
    sc.submit(ticket)
    iso.go(ticket)
    iso.click("Start the review")
    iso.click("Start a consultation")
    iso.fill("What the consultation must settle", "The adder.")
    iso.click("Start a consultation")
    iso.see("is in consultation")
    iso.click("Give the report")
    iso.see("MESA_CC_3 3X1 OTHER ANNUALLY")
