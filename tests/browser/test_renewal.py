from playwright.sync_api import expect


def test_a_portfolio_is_renewed_in_two_clicks(sign_in):
    sc, iso = sign_in("coordinator"), sign_in("reviewer")
    sc.click("Renew BLUFF_PEAKER_1 and 2 more")
    sc.see("not filed, with 90 days or less")
    sc.click("Renew the ticked")
    sc.see("260 starts a year", "BLUFF_PEAKER_1, MESA_PEAKER_7 and MESA_PEAKER_8, and every document")
    sc.fill("Signer's full name", "A signer")
    sc.click("Sign and submit")
    sc.see("was signed and submitted")
    iso.go("/renewals/?ends=lapsed")
    iso.see("COVE_PEAKER_4", "Lapsed", "Not filed")
    iso.go(sc.ticket)
    iso.click("Start the review")
    iso.click("Approve")
    iso.see("except those that you reject")
    iso.click("Approve")
    iso.see("was approved")
    sc.go("/calendar/")
    sc.click("Make a link")
    sc.see("Copy your link now")


def test_pages_of_libraries_work_under_the_content_security_policy(sign_in):
    """A blocked script or style is a console error, which fails the test."""
    user = sign_in("administrator")
    for path, text in (
        ("/api/v1/docs/", "batches"),
        ("/admin/accounts/user/add/", "Available SC IDs"),
        ("/admin/business_days/holiday/add/", "Today"),
        ("/accounts/2fa/", "Authenticator App"),
    ):
        user.go(path)
        expect(user.page.locator("body")).to_contain_text(text)
