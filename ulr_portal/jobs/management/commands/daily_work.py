from typing import Any

from django.core.management import BaseCommand, CommandError

from ulr_portal import server
from ulr_portal.jobs import daily, queue
from ulr_portal.notices import outbox
from ulr_portal.wording import counted, listed


class Command(BaseCommand):
    help = "Do the daily work now, with any jobs and mail that are waiting. Safe to repeat."

    def handle(self, *args: Any, **options: Any) -> str:
        server.migrate()
        failed = daily.run_daily_work()
        queue.sweep()
        done = f"Ran {counted(queue.drain(), 'job')} and sent {counted(outbox.send_due(), 'mail')}."
        if failed:
            raise CommandError(f"{done} These steps failed, as the log shows: {listed(failed)}.")
        return done
