"""Fill a database for the page benchmark: `python -m benchmarks.fleet demo|large`. Prints the users' keys."""

import json
import os
import sys
from typing import Any

import django
from django.core.management import call_command
from django.db import connection
from django.test import Client

from benchmarks.workload import approve, limits_of
from masterfile.rules.ulpdt import book_of
from ulr_portal.trade_dates import now, today

SCS, RESOURCES_EACH, TICKETS_EACH = 20, 500, 250
STATES = ["approved"] * 21 + ["rejected", "draft", "in_review", "submitted"]


def add_sc(number: int) -> None:
    """500 resources, each with 24 monthly rows in force, and 250 tickets. The first SC is the demo's own."""
    from masterfile.models import Resource
    from masterfile.services.batches import submit_batch
    from registrations.models import Limitation, Ticket
    from ulr_portal.accounts.models import User
    from ulr_portal.jobs import queue

    sc_id, first = f"SC_{number}" if number else "MESA", 20_000_000 + number * TICKETS_EACH
    names, kinds = [f"UNIT_{n}_{number}" for n in range(RESOURCES_EACH)], ("ENERGY", "START")
    approve(sc_id, names, kinds, first)
    user = User.objects.create_user(f"coordinator-{number}")
    user.scs.add(sc_id)
    rows = (
        x.cells()
        for n, name in enumerate(names)
        for kind in kinds
        for x in limits_of(name, sc_id, n, kind, first)
    )
    batch = submit_batch(user, book_of(rows), comment=str(first))
    queue.drain()
    assert batch.rows.count() == 24 * RESOURCES_EACH
    states = (STATES[n % len(STATES)] for n in range(TICKETS_EACH))
    tickets = Ticket.objects.bulk_create(
        Ticket(
            number=first + n,
            kind="new",
            sc_id=sc_id,
            title=f"Made-up ticket {n}",
            state=state,
            created_by=user,
            submitted_at=None if state == "draft" else now(),
            clock_since=today(),
        )
        for n, state in enumerate(states)
    )
    Limitation.objects.bulk_create(
        Limitation(ticket=tickets[n // 2], resource=resource, use_limit_type=kind, granularity="MONTHLY")
        for n, resource in enumerate(Resource.objects.filter(res_id__in=names))
        for kind in kinds
    )


def keys_of(username: str) -> dict[str, str]:
    from ulr_portal.accounts.models import User
    from ulr_portal.accounts.services import create_token

    user, client = User.objects.get(username=username), Client()
    client.force_login(user, "allauth.account.auth_backends.AuthenticationBackend")
    return {
        "Cookie": f"sessionid={client.cookies['sessionid'].value}",
        "Authorization": f"Bearer {create_token(user, 'benchmark')[1]}",
    }


def fill(size: str) -> dict[str, Any]:
    from registrations.demo.build import load_demo
    from ulr_portal.jobs.daily import run_daily_work

    call_command("migrate", verbosity=0)
    load_demo()
    for number in range(SCS if size == "large" else 0):
        add_sc(number)
        connection.cursor().execute("ANALYZE")
    run_daily_work()
    connection.cursor().execute("VACUUM ANALYZE")
    return {name: keys_of(name) for name in ("coordinator", "reviewer")}


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "ulr_portal.settings"
    django.setup()
    print(json.dumps(fill(sys.argv[1])))
