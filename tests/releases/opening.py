"""Open a stored portal with today's code, on the day that it was stored, and print what is found as JSON.

The tests run this in a process of its own, with `ULR_DATA_DIR` and perhaps `DATABASE_URL` set:

    python -m tests.releases.opening format_1 migrate
    python -m tests.releases.opening format_1 restore tests/releases/format_1/backup.zip
"""

import json
import sys
from contextlib import redirect_stdout
from datetime import date, datetime
from importlib import import_module

import time_machine
from django.apps import apps

from tests.releases import contents
from tests.releases.asking import ask
from tests.releases.stored import Release
from ulr_portal import cli


def run_command(*arguments):
    with redirect_stdout(sys.stderr):
        cli.main(arguments)


def look_around(release, portal):
    return {
        "tables": contents.tables_in_database(),
        "files": contents.files_in_storage(),
        "answers": {question: ask(question, portal["tokens"]) for question in release.read("answers")},
    }


def carry_on(portal):
    """Do what a server does once it has started."""
    # These import models, which need Django to have started.
    from ulr_portal.jobs import daily, queue

    notices = apps.get_model("notices.Notice").objects
    earlier = list(notices.values_list("pk", flat=True))
    queue.drain()
    failed_steps = daily.run_daily_work()
    queue.drain()
    batch = f"coordinator /api/v1/batches/{portal['queued_batch']}/"
    limits = f"coordinator /api/v1/limitations/?res_id={portal['queued_limit']['res_id']}"
    return {
        "batch": ask(batch, portal["tokens"])["body"],
        "limits": ask(limits, portal["tokens"])["body"]["results"],
        "failed_steps": failed_steps,
        "earlier_notices": list(notices.filter(pk__in=earlier).values_list("subject", flat=True)),
        "new_notices": list(notices.exclude(pk__in=earlier).values_list("subject", flat=True)),
    }


def limits_on(day):
    """Let the daily work catch up on a later day, and list what is in force."""
    from ulr_portal.jobs import daily, queue

    with time_machine.travel(datetime.fromisoformat(f"{day}T20:00+00:00"), tick=False):
        daily.run_daily_work()
        queue.drain()
        rows = apps.get_model("masterfile.PlanRow").objects.in_force(date.fromisoformat(day))
        return list(rows.values_list("resource__res_id", "use_limit_type"))


def main(name, *command):
    release = Release(name)
    portal = release.read("portal")
    with time_machine.travel(datetime.fromisoformat(portal["stored_at"]), tick=False):
        run_command(*command)
        found = look_around(release, portal)
        found |= carry_on(portal)
    later = import_module(f"tests.releases.{name}.later").IN_FORCE
    found["later"] = {day: limits_on(day) for day in later}
    print(json.dumps(found))


if __name__ == "__main__":
    main(*sys.argv[1:])
