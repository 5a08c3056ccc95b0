"""Each main page and list route under 20 concurrent users: a large portal against the demo data."""

import json
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from http.client import HTTPConnection
from pathlib import Path
from statistics import median

from benchmarks.figures import Targets, seconds
from tests.servers import environment, serving
from tests.services import Postgres, Redis, postgres

USERS, REQUESTS_EACH, ROUNDS = 20, 3, 2
LISTS = ("tickets", "resources", "batches", "renewals", "usage", "notices")
PATHS = (
    *("/", "/queue/", "/limits/", "/limits/?state=in_force", "/resources/1/", "/tickets/10000001/"),
    *(f"/{name}/" for name in LISTS),
    *(f"/api/v1/{name}/" for name in (*LISTS, "limitations", "authorisations", "agenda")),
)


class Portal:
    def __init__(self, stack: ExitStack, database: Postgres, size: str) -> None:
        data = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        settings = {
            "DATABASE_URL": database.new_database(),
            "ULR_API_RATE": "100000/second",
            "ULR_LOG_LEVEL": "ERROR",
        }
        filling = [sys.executable, "-m", "benchmarks.fleet", size]
        self.keys = json.loads(subprocess.check_output(filling, env=environment(data, **settings)))
        server = stack.enter_context(
            serving(data, "serve", REDIS_URL=stack.enter_context(Redis()).url, **settings)
        )
        self.host = server.url.removeprefix("http://")

    def get(self, role: str, path: str) -> None:
        with closing(HTTPConnection(self.host)) as connection:
            connection.request("GET", path, headers=self.keys[role])
            response = connection.getresponse()
            assert response.status == 200 and response.read(), (path, response.status)

    def times(self, role: str, path: str) -> list[float]:
        with ThreadPoolExecutor(USERS) as pool:
            return list(
                pool.map(lambda _: seconds(lambda: self.get(role, path)), range(USERS * REQUESTS_EACH))
            )


if __name__ == "__main__":
    targets = Targets()
    with postgres(durable=True) as database, ExitStack() as stack:
        portals = [Portal(stack, database, size) for size in ("demo", "large")]
        for portal in portals:
            portal.times("reviewer", "/")
        for role, path in (
            (r, p) for p in PATHS for r in ("coordinator", "reviewer") if (r, p) != ("coordinator", "/queue/")
        ):
            rounds = [[portal.times(role, path) for portal in portals] for _ in range(ROUNDS)]
            demo, large = (median(time for one in side for time in one) for side in zip(*rounds, strict=True))
            detail = (
                f"{large * 1000:.0f} ms against {demo * 1000:.0f} ms, {large / demo:.1f} times (at most 3)"
            )
            targets.hold(f"{role} {path}", detail, large <= 3 * demo)
    targets.finish()
