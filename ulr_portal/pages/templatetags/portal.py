from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django import template
from django.forms import BoundField

from ulr_portal import wording
from ulr_portal.pages.cells import cells_by_row
from ulr_portal.pages.lists import tag

register = template.Library()
register.filter("tag", tag)
register.filter("cells_by_row", cells_by_row)


@register.filter
def quantity(number: Decimal | float | None, unit: str = "") -> str:
    if number is None:
        return "Not known"
    return f"{wording.grouped(Decimal(str(number)))} {unit}".strip()


@register.filter
def dollars(amount: Decimal | float) -> str:
    return f"{'-' * (amount < 0)}${abs(amount):,.2f}"


@register.filter
def iso_day(text: str) -> date:
    return date.fromisoformat(text)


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
