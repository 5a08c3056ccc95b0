from ulr_portal.jobs.queue import Progress, Task
from ulr_portal.sheets.findings import UnreadableFileError
from ulr_portal.wording import listed
from usage.models import Upload
from usage.rules.codes import MIXED_TABLES
from usage.rules.upload_kinds import kinds_of
from usage.services import back_tests, calculations, fleets, markets, uploads
from usage.services.cards import check_report
from usage.services.costs import load_prices
from usage.services.operation import load_operation

LOADERS = {
    "operation": load_operation,
    "prices": load_prices,
    "gas": markets.load_gas,
    "forwards": markets.load_forwards,
    "curtailments": check_report,
}


def process_upload(*, progress: Progress, upload_id: int) -> None:
    """A reviewer sends curtailment reports, and a coordinator the rest."""
    upload = Upload.objects.get(pk=upload_id)
    if not upload.is_pending:
        return
    progress(10, "Reading the file")
    try:
        book = upload.book()
    except UnreadableFileError as problem:
        uploads.refuse(upload, problem.finding)
        return
    kinds = [kind for kind in kinds_of(book) if kind != "curtailments"] if upload.sc_id else ["curtailments"]
    if len(kinds) > 1:
        uploads.refuse(
            upload, MIXED_TABLES.at(None, f"The upload holds {listed(kinds)}.", "Send them separately.")
        )
        return
    upload.kind = kinds[0] if kinds else "operation"
    progress(30, "Checking the rows")
    LOADERS[upload.kind](upload, book, progress)


UPLOAD = Task(process_upload, uploads.give_up)
OPPORTUNITY_COST = Task(calculations.run, calculations.give_up)
FLEET_RUN = Task(fleets.gather, fleets.give_up)
BACK_TEST = Task(back_tests.run, back_tests.give_up)
