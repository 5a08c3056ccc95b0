from playwright.sync_api import expect

from ulr_portal.trade_dates import add_months, today, us


def test_from_a_faulty_upload_to_a_limit_in_force(sign_in):
    sc, iso = sign_in("coordinator"), sign_in("reviewer")
    sc.see("What needs you now")
    faulty, good = sc.download("a faulty ULPDT"), sc.download("a good ULPDT")
    sc.click("Register a use limit")
    sc.click("Start the draft")
    sc.see("There is a problem", "Title: This field is required.")
    sc.fill("Title", "Permit limits, Peaker 6")
    sc.click("Start the draft")
    sc.see("Upload a ULPDT, or type its rows.")
    ticket = sc.ticket

    sc.click("Add the plan")
    sc.upload(faulty)
    sc.click("Upload and check")
    sc.see("The plan has 5 errors", "Use MONTHLY.", "Did you mean MESA_PEAKER_6?")
    marked = sc.page.locator(".grid td.error").evaluate_all("cells => cells.map(cell => cell.id)")
    assert marked == ["ulpdt-G3", "ulpdt-E4", "ulpdt-H4", "ulpdt-B5", "ulpdt-H5"]
    sc.click("Edit row 4")
    sc.see("40.5 is not a whole number of starts.")
    sc.choose("Granularity", "MONTHLY")
    sc.fill("Limitation Number", "40")
    sc.click("Save and check")
    sc.see("The plan has 3 errors")
    sc.upload(good)
    sc.click("Upload and check")
    sc.see("The plan has no errors", "3 rows, 0 warnings")

    sc.click("Continue to the limitations")
    sc.tick("Fixed")
    sc.choose("Basis", "air_permit")
    sc.click("Save for the ticked")
    sc.see("Saved for 3 limitations")
    sc.click("Documents")
    sc.attach("air_permit")
    sc.click("Back to the tasks")
    sc.click("Say why the unit is limited")
    sc.fill("Why is the unit's use limited?", "The air permit caps starts and run-hours.")
    sc.page.get_by_label("No", exact=True).check()
    sc.page.get_by_label("Load the approved plan for me").uncheck()
    sc.see("Statements")
    sc.click("Save")
    sc.submit(ticket)

    iso.go("/queue/")
    iso.see("Permit limits, Peaker 6")
    iso.go(ticket)
    iso.click("Start the review")
    iso.click("Ask for information")
    iso.fill("Your question", "Is the monthly cap on page 4 too?")
    iso.click("Ask for information")
    iso.see("The review clock is paused")

    sc.go("/")
    sc.click(f"Answer the reviewer on ticket {ticket.split('/')[2]}")
    sc.click("Answer and resubmit")
    sc.see("Is the monthly cap on page 4 too?")
    sc.fill("Your answer", "Yes, in condition 2.")
    sc.click("Answer and resubmit")
    sc.see("was resubmitted")

    iso.go(ticket)
    iso.see("Yes, in condition 2.")
    iso.click("Approve")
    iso.fill("Effective date", us(today()))
    iso.click("Approve")
    iso.see("Give the reason for taking effect before")
    iso.fill("Reason for an earlier date", "The permit binds already.")
    iso.click("Approve")
    iso.see("was approved")

    sc.go(ticket)
    approved = sc.download("Download the approved ULPDT")
    sc.go("/batches/new/")
    sc.see("Send a batch")
    sc.upload(approved)
    sc.fill("Batch comment", f"CIDI ticket {ticket.split('/')[2]}")
    sc.click("Send the batch")
    sc.see("The batch is in the Master File", "3 added")
    sc.go("/limits/?res_id=MESA_PEAKER_6")
    sc.see("3 found")
    sc.click("MESA_PEAKER_6")
    sc.see("Use-limited until", us(add_months(today(), 0)))
    expect(sc.page.get_by_role("row", name="300 starts a year Whole plant")).to_contain_text("In force")


def test_the_main_pages_fit_a_phone_and_pass_axe(sign_in):
    for name in ("coordinator", "reviewer", "administrator"):
        user = sign_in(name, viewport={"width": 375, "height": 700})
        menu = user.page.locator(".menu a").evaluate_all("links => links.map(link => link.pathname)")
        for path in {*menu, "/resources/1/", "/notices/", "/tokens/"} - {"/admin/"}:
            user.go(path)
            user.see()
            assert user.page.evaluate("document.documentElement.scrollWidth") == 375, path


def test_an_upload_shows_its_result_without_javascript(sign_in):
    sc = sign_in("other-coordinator", java_script_enabled=False)
    faulty = sc.download("a faulty ULPDT")
    sc.go("/batches/new/")
    sc.upload(faulty)
    sc.click("Send the batch")
    expect(sc.page.locator("main")).to_contain_text("Nothing was loaded")
