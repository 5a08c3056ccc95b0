"""The scaled workers. A message only wakes one: the jobs themselves are rows in the database."""

import os

from celery import Celery
from celery.schedules import crontab
from django.conf import settings

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "ulr_portal.settings")

if not settings.REDIS_URL:
    raise SystemExit("Celery needs REDIS_URL. Without it, `ulr-portal serve` runs the jobs itself.")

TICK = settings.JOB_LEASE_SECONDS / 4

app = Celery("ulr_portal", broker=settings.REDIS_URL, include=["ulr_portal.jobs.celery_tasks"])
app.conf.update(
    task_ignore_result=True,
    task_publish_retry=False,
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    broker_transport_options={"socket_connect_timeout": 1, "socket_timeout": 5},
    worker_prefetch_multiplier=1,
    worker_hijack_root_logger=False,
    worker_cancel_long_running_tasks_on_connection_loss=False,
    timezone=settings.TIME_ZONE,
    beat_schedule_filename=str(settings.DATA_DIR / "beat-schedule"),
    beat_max_loop_interval=TICK,
    beat_schedule={
        "catch-up": {"task": "catch_up", "schedule": TICK, "options": {"expires": 4 * TICK}},
        "mail": {"task": "send_mail", "schedule": TICK, "options": {"expires": 4 * TICK}},
        "daily": {"task": "daily_work", "schedule": crontab(minute="*/10"), "options": {"expires": 600}},
    },
)


def wake(job_id: int) -> None:
    """Tries once, so that an upload is not held up while Redis is down. The next catch-up finds the job."""
    with app.connection_for_write(transport_options={"max_retries": 0}) as broker:
        app.send_task("run_job", kwargs={"job_id": job_id}, connection=broker)
