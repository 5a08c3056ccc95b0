from masterfile.models import Batch, BatchStatus
from masterfile.rules.grdt import tabs_of
from masterfile.services import batches, grdt
from masterfile.services.loading import load_plan
from ulr_portal.jobs.queue import Progress, Task
from ulr_portal.sheets.findings import UnreadableFileError


def process_batch(*, progress: Progress, batch_id: int) -> None:
    if not Batch.objects.filter(pk=batch_id, finished_at=None).update(status=BatchStatus.RUNNING):
        return
    batch = Batch.objects.get(pk=batch_id)
    progress(10, "Reading the file")
    try:
        book = batch.book()
    except UnreadableFileError as problem:
        with batches.unfinished(batch_id) as locked:
            if locked:
                batches.conclude(locked, BatchStatus.REJECTED, 0, [problem.finding])
        return
    if tabs_of(book):
        grdt.check_batch(batch, book)
    else:
        load_plan(batch, book, progress)


BATCH = Task(process_batch, batches.give_up)
