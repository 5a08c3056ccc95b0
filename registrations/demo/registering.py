"""Tickets in every state, and limits in force."""

from decimal import Decimal

from masterfile.models import PlanRow
from masterfile.rules.ulpdt import book_of
from masterfile.services.batches import submit_batch
from registrations.demo.stage import Row, Stage, monthly, yearly
from registrations.rules.ruling import Verdict
from registrations.services import drafts, review, workflow
from ulr_portal.trade_dates import DAY, add_months

HYDRO_MWH = (21000, 18000, 26000, 38000, 52000, 49000, 41000, 33000, 24000, 17000, 15000, 19000)


def limits_in_force(stage: Stage) -> None:
    start = stage.month(-7)
    with stage.on(start - 25 * DAY):
        rows = [
            yearly("MESA_PEAKER_1", "START", 300, start),
            monthly("MESA_PEAKER_1", "RUNHOURS", 320, start),
            yearly("MESA_PEAKER_2", "RUNHOURS", 2400, start),
        ]
        stage.approve(stage.draft("Air permit limits, Peakers 1 and 2", rows))
        months = [add_months(start, n) for n in range(12)]
        water: list[Row] = [
            ("MESA_LAKE_HYDRO", "", "ENERGY", "MONTHLY", m, add_months(m, 1) - DAY, HYDRO_MWH[m.month - 1])
            for m in months
        ]
        stage.approve(
            stage.draft(
                "Reservoir energy, Mesa Lake",
                water,
                documents=("design", "dispatchability"),
                dynamic=True,
                basis="storage",
                translation="Usable acre-feet in the month x 0.42 MWh per acre-foot.",
            )
        )
        rows = [yearly("COVE_PEAKER_1", "START", 250, start), yearly("COVE_RMR_1", "RUNHOURS", 877, start)]
        stage.approve(stage.draft("Air permit limits, Cove units", rows, by="other-coordinator"))
    stage.pass_to(start - 10 * DAY)
    with stage.on(1):
        row = PlanRow.objects.get(resource__res_id="MESA_LAKE_HYDRO", start=stage.month(1))
        update = row.limit._replace(limitation=(row.limitation or Decimal()) - 3000)
        comment = f"CIDI ticket {row.ticket_number}"
        submit_batch(
            stage.coordinator,
            book_of([update.cells()]),
            comment=comment,
            justification="Inflow is below the forecast.",
        )
        row = PlanRow.objects.get(resource__res_id="MESA_PEAKER_1", use_limit_type="START")
        refused = row.limit._replace(limitation=Decimal(350))
        submit_batch(
            stage.coordinator, book_of([refused.cells()]), comment=f"CIDI ticket {row.ticket_number}"
        )


def tickets_in_every_state(stage: Stage) -> None:
    start, actor = stage.month(1), stage.coordinator
    with stage.on(30):
        ticket = stage.draft(
            "Start limit to reduce wear, Steam 1",
            [yearly("MESA_STEAM_1", "START", 40, start)],
            basis="economic",
            documents=("other",),
        )
        stage.review(ticket, "reject", "Avoiding wear is an economic choice, and does not qualify.")
        ticket = stage.submit(stage.draft("Sent in error", [yearly("MESA_PEAKER_4", "START", 200, start)]))
        workflow.act(actor, ticket, "withdraw", note="The permit is being reissued.")
    with stage.on(3):
        rows = [yearly(f"MESA_PEAKER_{n}", "START", 280, stage.month(0)) for n in (3, 4)]
        stage.approve(
            stage.draft("Start limits, Peakers 3 and 4", rows, statements={"auto_load": False}),
            effective=stage.today - 3 * DAY,
            early_reason="The permit is in force already.",
            verdicts={"MESA_PEAKER_4": Verdict(False, "The permit does not name this unit.")},
        )
    with stage.on(4):
        asked = stage.draft("Run-hour limit, Peaker 5", [yearly("MESA_PEAKER_5", "RUNHOURS", 2600, start)])
        stage.review(asked, "ask", "Page 4 says 2,500 hours, and the plan says 2,600. Which is right?")
        answered = stage.draft(
            "Start limit, Cove Peaker 2",
            [yearly("COVE_PEAKER_2", "START", 220, start)],
            by="other-coordinator",
        )
        stage.review(answered, "ask", "The permit allows 200 starts. Please correct the plan.")
        season: Row = ("MESA_PUMPS", "", "OTHER", "OTHER", start, add_months(start, 6) - DAY, 90)
        ticket = stage.draft(
            "Fish-passage order, Aqueduct Pumps",
            [season],
            basis="regulation",
            documents=("regulation",),
            other_reason="The order limits pumping days by river flow.",
        )
        stage.review(ticket, "consult", "We need to agree how pumping days translate into run-hours.")
    with stage.on(2):
        stage.plan(answered, [yearly("COVE_PEAKER_2", "START", 200, start)])
        workflow.act(answered.created_by, answered, "resubmit", note="Corrected to 200.")
        review.comment(stage.reviewer, answered, "The plan now matches page 4.", iso_only=True)
    with stage.on(1):
        warranty = [yearly("MESA_BATTERY_1", "ENERGY", 73000, start)]
        stage.submit(
            stage.draft("Warranty throughput, Battery 1", warranty, basis="design", documents=("design",))
        )
        drafts.open_ticket(actor, title="Start limit, Peaker 6")
