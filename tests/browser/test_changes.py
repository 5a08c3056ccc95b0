"""Taking things back, on the demo's Bluff units."""


def open_resource(user, res_id):
    user.go(f"/resources/?q={res_id}")
    user.click(res_id)


def test_a_reviewer_revokes_one_resource_and_its_sc_copies_the_ticket(sign_in):
    iso = sign_in("reviewer")
    iso.click("Look again at BLUFF_PEAKER_5")
    iso.see("loses its right to an adder", "Condition 2")
    iso.click("ticket 1")
    iso.click("Revoke the approval")
    iso.see("comes back for the rest of its own term")
    iso.tick("Only those ticked below")
    iso.tick("BLUFF_PEAKER_5")
    iso.fill("The reason for revoking", "It is a must-run unit now.")
    iso.click("Revoke the approval")
    iso.see("The approval of 1 resource is revoked", "It is a must-run unit now.")
    sc = sign_in("coordinator")
    open_resource(sc, "BLUFF_PEAKER_5")
    sc.see("Not use-limited", "Revoked")
    sc.go(iso.ticket)
    sc.click("Copy into a new draft")
    sc.see("complete the tasks")


def test_an_sc_ends_one_of_two_limitations(sign_in):
    sc = sign_in("coordinator")
    open_resource(sc, "BLUFF_PEAKER_1")
    sc.see("START ANNUALLY leaves force sooner")
    day = sc.page.locator("#terms td").nth(1).inner_text().split()[-1]
    sc.click("Ask to end it sooner")
    sc.fill("Title", "The run-hour cap is lifted")
    sc.page.locator("main form button").click()
    sc.fill("Last day in force", day)
    sc.fill("Why it ends", "The permit is amended.")
    sc.click("Save")
    ticket = sc.ticket
    sc.submit(ticket)
    iso = sign_in("reviewer")
    iso.go(ticket)
    iso.click("Start the review")
    iso.click("Approve")
    iso.see(f"the end of RUNHOURS ANNUALLY after {day}")
    iso.click("Approve")
    open_resource(sc, "BLUFF_PEAKER_1")
    sc.see("Ended")


def test_an_sc_cancels_a_mistyped_update(sign_in):
    sc = sign_in("coordinator")
    open_resource(sc, "BLUFF_HYDRO")
    sc.click("Update")
    sc.fill("New value", "190")
    sc.fill("Justification", "A slip of the hand")
    sc.click("Send the update")
    sc.see("1 update waits", "tenfold or more")
    sc.click("See or cancel the updates")
    sc.click("Cancel")
    sc.see("The update is cancelled")


def test_an_administrator_retires_a_resource_and_reinstates_it(sign_in):
    user = sign_in("administrator")
    open_resource(user, "BLUFF_PEAKER_2")
    user.click("Retire")
    user.see("These end with it", "START ANNUALLY")
    user.fill("Reason", "Scrapped")
    user.click("Retire the resource")
    user.see("Retired from", "Not use-limited")
    user.click("Reinstate")
    user.fill("Reason", "The wrong unit")
    user.click("Reinstate the resource")
    user.see("Use-limited until")
