"""What happens after an approval: a second ticket, a revocation, an ending, a retirement, and limits in doubt."""

from dataclasses import replace

from django.core.files.base import ContentFile

from masterfile.models import PlanRow, Resource
from masterfile.records import standings
from masterfile.rules.grdt_workbook import grdt_workbook
from masterfile.services import grdt, retiring
from masterfile.services.batches import send_value, submit_batch
from registrations.demo.fleet import SC_ID
from registrations.demo.stage import Stage, monthly, yearly
from registrations.rules.ruling import Revocation
from registrations.services import details, drafts, workflow
from ulr_portal.jobs import queue
from ulr_portal.trade_dates import DAY, today


def second_ticket(stage: Stage) -> None:
    """Two limitations of one unit, whose terms end six months apart."""
    for months, kind, value in ((-10, "START", 240), (-4, "RUNHOURS", 1800)):
        start = stage.month(months)
        with stage.on(start - 20 * DAY):
            rows = [yearly("BLUFF_PEAKER_1", kind, value, start)]
            stage.approve(stage.draft(f"{kind} limit, Bluff Peaker 1", rows))
        stage.pass_to(start)


def mistakes_undone(stage: Stage) -> None:
    start = stage.month(-5)
    with stage.on(start - 20 * DAY):
        rows = [yearly(f"BLUFF_PEAKER_{n}", "START", 240, start) for n in (2, 3, 4, 5)]
        rows.append(yearly("BLUFF_PEAKER_3", "RUNHOURS", 1800, start))
        stage.approve(stage.draft("Air permit limits, Bluff Peakers 2 to 5", rows))
    stage.pass_to(start)
    with stage.on(45):
        slip = stage.draft(
            "Raised start limit, Bluff Peaker 2", [yearly("BLUFF_PEAKER_2", "START", 420, start)]
        )
        stage.approve(slip)
    stage.pass_to(stage.today - 30 * DAY)
    with stage.on(10):
        note = "The permit still says 240. The plan has two digits swapped."
        workflow.act(stage.reviewer, slip, "revoke", note=note, revocation=Revocation())
        ending = drafts.open_ticket(
            stage.coordinator, kind="ending", title="End the run-hours of Bluff Peaker 3"
        )
        answers = {
            "res_id": "BLUFF_PEAKER_3",
            "ends": "LIMITATION",
            "use_limit_type": "RUNHOURS",
            "granularity": "ANNUALLY",
            "last_day": str(stage.month(2) - DAY),
            "reason": "The made-up permit is amended, and no longer caps the hours.",
        }
        details.answer(stage.coordinator, ending, answers)
        stage.approve(ending)
        old_unit = Resource.objects.get(res_id="BLUFF_PEAKER_4")
        retiring.retire(
            stage.users["administrator"], old_unit, stage.month(1), "The made-up unit is scrapped."
        )


def limits_in_doubt(stage: Stage) -> None:
    start = stage.month(-2)
    with stage.on(start - 20 * DAY):
        ticket = stage.draft(
            "Reservoir energy, Bluff",
            [monthly("BLUFF_HYDRO", "ENERGY", 19000, start)],
            documents=("design", "dispatchability"),
            dynamic=True,
            basis="storage",
            translation="Usable acre-feet in the month x 0.42 MWh per acre-foot.",
        )
        stage.approve(ticket)
    stage.pass_to(start)
    with stage.on(1):
        row = PlanRow.objects.get(resource__res_id="BLUFF_HYDRO")
        send_value(stage.coordinator, row, "1900000", "The new forecast (typed with two zeros too many)")
        standing = standings([SC_ID], today())["BLUFF_PEAKER_5"]
        assert standing.profile
        changed = replace(standing, profile=replace(standing.profile, rmr_condition_2=True))
        file = ContentFile(grdt_workbook([changed]), "GRDT (made up).xlsx")
        batch = submit_batch(stage.coordinator, file, comment="The unit has a made-up RMR contract")
        queue.drain()
        grdt.review(stage.reviewer, batch, accept=True)
