"""A running portal, as a REST client and its database see it."""

import sqlite3
from contextlib import closing
from itertools import count

import requests

from tests.needs import ROOT
from tests.servers import command, eventually
from tests.services import query
from ulr_portal.trade_dates import DAY, add_months, today

QUICK = {
    "DJANGO_SETTINGS_MODULE": "tests.stack.settings",
    "PYTHONPATH": str(ROOT),
    "ULR_JOB_LEASE_SECONDS": "3",
    "ULR_JOB_RETRY_SECONDS": "0.2",
}
SEED = """
from tests.world import World, row, unit
from ulr_portal.accounts.services import create_token
from ulr_portal.trade_dates import DAY, add_months, today
world, span = World(None), {"start": add_months(today(), 0), "end": add_months(today(), 12) - DAY}
world.add(*(unit(f"UNIT_{n}") for n in range(40)))
world.approve(world.draft(*(row(f"UNIT_{n}", **span) for n in range(40)), dynamic=True))
print(create_token(world.coordinator, "test")[1])
"""


class Portal:
    """Forty resources have an approved dynamic row that is not yet loaded."""

    def __init__(self, data, **settings):
        self.data, self.settings, self.units, self.url = data, QUICK | settings, count(), None
        assert command(data, "migrate", **self.settings).returncode == 0
        seeded = command(data, "shell", "-v0", "-c", SEED, **self.settings)
        assert seeded.returncode == 0, seeded.stderr
        self.headers = {"Authorization": f"Bearer {seeded.stdout.strip()}"}

    def get(self, path):
        return requests.get(f"{self.url}/api/v1/{path}", headers=self.headers, timeout=30)

    def post(self, unit, comment="", value=300, **headers):
        row = {
            "sc_id": "SC_A",
            "res_id": f"UNIT_{unit}",
            "use_limit_type": "START",
            "granularity": "ANNUALLY",
        }
        row |= {"start": str(add_months(today(), 0)), "end": str(add_months(today(), 12) - DAY)}
        row |= {"limitation": value, "doc_name": "CIDI ticket 10000001"}
        body = {"rows": [row], "comment": f"10000001 {comment}", "justification": "A forecast"}
        return requests.post(
            f"{self.url}/api/v1/batches/", json=body, headers=self.headers | headers, timeout=90
        )

    def send(self, comment="", **headers):
        response = self.post(next(self.units), comment, **headers)
        assert response.status_code == 202, response.text
        return response.json()["id"]

    def send_and_hold(self):
        """The batch, and the process group that is in the middle of it."""
        held = self.data / "held"
        held.unlink(missing_ok=True)
        (self.data / "hold").touch()
        batch = self.send("hold")
        return batch, int(eventually(lambda: held.exists() and held.read_text()))

    def release(self):
        (self.data / "hold").unlink()

    def outcome(self, batch):
        def finished():
            found = self.get(f"batches/{batch}/").json()
            return found.get("status") not in (None, "queued", "running") and found

        return eventually(finished, 90)

    def query(self, sql):
        if url := self.settings.get("DATABASE_URL"):
            return query(url, sql)
        with closing(sqlite3.connect(self.data / "portal.sqlite3")) as database:
            return database.execute(sql).fetchall()

    def count(self, rows):
        return self.query(f"SELECT count(*) FROM {rows}")[0][0]

    def job(self, batch):
        return self.query(
            f"SELECT j.id, j.attempts FROM jobs_job j, masterfile_batch b WHERE b.job_id = j.id AND b.id = {batch}"
        )[0]

    def assert_finished_once(self, batch):
        assert self.outcome(batch)["differences"]["added"] == 1
        assert self.count(f"masterfile_planrow WHERE batch_id = {batch}") == 1
        assert (
            self.count(f"audit_event WHERE subject = 'masterfile.batch:{batch}' AND action = 'applied'") == 1
        )
        assert self.count(f"notices_notice WHERE key = 'batch:{batch}'") == 1

    def assert_takes_twenty_clients(self):
        """Ten send their own values for one resource, and ten share two idempotency keys."""
        from tests.world import at_once

        contested, first, second = (next(self.units) for _ in range(3))
        before = self.count("masterfile_batch")
        calls = [lambda n=n: self.post(contested, value=300 + n) for n in range(10)]
        calls += [lambda n=n: self.post(n, **{"Idempotency-Key": f"key-{n}"}) for n in [first, second] * 5]
        responses = at_once(*calls)
        assert [response.status_code for response in responses] == [202] * 20
        batches = [response.json()["id"] for response in responses]
        assert (len(set(batches[10:])), self.count("masterfile_batch") - before) == (2, 12)
        assert {self.outcome(batch)["status"] for batch in batches} == {"applied"}
        for batch in set(batches[10:]):
            self.assert_finished_once(batch)
        # The first to arrive also loads the approved 300, which holds until its own value does.
        loaded = self.query(
            f"SELECT batch_id, limitation FROM masterfile_planrow WHERE batch_id IN {tuple(batches[:10])}"
        )
        sent = {(batch, 300 + n) for n, batch in enumerate(batches[:10])}
        assert sent <= set(loaded)
        assert [value for _, value in set(loaded) - sent] in ([], [300])
        assert not self.count(
            "masterfile_planrow a, masterfile_planrow b WHERE a.id < b.id AND a.resource_id = b.resource_id "
            "AND a.first_day <= a.last_day AND b.first_day <= b.last_day "
            "AND a.first_day <= b.last_day AND b.first_day <= a.last_day"
        )
