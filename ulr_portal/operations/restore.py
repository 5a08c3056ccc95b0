"""Load a backup into an empty portal, on either database. An older one is then migrated forward."""

import json
import zlib
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

from django.core.files.base import File
from django.core.files.storage import default_storage
from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader

from ulr_portal import server
from ulr_portal.bulk import insert_rows
from ulr_portal.operations.archive import FORMAT, MANIFEST, digest, models_at
from ulr_portal.refusals import ConflictError, InvalidError


def restore(source: Path) -> dict[str, Any]:
    """Returns the manifest. Nothing is written until the whole archive has been checked."""
    manifest = _checked(source)
    migrations = [(app, name) for app, name in manifest["migrations"]]
    _clear_an_empty_database()
    executor = MigrationExecutor(connection)
    parents = {parent.key for key in migrations for parent in executor.loader.graph.node_map[key].parents}
    executor.migrate([key for key in migrations if key not in parents])
    models = models_at(migrations)
    with ZipFile(source) as archive, transaction.atomic(), connection.cursor() as cursor:
        for name in manifest["files"]:
            default_storage.delete(name)
            with archive.open(f"files/{name}") as content:
                default_storage.save(name, File(content))
        for label, table in manifest["tables"].items():
            model = models[label]
            if model._base_manager.exists():  # Rows that a migration seeded.
                cursor.execute(f"DELETE FROM {connection.ops.quote_name(model._meta.db_table)}")
            readers = [model._meta.get_field(name).to_python for name in table["columns"]]
            with archive.open(f"tables/{label}.jsonl") as lines:
                rows = (
                    [read(v) for read, v in zip(readers, json.loads(line), strict=True)] for line in lines
                )
                insert_rows(model, table["columns"], rows)
        for statement in connection.ops.sequence_reset_sql(no_style(), list(models.values())):
            cursor.execute(statement)
    server.migrate()
    return manifest


def _checked(source: Path) -> dict[str, Any]:
    try:
        with ZipFile(source) as archive:
            manifest: dict[str, Any] = json.loads(archive.read(MANIFEST))
            known = MigrationLoader(connection).graph.nodes
            if manifest["format"] > FORMAT or any(tuple(key) not in known for key in manifest["migrations"]):
                raise InvalidError("too-new", "A later release made this backup. Upgrade the portal first.")
            for label, table in manifest["tables"].items():
                if sum(1 for _ in archive.open(f"tables/{label}.jsonl")) != table["rows"]:
                    raise ValueError(f"{label} lacks rows")
            for name, recorded in manifest["files"].items():
                if digest(archive.open(f"files/{name}")) != recorded:
                    raise ValueError(f"{name} has changed")
    except (BadZipFile, EOFError, LookupError, TypeError, ValueError, zlib.error) as problem:
        raise InvalidError(
            "damaged", f"{source} is damaged, or is no backup ({problem}). Use another copy."
        ) from problem
    return manifest


def _clear_an_empty_database() -> None:
    """A portal that has only been started may have newer tables than the backup, so they are dropped."""
    ours = {*connection.introspection.django_table_names(), "django_migrations"}
    tables = ours & set(connection.introspection.table_names())
    with connection.constraint_checks_disabled(), transaction.atomic(), connection.cursor() as cursor:
        for table in tables & {"accounts_user", "accounts_company", "audit_event"}:
            cursor.execute(f"SELECT 1 FROM {table} LIMIT 1")
            if cursor.fetchone():
                message = "This portal holds data. Restore into an empty ULR_DATA_DIR or an empty database."
                raise ConflictError("not-empty", message)
        for table in tables:
            cursor.execute(
                connection.SchemaEditorClass.sql_delete_table % {"table": connection.ops.quote_name(table)}
            )
