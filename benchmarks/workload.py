"""A made-up plan of twelve monthly rows for each resource, and a Master File that has approved it."""

from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

from openpyxl import Workbook

from masterfile.rules.ulpdt import ULPDT, Limit
from ulr_portal.trade_dates import DAY, add_months, today

TICKET = 10_000_001


def limits_of(
    res_id: str, sc_id: str, seed: int, kind: str = "ENERGY", ticket: int = TICKET
) -> Iterator[Limit]:
    for month in range(12):
        start, end = add_months(today(), month), add_months(today(), month + 1) - DAY
        value = Decimal(
            1000 + (seed * 7919 + month * 104_729) % 50_000 if kind == "ENERGY" else 10 + seed % 40
        )
        cited = f"CIDI ticket {ticket} permit {seed}, page 4"
        yield Limit(sc_id, res_id, "", kind, "MONTHLY", start, end, value, Decimal(20), Decimal(50), cited)


def write_plan(path: Path, resources: int) -> Path:
    """One header row, which the peers need."""
    workbook = Workbook(write_only=True)
    sheet = workbook.create_sheet(ULPDT.name)
    sheet.append(ULPDT.header_rows[1])
    for n in range(resources):
        for limit in limits_of(f"UNIT_{n}", "SC_A", n):
            sheet.append([cell or None for cell in limit.cells()])
    workbook.save(path)
    return path


def approve(
    sc_id: str, res_ids: list[str], kinds: tuple[str, ...] = ("ENERGY",), ticket: int = TICKET
) -> None:
    """Needs Django."""
    from masterfile.rules.renewal import GrantedRow
    from masterfile.rules.resources import Profile, Startup
    from masterfile.services.resources import add_resources
    from masterfile.services.status import Grant, grant_status
    from ulr_portal.accounts.models import User
    from ulr_portal.accounts.services import ensure_sc

    profiles = [
        Profile(r, fuel="GAS", pmin=Decimal(20), pmax=Decimal(50), startups=(Startup(Decimal(10)),))
        for r in res_ids
    ]
    grants = [
        Grant(
            resource.pk,
            [
                GrantedRow(x, True, "air_permit")
                for k in kinds
                for x in limits_of(resource.res_id, sc_id, n, k, ticket)
            ],
            today(),
            add_months(today(), 12) - DAY,
        )
        for n, resource in enumerate(add_resources(None, profiles, ensure_sc(sc_id), "a benchmark"))
    ]
    grant_status(User.objects.get_or_create(username="reviewer", role="reviewer")[0], ticket, sc_id, grants)
