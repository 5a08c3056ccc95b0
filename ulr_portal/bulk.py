"""Read and write many rows without a model instance for each. A column's distinct values are converted once."""

import io
import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any

from django.core.exceptions import EmptyResultSet
from django.db import DEFAULT_DB_ALIAS, connections, models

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
    database = connections[queryset.db]
    compiler = queryset.values_list(*names).query.get_compiler(connection=database)
    try:
        sql, parameters = compiler.as_sql()
    except EmptyResultSet:
        return
    converters = compiler.get_converters([column[0] for column in compiler.select])

    def convert(position: int, value: Any) -> Any:
        functions, expression = converters.get(position, ((), None))
        for function in functions:
            value = function(value, expression, database)
        return value

    with database.cursor() as cursor:
        cursor.execute(sql, parameters)
        while chunk := cursor.fetchmany(5000):
            columns = enumerate(zip(*chunk, strict=True))
            yield from zip(
                *(
                    c if type(c[0]) is int and n not in converters else _each_once(partial(convert, n), c)
                    for n, c in columns
                ),
                strict=True,
            )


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
