"""A page of a list as `td` elements. django-tables2 would inspect each renderer's signature again for each cell."""

from collections.abc import Callable
from datetime import date
from inspect import signature
from typing import Any

from django.utils.html import conditional_escape
from django.utils.safestring import SafeString

from ulr_portal.trade_dates import us


def cells_by_row(table: Any) -> list[SafeString]:
    columns = [_writer(column) for column in table.columns]
    return [SafeString("".join(write(row.record) for write in columns)) for row in table.paginated_rows]


def _writer(column: Any) -> Callable[[Any], str]:
    opening, takes = f"<td {column.attrs['td'].as_html()}>", signature(column.render).parameters
    path, empty = str(column.accessor).split("__"), column.column.empty_values

    def write(record: Any) -> str:
        value = record
        for name in path:
            label = getattr(value, f"get_{name}_display", None)
            value = label() if label else getattr(value, name, None)
        if value in empty:
            return f"{opening}{conditional_escape(column.default)}</td>"
        given = {"value": value, "record": record}
        content = column.render(**{name: given[name] for name in takes})
        content = us(content) if isinstance(content, date) else content
        return (
            f"{opening}{conditional_escape(column.link(content, **given) if column.link else content)}</td>"
        )

    return write
