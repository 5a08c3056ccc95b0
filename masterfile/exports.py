"""The Master File as files that upload again with no differences."""

from collections.abc import Iterable
from typing import Any

from django.http import FileResponse

from masterfile.records import known_resources, standings
from masterfile.rules.grdt_workbook import grdt_workbook
from masterfile.rules.ulpdt import ULPDT
from masterfile.rules.ulpdt_workbook import ulpdt_workbook
from ulr_portal.accounts.models import SC, User
from ulr_portal.files.downloads import attachment
from ulr_portal.sheets.writing import write_csv
from ulr_portal.trade_dates import today


def blank_ulpdt(user: User) -> FileResponse:
    return attachment(ulpdt_workbook((), list(known_resources(user.sc_ids, today()).values())), "ULPDT.xlsx")


def rows_as_ulpdt(user: User, records: Iterable[Any], form: str = "xlsx") -> bytes:
    """Of a value and its waiting update, only the newer is written: a file sets each period once."""
    limits = (record.limit_for(user) for record in records)
    rows = {(limit.key, limit.start, limit.end): limit.cells() for limit in limits}.values()
    return write_csv([*ULPDT.header_rows, *rows]) if form == "csv" else ulpdt_workbook(rows)


def own_grdt(user: User) -> FileResponse:
    """A reviewer's or an administrator's has every SC's resources."""
    sc_ids = user.sc_ids if user.is_coordinator else list(SC.objects.values_list("pk", flat=True))
    return attachment(grdt_workbook(list(standings(sc_ids, today()).values())), "GRDT.xlsx")
