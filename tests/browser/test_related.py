from ulr_portal.trade_dates import DAY, add_months, today, us


def start(sc, page, button):
    sc.go("/resources/")
    sc.click("Related registrations")
    sc.click(page)
    sc.click(button)
    sc.fill("Title", "A request")
    sc.click("Start the draft")
    sc.see("Request")
    return sc.ticket


def answer(user, answers):
    for label, text in answers.items():
        user.fill(label, text)
    user.click("Save")
    user.see("Tasks")


def approve(iso, ticket):
    iso.go(ticket)
    for button in ("Start the review", "Approve", "Approve"):
        iso.click(button)
    iso.see("was approved")
    iso.click("See it there")


def test_a_use_plan_from_proposed_to_final(sign_in):
    sc, iso = sign_in("coordinator"), sign_in("reviewer")
    ticket = start(sc, "Use plans", "Propose a use plan")
    answer(sc, {"Resource ID": "MESA_PEAKER_1", "Compliance year": str(today().year + 1)})
    sc.submit(ticket)
    iso.go(ticket)
    iso.click("Start the review")
    iso.click("Suggest revisions")
    iso.fill("Your question", "Plan less for January.")
    iso.click("Suggest revisions")
    iso.see("needs information")
    sc.go(f"{ticket}table/")
    sc.page.get_by_label("Run-hours, line 1", exact=True).fill("123")
    sc.click("Save and check")
    sc.see("Back to the tasks")
    sc.go(ticket)
    sc.click("Submit the final plan")
    sc.fill("Your answer", "Done.")
    sc.click("Submit the final plan")
    sc.see("was resubmitted")
    iso.go(ticket)
    for button in ("Accept as final", "Accept as final", "See it there", "MESA_PEAKER_1"):
        iso.click(button)
    iso.see("use plan of MESA_PEAKER_1", "123")


def test_an_acc_of_two_scs_and_then_its_retirement(sign_in):
    sc, other, iso = map(sign_in, ("coordinator", "other-coordinator", "reviewer"))
    ticket = start(sc, "Aggregate capability constraints", "Register an ACC")
    terms = {"ACC ID": "SHARED_1", "Point of interconnection": "Test 115 kV", "Balancing area": "CISO"}
    terms |= {"Pricing node": "TEST_N1"}
    terms |= {"Maximum": "50", "Minimum": "-10", "First day": us(add_months(today(), 1))}
    answer(sc, terms | {"Resource IDs": "MESA_PEAKER_6, COVE_BATTERY_1"})
    sc.see("The SC of COVE_BATTERY_1 has not confirmed")
    other.go("/")
    other.click("Confirm the ACC SHARED_1")
    other.see("asks to co-locate your COVE_BATTERY_1")
    other.click("Confirm")
    other.see("MESA has been told")
    sc.go(f"{ticket}documents/")
    sc.see("PMax or PMin adds up to more than the limits allow")
    for kind in ("interconnection", "generator_agreement", "runback"):
        sc.attach(kind)
    sc.submit(ticket)
    approve(iso, ticket)
    other.go("/accs/")
    other.click("SHARED_1")
    other.fill("MESA_PEAKER_6", "49")
    other.fill("COVE_BATTERY_1", "21")
    other.click("Check the schedule")
    other.see("A net 70 MW is outside", "MESA_PEAKER_6: 35 MW", "COVE_BATTERY_1: 15 MW")
    other.click("Retire a member")
    other.fill("Title", "The battery retires")
    other.click("Start the draft")
    answer(other, {"Your resource that retires": "COVE_BATTERY_1", "last day": us(add_months(today(), 3))})
    other.submit(ticket := other.ticket)
    approve(iso, ticket)
    iso.see(us(add_months(today(), 3)))


def test_a_reviewer_tightens_an_acc_and_then_ends_it(sign_in):
    iso = sign_in("reviewer")
    watching = sign_in("coordinator")
    watching.page.clock.install()
    watching.go("/accs/")
    watching.click("MESA_POI_1")
    watching.see("Limits now")
    day = us(add_months(today(), 1))
    iso.go("/accs/")
    iso.click("MESA_POI_1")
    iso.click("Tighten for a time")
    for label, text in {
        "Maximum": "40",
        "Start": f"{day} 08:03",
        "End": f"{day} 09:58",
        "Reason": "Work",
    }.items():
        iso.fill(label, text)
    iso.click("Set the override")
    iso.see(f"The override holds from {day} 08:00", f"{day} 10:00")
    iso.click("End for lost eligibility")
    iso.see("This cannot be undone")
    iso.fill("Reason", "It ignored its dispatch.")
    iso.click("End the ACC")
    iso.see(f"Not eligible from {us(today())}", "Without the ACC, they must fit")
    watching.page.clock.fast_forward("01:01")
    watching.see(f"to {us(today() - DAY)}")


def test_a_nyiso_class_with_its_curve_and_an_offer(sign_in, tmp_path):
    sc, iso = sign_in("coordinator"), sign_in("reviewer")
    ticket = start(sc, "NYISO classes", "Apply for a class")
    sc.choose("Capacity or energy limited", "NEITHER")
    answer(
        sc,
        {
            "PTID": "900002",
            "ICAP obligation": "15",
            "Ambient condition": "River flow (%)",
            "Contact": "The desk",
        },
    )
    sc.click("Give the curves")
    (tmp_path / "curve.csv").write_text("Condition,UOL-N\n0,0\n100,30\n")
    sc.upload(tmp_path / "curve.csv")
    sc.click("Save and check")
    sc.see("Upper operating limits (MW)")
    sc.click("Documents")
    for kind in ("request_letter", "engineer_letter"):
        sc.attach(kind)
    sc.submit(ticket)
    approve(iso, ticket)
    iso.click("EAST_POND")
    for label, text in {
        "From hour": "0",
        "To hour": "23",
        "Forecast condition": "20",
        "UOL-N": "6",
        "UOL-E": "6",
    }.items():
        iso.fill(label, text)
    iso.click("Check the offer")
    iso.see("The offer fits the class", "the obligation is 6 MW")


def test_a_real_time_offer_with_a_derate(sign_in):
    sc = sign_in("coordinator")
    sc.go("/nyiso-classes/")
    sc.click("EAST_STEAM")
    sc.tick("Real-time")
    for label, text in {"From hour": "14", "UOL-N": "70", "UOL-E": "5000", "Derated by": "30"}.items():
        sc.fill(label, text)
    sc.click("Check the offer")
    sc.see("The offer does not fit the class", "80 MW in these hours after the derate")
    sc.fill("UOL-E", "80")
    sc.click("Check the offer")
    sc.see("The offer fits the class")
