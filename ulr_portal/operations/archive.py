"""The backup's format: a zip archive of a manifest, a JSON-lines file for each table, and the documents."""

import hashlib
from collections.abc import Iterable
from typing import IO, Any

from django.db import connection
from django.db.migrations.loader import MigrationLoader

from ulr_portal.sheets.limits import MB
from ulr_portal.wording import counted

FORMAT = 1
MANIFEST = "manifest.json"
LEFT_OUT = ("sessions.session",)


def models_at(migrations: Iterable[tuple[str, str]]) -> dict[str, Any]:
    """By label, the tables as those migrations leave them."""
    state = MigrationLoader(connection).project_state(list(migrations))
    found = {model._meta.label_lower: model for model in state.apps.get_models(include_auto_created=True)}
    return {label: model for label, model in found.items() if not model._meta.proxy and label not in LEFT_OUT}


def digest(source: IO[bytes], copy: IO[bytes] | None = None) -> str:
    sha256 = hashlib.sha256()
    while block := source.read(MB):
        sha256.update(block)
        if copy:
            copy.write(block)
    return sha256.hexdigest()


def contents(manifest: dict[str, Any]) -> str:
    rows = sum(table["rows"] for table in manifest["tables"].values())
    return f"{counted(rows, 'row')} and {counted(len(manifest['files']), 'file')}"
