"""Jobs as rows: sent after commit, claimed atomically, swept when stuck, and given up after a few attempts."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import DatabaseError, connection, transaction
from django.db.models import F, QuerySet
from django.utils import timezone
from django.utils.module_loading import import_string

from ulr_portal.jobs.models import Job, JobStatus
from ulr_portal.operations import logs

logger = logging.getLogger(__name__)
Progress = Callable[[int, str], None]
work_waiting = threading.Event()


@dataclass(frozen=True)
class Task:
    run: Callable[..., None]
    """Takes `progress` and the job's arguments by keyword. It must be safe to run twice."""
    give_up: Callable[..., None]
    """Takes the job's arguments, and tells the user."""


def enqueue(task: str, *, at_once: bool = False, **arguments: Any) -> Job:
    """Call this inside the transaction that needs the work. A small job may run `at_once`, after the commit."""
    job = Job.objects.create(task=task, arguments=arguments, request_id=logs.request_id.get())
    transaction.on_commit(lambda: run(job.pk) if at_once else _wake(job), robust=True)
    return job


def _wake(job: Job) -> None:
    work_waiting.set()
    if settings.REDIS_URL:
        from ulr_portal.celery import wake

        try:
            wake(job.pk)
        except Exception as problem:
            logger.warning(
                "Job %s waits for the next catch-up, because Redis did not answer: %r", job, problem
            )


def due() -> QuerySet[Job]:
    return Job.objects.filter(status=JobStatus.QUEUED, not_before__lte=timezone.now()).order_by("id")


def run(job_id: int) -> bool:
    """Run a job, unless another worker has claimed it."""
    claimed = due().filter(pk=job_id)
    if not claimed.update(status=JobStatus.RUNNING, attempts=F("attempts") + 1, heartbeat_at=timezone.now()):
        return False
    job = Job.objects.get(pk=job_id)
    with logs.on_behalf_of(job.request_id):
        _work_on(job)
    return True


def _work_on(job: Job) -> None:
    mine = _attempt(job)

    def progress(percent: int, stage: str) -> None:
        mine.update(percent=percent, stage=stage, heartbeat_at=timezone.now())

    try:
        with _heartbeat(job):
            _task(job).run(progress=progress, **job.arguments)
    except Exception as problem:
        logger.exception("Job %s failed on attempt %s", job, job.attempts)
        _retry_or_give_up(job, repr(problem))
    else:
        mine.update(status=JobStatus.DONE, percent=100, stage="Done")
        logger.info("Job %s is done, on attempt %s", job, job.attempts)


def drain() -> int:
    """Run due jobs until there are none, and count them."""
    ran = 0
    while job_id := due().values_list("id", flat=True).first():
        ran += run(job_id)
    return ran


def sweep() -> None:
    """Take back the jobs of workers that have gone silent."""
    silent_since = timezone.now() - timedelta(seconds=settings.JOB_LEASE_SECONDS)
    for job in Job.objects.filter(status=JobStatus.RUNNING, heartbeat_at__lt=silent_since):
        logger.warning("Job %s lost its worker on attempt %s", job, job.attempts)
        _retry_or_give_up(job, "The worker stopped.")


def _task(job: Job) -> Task:
    task: Task = import_string(settings.JOB_TASKS[job.task])
    return task


def _attempt(job: Job) -> QuerySet[Job]:
    """The job, as long as this attempt still holds it."""
    return Job.objects.filter(pk=job.pk, status=JobStatus.RUNNING, attempts=job.attempts)


@transaction.atomic
def _retry_or_give_up(job: Job, error: str) -> None:
    if job.attempts < settings.JOB_ATTEMPTS:
        later = timezone.now() + timedelta(seconds=settings.JOB_RETRY_SECONDS * job.attempts)
        stage = "Waiting to try again"
        _attempt(job).update(
            status=JobStatus.QUEUED, not_before=later, last_error=error, percent=0, stage=stage
        )
    elif _attempt(job).update(status=JobStatus.FAILED, last_error=error, stage="Given up"):
        _task(job).give_up(**job.arguments)


@contextmanager
def _heartbeat(job: Job) -> Iterator[None]:
    finished = threading.Event()

    def beat() -> None:
        while not finished.wait(settings.JOB_LEASE_SECONDS / 4):
            with suppress(DatabaseError):
                _attempt(job).update(heartbeat_at=timezone.now())
            connection.close()

    threading.Thread(target=beat, name=f"heartbeat-{job.pk}", daemon=True).start()
    try:
        yield
    finally:
        finished.set()
