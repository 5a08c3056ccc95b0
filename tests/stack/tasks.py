import os
import signal
import time
from dataclasses import replace

from django.conf import settings

from masterfile import tasks
from masterfile.models import Batch
from masterfile.services import loading

conclude = loading.conclude


def held_before_its_commit(batch, *outcome):
    """The rows are written, and the transaction is open, while the file `hold` exists."""
    conclude(batch, *outcome)
    hold = settings.DATA_DIR / "hold"
    if "hold" in batch.comment and hold.exists():
        (settings.DATA_DIR / "held").write_text(str(os.getpgid(0)))
        while hold.exists():
            time.sleep(0.05)


def run(*, batch_id, **options):
    comment = Batch.objects.get(pk=batch_id).comment
    if "raise" in comment:
        raise RuntimeError("This job always fails.")
    if "die" in comment:
        os.kill(os.getpid(), signal.SIGKILL)
    tasks.process_batch(batch_id=batch_id, **options)


loading.conclude = held_before_its_commit
BATCH = replace(tasks.BATCH, run=run)
