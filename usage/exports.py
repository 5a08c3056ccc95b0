from django.http import FileResponse

from ulr_portal.files.downloads import attachment
from ulr_portal.sheets.writing import Writer
from usage.rules.layouts import BALANCES, HOURLY


def blank_template() -> FileResponse:
    writer = Writer()
    for layout in (HOURLY, BALANCES):
        writer.table(layout, ())
    return attachment(writer.finish(), "Operation.xlsx")
