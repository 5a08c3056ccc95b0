"""Read and write many rows without a model instance for each. A column's distinct values are converted once."""

import io
import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any

from django.core.exceptions import EmptyResultSet
from django.db import DEFAULT_DB_ALIAS, connections, models
from django.db.models.functions import Cast

from ulr_portal.chunks import chunks

ESCAPES = str.maketrans({"\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r"})


def insert_rows(model: Any, names: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """COPY on PostgreSQL, executemany on SQLite. Each row has every named field; no default is applied."""
    database = connections[DEFAULT_DB_ALIAS]
    fields, quote = [model._meta.get_field(name) for name in names], database.ops.quote_name
    table = f"{quote(model._meta.db_table)} ({', '.join(quote(field.column) for field in fields)})"
    with database.cursor() as cursor:
        for chunk in chunks(rows):
            columns = zip(fields, zip(*chunk, strict=True), strict=True)
            written = zip(*(_written(database, field, column) for field, column in columns), strict=True)
            if database.vendor == "postgresql":
                with database.wrap_database_errors:
                    cursor.copy_expert(
                        f"COPY {table} FROM STDIN", io.StringIO("\n".join(map("\t".join, written)))
                    )
            else:
                cursor.executemany(
                    f"INSERT INTO {table} VALUES ({', '.join(['%s'] * len(fields))})", list(written)
                )


def read_rows(queryset: Any, *names: str) -> Iterator[tuple[Any, ...]]:
    """As `values_list`, for plain columns. Equal values become one object, which saves memory."""
    fields = [column.output_field for column in queryset.values_list(*names).query.select]
    # A driver would parse every date and decimal. As text, only the distinct ones are.
    columns = [
        Cast(name, models.TextField()) if type(field) in (models.DateField, models.DecimalField) else name
        for name, field in zip(names, fields, strict=True)
    ]
    try:
        sql, parameters = queryset.values_list(*columns).query.get_compiler(queryset.db).as_sql()
    except EmptyResultSet:
        return
    with connections[queryset.db].cursor() as cursor:
        cursor.execute(sql, parameters)
        while chunk := cursor.fetchmany(5000):
            values = zip(fields, zip(*chunk, strict=True), strict=True)
            yield from zip(*(_read(field, column) for field, column in values), strict=True)


def _read(field: Any, column: Sequence[Any]) -> Iterable[Any]:
    return column if isinstance(field, models.IntegerField) else _each_once(field.to_python, column)


def _each_once(convert: Callable[[Any], Any], column: Sequence[Any]) -> Iterable[Any]:
    return map({value: convert(value) for value in set(column)}.__getitem__, column)


def _written(database: Any, field: Any, column: Sequence[Any]) -> Iterable[Any]:
    if isinstance(field, models.JSONField):
        encode = (field.encoder or json.JSONEncoder)().encode
        column = [None if value is None else encode(value) for value in column]
    if database.vendor == "postgresql":
        return _each_once(_copied, column)
    if isinstance(field, models.DecimalField):
        return _each_once(lambda value: None if value is None else str(value), column)
    if isinstance(field, models.DateField | models.UUIDField):
        return _each_once(partial(field.get_db_prep_save, connection=database), column)
    return column


def _copied(value: Any) -> str:
    if isinstance(value, str):
        return value.translate(ESCAPES)
    if isinstance(value, bytes | memoryview):
        return f"\\\\x{value.hex()}"
    return "\\N" if value is None else str(value)
