"""The embedded workers: threads inside the server."""

import logging
import threading
from collections.abc import Callable
from typing import Self

from django.conf import settings
from django.db import connection

from ulr_portal.jobs import daily, queue
from ulr_portal.notices import outbox

logger = logging.getLogger(__name__)


class JobThreads:
    def __init__(self) -> None:
        self.stopping = threading.Event()
        loops = [
            *[(_work, queue.work_waiting, 1.0)] * settings.JOB_THREADS,
            (queue.sweep, self.stopping, settings.JOB_LEASE_SECONDS / 4),
            (outbox.send_due, self.stopping, settings.JOB_LEASE_SECONDS / 4),
            (daily.run_daily_work, self.stopping, daily.INTERVAL_SECONDS),
        ]
        self.threads = [threading.Thread(target=self._repeat, args=loop, daemon=True) for loop in loops]

    def __enter__(self) -> Self:
        for thread in self.threads:
            thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        """A job that is cut short here is swept up after the next start."""
        self.stopping.set()
        queue.work_waiting.set()
        for thread in self.threads:
            thread.join(timeout=3)

    def _repeat(self, step: Callable[[], object], wake: threading.Event, seconds: float) -> None:
        while not self.stopping.is_set():
            try:
                step()
            except Exception:
                logger.exception("A background step failed, and will be tried again")
                connection.close()
            wake.wait(seconds)
        connection.close()


def _work() -> None:
    queue.work_waiting.clear()
    queue.drain()
