"""One measurement in a process of its own: `python -m benchmarks.importers STEP FILE RESOURCES`. Prints JSON."""

import json
import os
import resource
import sys
from pathlib import Path
from typing import Any

import django
from django.core.management import call_command
from django.db import connection, models

from benchmarks.figures import seconds
from benchmarks.workload import TICKET, approve
from masterfile.rules.ulpdt import ULPDT
from ulr_portal.trade_dates import today


def prepare(path: Path, resources: int) -> dict[str, Any]:
    from ulr_portal.accounts.models import User

    call_command("migrate", verbosity=0)
    approve("SC_A", [f"UNIT_{n}" for n in range(resources)])
    User.objects.create_user("coordinator").scs.add("SC_A")
    connection.cursor().execute("ANALYZE")
    return {}


def portal(path: Path, resources: int) -> dict[str, Any]:
    """From the upload request to the committed rows, with their history."""
    from rest_framework.test import APIClient

    from masterfile.models import PlanRow
    from ulr_portal.accounts.models import User
    from ulr_portal.audit.models import Event
    from ulr_portal.jobs import queue

    client = APIClient(headers={"host": "localhost"})
    client.force_authenticate(User.objects.get(username="coordinator"))
    client.get("/api/v1/me/")
    with path.open("rb") as file:
        request = seconds(
            lambda: client.post("/api/v1/batches/", {"file": file, "comment": TICKET}, "multipart")
        )
    queries: list[str] = []

    def count(execute: Any, sql: str, *more: Any) -> Any:
        queries.append(sql[:10])
        return execute(sql, *more)

    with connection.execute_wrapper(count):
        job = seconds(queue.drain)
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    assert PlanRow.objects.count() == 12 * resources
    assert (
        PlanRow.objects.in_force(today()).count()
        == Event.objects.filter(action="plan-loaded").count()
        == resources
    )
    return {"seconds": request + job, "request": request, "queries": len(queries), "peak_mb": peak_mb}


def peer(path: Path, resources: int) -> dict[str, Any]:
    """django-import-export at its fastest: bulk mode, no look-ups, no differences, into one flat table."""
    from import_export.formats.base_formats import XLSX
    from import_export.resources import modelresource_factory

    kinds = {"DATE": models.DateField, "NUMBER": lambda: models.DecimalField(max_digits=15, decimal_places=3)}
    fields = {c.name: kinds.get(c.kind.name, lambda: models.TextField(null=True))() for c in ULPDT.columns}
    model: Any = type("Row", (models.Model,), fields | {"__module__": "masterfile.models"})
    with connection.schema_editor() as editor:
        editor.create_model(model)
    options = {"use_bulk": True, "force_init_instance": True, "skip_diff": True, "import_id_fields": ()}
    importer = modelresource_factory(model, meta_options=options)()
    taken = seconds(lambda: importer.import_data(XLSX().create_dataset(path.read_bytes()), raise_errors=True))
    assert model.objects.count() == 12 * resources
    return {"seconds": taken}


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "ulr_portal.settings"
    django.setup()
    step = {"prepare": prepare, "portal": portal, "peer": peer}[sys.argv[1]]
    print(json.dumps(step(Path(sys.argv[2]), int(sys.argv[3]))))
