"""Files for a demo user to download and try."""

from collections.abc import Callable

from masterfile.rules.ulpdt_workbook import ulpdt_workbook
from registrations.demo.fleet import SC_ID
from registrations.demo.stage import made_up_document
from registrations.models import Ticket
from registrations.models.tickets import NUMBER_BASE
from ulr_portal.accounts.models import User
from ulr_portal.sheets.book import Cell
from ulr_portal.trade_dates import DAY, add_months, today, trade_date


def _rows(user: User) -> list[list[Cell]]:
    """They cite the newest ticket if it is the user's draft of today, and otherwise the next ticket's number."""
    newest = Ticket.objects.first()
    number = (newest.number or 0) if newest else NUMBER_BASE
    if not (newest and newest.editable_by(user) and trade_date(newest.created_at) == today()):
        number += 1
    sc_id, res_id = (SC_ID, "MESA_PEAKER_6") if SC_ID in user.sc_ids else ("COVE", "COVE_PEAKER_3")
    start, end = add_months(today(), 0), add_months(today(), 12) - DAY
    limits = (("START", "ANNUALLY", 300), ("START", "MONTHLY", 40), ("RUNHOURS", "ANNUALLY", 2500))
    cited = f"CIDI ticket {number} made-up permit, page 4"
    return [
        [sc_id, res_id, None, kind, period, start, end, value, None, None, cited]
        for kind, period, value in limits
    ]


def faulty_ulpdt(user: User) -> bytes:
    rows = _rows(user)
    rows[0][6] -= DAY
    rows[1][4], rows[1][7] = "MONTLY", 40.5
    rows[2][1], rows[2][7] = rows[2][1].replace("PEAKER", "PEEKER"), "2,500 hours"
    return ulpdt_workbook(rows)


SAMPLES: dict[str, tuple[str, Callable[[User], bytes]]] = {
    "good-ulpdt": ("Good ULPDT (made up).xlsx", lambda user: ulpdt_workbook(_rows(user))),
    "faulty-ulpdt": ("Faulty ULPDT (made up).xlsx", faulty_ulpdt),
    "permit": ("Air permit (made up).txt", lambda user: made_up_document("Air permit").read()),
}
