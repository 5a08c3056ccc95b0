"""MSG scenarios, a portfolio, a worksheet, a failing assessment and a GRDT."""

from dataclasses import replace

from django.core.files.base import ContentFile

from masterfile.records import standings
from masterfile.rules.grdt_workbook import grdt_workbook
from masterfile.services.batches import submit_batch
from registrations.demo.fleet import SC_ID
from registrations.demo.stage import Stage, monthly, yearly
from registrations.models import Ticket
from registrations.rules.roster import ROSTER
from registrations.rules.worksheets import WORKSHEETS
from registrations.services import plans, rewriting, rosters, starts
from ulr_portal.jobs import queue
from ulr_portal.sheets.writing import write_csv
from ulr_portal.trade_dates import DAY, add_months, today

TURBINES = {"1X1": 1, "2X1": 2, "3X1": 3}


def answer_for_turbines(ticket: Ticket, res_id: str, counts_turbines: bool) -> None:
    answers = {limitation.pk: (True, counts_turbines) for limitation in ticket.limitations.all()}
    starts.answer(ticket.created_by, ticket, res_id, answers, TURBINES)


def multi_stage(stage: Stage) -> None:
    start = stage.month(-3)
    with stage.on(start - 20 * DAY):
        rows = [yearly("MESA_CC_1", "START", 450, start), yearly("MESA_CC_1", "START", 90, start, "3X1")]
        ticket = stage.draft("Turbine starts, Combined Cycle 1", rows)
        answer_for_turbines(ticket, "MESA_CC_1", counts_turbines=True)
        stage.approve(ticket)
    stage.pass_to(start - 5 * DAY)
    with stage.on(2):
        rows = [yearly("COVE_CC_1", "START", 50, stage.month(1), "3X1")]
        ticket = stage.draft("Moves into 3X1, Cove Combined Cycle", rows, by="other-coordinator")
        answer_for_turbines(ticket, "COVE_CC_1", counts_turbines=False)
        starts.register_as_other(ticket.created_by, ticket, "COVE_CC_1")
        queue.drain()
        stage.review(ticket, "consult", "CONFIG_B cannot be modelled. We need to agree an adder.")


def harder_cases(stage: Stage) -> None:
    start, actor = stage.month(1), stage.coordinator
    with stage.on(1):
        portfolio = [f"MESA_PDR_{n}" for n in (1, 2, 3)] + ["MESA_RDRR_1"]
        rows = [monthly(res_id, "START", 10, start) for res_id in portfolio]
        rows.append(yearly("MESA_PDR_3", "ENERGY", 900, start))
        documents = ("programme", "contract", "design")
        ticket = stage.draft("Summer savers portfolio", rows, basis="demand_response", documents=documents)
        warranty = ticket.limitations.get(use_limit_type="ENERGY")
        plans.answer_limitations(actor, ticket, [warranty.pk], basis="design")
        program = ["Made-up Utility", "Summer savers", "Made-up contract 7"]
        roster = [[*program, res_id, "Y" if res_id == "MESA_PDR_3" else "N"] for res_id in portfolio]
        rosters.set_roster(
            actor, ticket, ContentFile(write_csv([*ROSTER.header_rows, *roster]), "Roster (made up).csv")
        )
        stage.submit(ticket)

        rows = [
            yearly("MESA_CREEK_HYDRO", "ENERGY", 30000, start),
            yearly("MESA_STEAM_1", "RUNHOURS", 1, start),
        ]
        ticket = stage.draft(
            "Design limits, Creek and Steam 1", rows, basis="design", documents=("design", "dispatchability")
        )
        life = {
            "use_limit_type": "RUNHOURS",
            "lifetime": "50000",
            "years": "30",
            "used": "20000",
            "age": "15",
        }
        end = add_months(start, 12) - DAY
        rewriting.add_translation(
            actor, ticket, WORKSHEETS["lifecycle"], life, res_id="MESA_STEAM_1", start=start, end=end
        )
        queue.drain()
        stage.review(ticket)

    with stage.on(2):
        standing = standings([SC_ID], today())["MESA_PEAKER_7"]
        assert standing.profile
        changed = replace(standing, profile=replace(standing.profile, min_up_minutes=120, max_daily_starts=3))
        submit_batch(
            actor, ContentFile(grdt_workbook([changed]), "GRDT (made up).xlsx"), comment="After the overhaul"
        )
