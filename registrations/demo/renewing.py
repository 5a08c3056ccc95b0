"""Terms that end soon, a lapse, renewals, and a resource that changes its SC."""

from masterfile.models import Resource
from masterfile.services.resources import assign
from registrations.demo.fleet import OTHER_SC_ID
from registrations.demo.stage import Stage, yearly
from registrations.models import Ticket
from registrations.services import affidavits, renewals
from ulr_portal.accounts.models import SC
from ulr_portal.jobs import queue
from ulr_portal.trade_dates import DAY

SIGNER = "Demo signer (made up)"


def terms_that_end(stage: Stage) -> None:
    for months, by, res_ids in (
        (-14, "coordinator", ["MESA_PEAKER_9"]),
        (-13, "other-coordinator", ["COVE_PEAKER_4"]),
        (-10, "coordinator", ["MESA_PEAKER_7", "MESA_PEAKER_8", "DUNE_PEAKER_1"]),
        (-11, "other-coordinator", ["COVE_PEAKER_5"]),
    ):
        start = stage.month(months)
        with stage.on(start - 20 * DAY):
            rows = [yearly(res_id, "START", 260, start) for res_id in res_ids]
            stage.approve(stage.draft(f"Start limits from {start:%B %Y}", rows, by=by))
        stage.pass_to(start)
    with stage.on(stage.month(-3)):
        stage.approve(_signed(stage, "coordinator", "MESA_PEAKER_9"))
    stage.pass_to(stage.month(-2))
    with stage.on(1):
        stage.submit(_signed(stage, "other-coordinator", "COVE_PEAKER_5"))
        moved = Resource.objects.get(res_id="DUNE_PEAKER_1")
        assign(stage.users["administrator"], moved, SC.objects.get(pk=OTHER_SC_ID), stage.month(1))


def _signed(stage: Stage, by: str, res_id: str) -> Ticket:
    ticket = renewals.open_renewal(stage.users[by], [res_id])
    queue.drain()
    affidavits.sign(stage.users[by], ticket, SIGNER, "Plant manager")
    return ticket
