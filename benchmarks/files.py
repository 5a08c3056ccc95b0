"""Checking and loading a ULPDT against two peers, and at ten times the size."""

import json
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks.figures import Targets, seconds
from benchmarks.workload import write_plan
from masterfile.rules.ulpdt import ULPDT
from tests.servers import BIN, environment
from tests.services import Postgres, postgres

RESOURCES, ROUNDS = 2000, 3


def check(targets: Targets, small: Path, large: Path) -> None:
    types = {"DATE": "date", "NUMBER": "number"}
    fields = [{"name": c.name, "type": types.get(c.kind.name, "string")} for c in ULPDT.columns]
    small.with_name("schema.json").write_text(json.dumps({"fields": fields}))

    def timed(*call: Any) -> float:
        return seconds(partial(subprocess.run, call, cwd=small.parent, check=True, stdout=subprocess.DEVNULL))

    calls = (
        [BIN / "ulr-portal", "check", small],
        [BIN / "frictionless", "validate", small.name, "--schema", "schema.json"],
    )
    ours, peer = map(median, zip(*([timed(*call) for call in calls] for _ in range(ROUNDS)), strict=True))
    targets.faster("check", ours, peer, 5)
    growth = median(timed(BIN / "ulr-portal", "check", large) for _ in range(ROUNDS)) / ours
    targets.hold("check, ten times the rows", f"{growth:.1f} times the time (at most 12)", growth <= 12)


def measured(server: Postgres | None, path: Path, resources: int, *steps: str) -> list[dict[str, float]]:
    """On a new database."""
    with tempfile.TemporaryDirectory() as data:
        env = environment(data, **({"DATABASE_URL": server.new_database()} if server else {}))
        calls = (
            [sys.executable, "-m", "benchmarks.importers", step, path, str(resources)]
            for step in ("prepare", *steps)
        )
        return [json.loads(subprocess.check_output(call, env=env)) for call in calls][1:]


def load(targets: Targets, server: Postgres | None, small: Path, large: Path) -> None:
    name = f"load on {'PostgreSQL' if server else 'SQLite'}"
    rounds = [
        measured(server, small, RESOURCES, "portal", "peer")
        + measured(server, large, 10 * RESOURCES, "portal")
        for _ in range(ROUNDS)
    ]
    ours, peer, _ = (median(one["seconds"] for one in side) for side in zip(*rounds, strict=True))
    targets.faster(name, ours, peer, 3)
    big = {figure: median(one[2][figure] for one in rounds) for figure in rounds[0][2]}
    detail = (
        f"{big['seconds'] / ours:.1f} times the time (at most 12), {big['peak_mb']:.0f} MB (under 1,000), "
        f"{big['queries']} queries against {rounds[0][0]['queries']}, the request {big['request']:.2f} s"
    )
    targets.hold(f"{name}, ten times the rows", detail, big["seconds"] / ours <= 12 and big["peak_mb"] < 1000)


if __name__ == "__main__":
    results = Targets()
    with tempfile.TemporaryDirectory() as folder, postgres(durable=True) as database:
        files = [write_plan(Path(folder) / f"plan{n}.xlsx", n) for n in (RESOURCES, 10 * RESOURCES)]
        check(results, *files)
        load(results, None, *files)
        load(results, database, *files)
    results.finish()
