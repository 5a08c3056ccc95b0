"""Write the database and the documents into one archive, while the portal runs."""

import json
import os
import tempfile
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from django.core.files.storage import default_storage
from django.db import connection, transaction
from django.db.migrations.loader import MigrationLoader

from ulr_portal.operations.archive import FORMAT, MANIFEST, digest, models_at
from ulr_portal.refusals import InvalidError


def back_up(target: Path) -> dict[str, Any]:
    """Returns the manifest. The target appears only once it is whole."""
    if target.exists():
        raise InvalidError("exists", f"{target} exists already. Name a new file.")
    loader = MigrationLoader(connection)
    applied = sorted(key for key in loader.applied_migrations if key in loader.graph.nodes)
    if not applied:
        raise InvalidError(
            "no-data", "There is no portal here to back up. Check ULR_DATA_DIR and DATABASE_URL."
        )
    manifest: dict[str, Any] = {
        "format": FORMAT,
        "migrations": applied,
        "tables": {},
        "files": {},
        "damaged": [],
    }
    with tempfile.TemporaryDirectory(dir=target.parent) as folder:
        draft, models = Path(folder) / "backup", models_at(applied)
        draft.touch(0o600)
        with ZipFile(draft, "w", ZIP_DEFLATED, compresslevel=1) as archive:
            with _snapshot():
                for label, model in models.items():
                    manifest["tables"][label] = _write_table(archive, label, model)
                files = dict(models["files.storedfile"]._base_manager.values_list("content", "sha256"))
            for name, recorded in files.items():
                if default_storage.exists(name):
                    with default_storage.open(name) as source, archive.open(f"files/{name}", "w") as copy:
                        manifest["files"][name] = digest(source, copy)
                if manifest["files"].get(name) != recorded:
                    manifest["damaged"].append(name)
            archive.writestr(MANIFEST, json.dumps(manifest, indent=1))
        os.replace(draft, target)
    return manifest


@contextmanager
def _snapshot() -> Iterator[None]:
    """One consistent view, which holds up no writer."""
    database: Any = connection
    if database.vendor == "sqlite":
        database.transaction_mode = "DEFERRED"
    with transaction.atomic():
        if database.vendor == "postgresql":
            database.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        yield
    database.close()


def _text(value: Any) -> str:
    """As the field's `to_python` reads it back."""
    return b64encode(value).decode() if isinstance(value, bytes | memoryview) else str(value)


def _write_table(archive: ZipFile, label: str, model: Any) -> dict[str, Any]:
    names, count = [field.attname for field in model._meta.concrete_fields], 0
    with archive.open(f"tables/{label}.jsonl", "w", force_zip64=True) as output:
        for row in model._base_manager.order_by("pk").values_list(*names).iterator(chunk_size=200):
            output.write(f"{json.dumps(row, default=_text)}\n".encode())
            count += 1
    return {"columns": names, "rows": count}
