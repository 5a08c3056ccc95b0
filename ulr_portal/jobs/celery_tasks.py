from ulr_portal.celery import app
from ulr_portal.jobs import daily, queue
from ulr_portal.notices import outbox


@app.task(name="run_job")
def run_job(*, job_id: int) -> None:
    queue.run(job_id)


@app.task(name="catch_up")
def catch_up() -> None:
    """Retries, and the jobs whose worker or message was lost."""
    queue.sweep()
    queue.drain()


@app.task(name="send_mail")
def send_mail() -> None:
    outbox.send_due()


@app.task(name="daily_work")
def daily_work() -> None:
    daily.run_daily_work()
