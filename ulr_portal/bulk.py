"""Insert many rows without a model instance for each: COPY on PostgreSQL, executemany on SQLite."""

import io
import json
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import Any

from django.db import connection, models

from ulr_portal.chunks import chunks

ESCAPES = str.maketrans({"\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r"})


def insert_rows(model: Any, names: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Each row has a value for each named field. No default is applied."""
    fields = [model._meta.get_field(name) for name in names]
    writers, quote = [_writer(field) for field in fields], connection.ops.quote_name
    table = f"{quote(model._meta.db_table)} ({', '.join(quote(field.column) for field in fields)})"
    with connection.cursor() as cursor:
        for chunk in chunks(rows):
            columns = (
                map(write, column) for write, column in zip(writers, zip(*chunk, strict=True), strict=True)
            )
            written = zip(*columns, strict=True)
            if connection.vendor == "postgresql":
                with connection.wrap_database_errors:
                    cursor.copy_expert(
                        f"COPY {table} FROM STDIN", io.StringIO("\n".join(map("\t".join, written)))
                    )
            else:
                cursor.executemany(
                    f"INSERT INTO {table} VALUES ({', '.join(['%s'] * len(fields))})", list(written)
                )


def _writer(field: Any) -> Callable[[Any], Any]:
    """A column repeats its values, so each distinct one is converted once."""
    is_json = isinstance(field, models.JSONField)

    def write(value: Any) -> Any:
        if is_json and value is not None:
            value = json.dumps(value, cls=field.encoder)
        if connection.vendor == "postgresql":
            return "\\N" if value is None else str(value).translate(ESCAPES)
        return value if is_json or type(value) in (int, str) else field.get_db_prep_save(value, connection)

    return write if is_json else lru_cache(maxsize=8192)(write)
