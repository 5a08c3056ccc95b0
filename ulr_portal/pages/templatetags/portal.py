from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django import template
from django.forms import BoundField
from django.utils.html import format_html_join
from django.utils.safestring import SafeString

from ulr_portal import wording
from ulr_portal.pages.lists import tag
from ulr_portal.trade_dates import us

register = template.Library()
register.filter("tag", tag)


@register.filter
def quantity(number: Decimal | float | None, unit: str = "") -> str:
    if number is None:
        return "Not known"
    return f"{wording.grouped(Decimal(str(number)))} {unit}".strip()


@register.filter
def counted(count: int, nouns: str) -> str:
    """`{{ 2|counted:"row" }}`, or with a plural of its own: "batch,batches"."""
    return wording.counted(count, *nouns.split(","))


@register.filter
def listed(items: Sequence[Any]) -> str:
    return wording.listed(items)


@register.filter
def spaced(name: str) -> str:
    return name.replace("_", " ").capitalize()


@register.filter
def input_kind(field: BoundField) -> str:
    if field.use_fieldset:
        return "group"
    return "tick" if field.widget_type == "checkbox" else "plain"


@register.simple_tag(takes_context=True)
def page_link(context: template.Context, parameter: str, number: int) -> str:
    query = context["request"].GET.copy()
    query[parameter or "page"] = str(number)
    return f"?{query.urlencode()}"


@register.filter
def cells_by_row(table: Any) -> list[SafeString]:
    """A page of a list as `td` elements. A template loop over every cell is several times slower."""
    columns = [(column.name, column.attrs["td"].as_html()) for column in table.columns]
    return [
        format_html_join(
            "", "<td {}>{}</td>", ((attrs, _shown(row.get_cell(name))) for name, attrs in columns)
        )
        for row in table.paginated_rows
    ]


def _shown(value: Any) -> Any:
    return us(value) if isinstance(value, date) else value
