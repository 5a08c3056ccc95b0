"""A portal's rows and files, read from a backup or from the open portal, in one form that can be compared.

Tables are `{label: {primary key: {column: value}}}`, and files are `{name: SHA-256}`.
"""

import hashlib
import json
from base64 import b64encode
from zipfile import ZipFile

from django.apps import apps


def tables_in_backup(path):
    tables = {}
    with ZipFile(path) as archive:
        for label, table in json.loads(archive.read("manifest.json"))["tables"].items():
            lines = archive.read(f"tables/{label}.jsonl").splitlines()
            rows = [dict(zip(table["columns"], json.loads(line), strict=True)) for line in lines]
            tables[label] = by_key(rows)
    return tables


def tables_in_database():
    tables = {}
    for model in apps.get_models(include_auto_created=True):
        rows = json.dumps(list(model._base_manager.values()), default=as_text)
        tables[model._meta.label_lower] = by_key(json.loads(rows))
    return tables


def by_key(rows):
    """A table with no `id` has its primary key in its first column."""
    keyed = {}
    for row in rows:
        first_value = next(iter(row.values()))
        keyed[str(row.get("id", first_value))] = row
    assert len(keyed) == len(rows)
    return keyed


def as_text(value):
    if isinstance(value, bytes | memoryview):
        return b64encode(value).decode()
    return str(value)


def files_in_backup(path):
    with ZipFile(path) as archive:
        return json.loads(archive.read("manifest.json"))["files"]


def files_in_storage():
    stored_files = apps.get_model("files.StoredFile").objects.all()
    return {file.content.name: hashlib.sha256(file.read()).hexdigest() for file in stored_files}
