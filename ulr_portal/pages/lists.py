"""A list page: search, filters, sorting, paging and export."""

from collections.abc import Callable, Iterable
from datetime import date, datetime
from decimal import Decimal
from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.core.paginator import Page, Paginator
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.utils import timezone
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django_tables2.rows import BoundRows

from ulr_portal.files.downloads import attachment
from ulr_portal.pages.counting import CappedPaginator
from ulr_portal.pages.forms import DayField, PageRequest
from ulr_portal.sheets.writing import Writer, write_csv
from ulr_portal.wording import grouped

PAGE_SIZE = 50


class SearchFilter(django_filters.CharFilter):
    """Every word must stand in one of the fields."""

    def __init__(self, *fields: str, label: str = "Search") -> None:
        super().__init__(label=label, max_length=200)
        self.fields = fields

    def filter(self, queryset: QuerySet[Any], value: str) -> QuerySet[Any]:
        for word in (value or "").split():
            queryset = queryset.filter(
                Q(*((f"{name}__icontains", word) for name in self.fields), _connector=Q.OR)
            )
        return queryset


class TextFilter(django_filters.CharFilter):
    """An ID, in any letter case."""

    def filter(self, queryset: QuerySet[Any], value: str) -> QuerySet[Any]:
        return super().filter(queryset, (value or "").upper())


class IdFilter(django_filters.NumberFilter):
    field_class = forms.IntegerField

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, min_value=0, max_value=2**31 - 1, widget=forms.TextInput, **options)


class DayFilter(django_filters.DateFilter):
    field_class = DayField


def pick(label: str, choices: Any, field: str | None = None, **options: Any) -> django_filters.ChoiceFilter:
    return django_filters.ChoiceFilter(
        field, label=label, choices=choices, **{"empty_label": "Any"} | options
    )


class QuantityColumn(tables.Column):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, attrs={"cell": {"class": "number"}}, **options)

    def render(self, value: Decimal | float) -> str:
        return grouped(Decimal(str(value)))

    def value(self, value: Decimal) -> Decimal:
        return value


class DayColumn(tables.Column):
    """A date, or with `timed` an instant. The library's own date column compiles a template for each cell."""

    def __init__(self, *args: Any, timed: bool = False, **options: Any) -> None:
        super().__init__(*args, **options)
        self.form = "%m/%d/%Y %H:%M %Z" if timed else "%m/%d/%Y"

    def render(self, value: date) -> str:
        return format(timezone.localtime(value) if isinstance(value, datetime) else value, self.form)

    def value(self, value: date) -> date:
        return value


class TagColumn(tables.Column):
    """A state, coloured by its label."""

    def render(self, value: str) -> SafeString:
        return tag(value)

    def value(self, value: str) -> str:
        return value


def tag(label: str) -> SafeString:
    return format_html('<span class="tag tag-{}">{}</span>', "-".join(label.lower().split()), label)


def list_page(
    request: PageRequest,
    template: str,
    filters: django_filters.FilterSet,
    table_class: type[tables.Table],
    *,
    name: str,
    export: Callable[[QuerySet[Any], str], bytes] | None = None,
    **context: Any,
) -> HttpResponseBase:
    """`export` replaces the default export, which has the table's own columns."""
    found = filters.qs if filters.is_valid() else filters.queryset.none()
    table = table_class(found)
    wanted = request.GET.get("export")
    if wanted in ("csv", "xlsx") and filters.is_valid():
        tables.RequestConfig(request, paginate=False).configure(table)
        if export:
            return attachment(export(table.data.data, wanted), f"{name}.{wanted}")
        return exported(table.as_values(), name, wanted)
    tables.RequestConfig(request, paginate=False).configure(table)
    table.paginator = CappedPaginator(table.data.data, PAGE_SIZE)
    table.page = table.paginator.get_page(request.GET.get("page"))
    table.page.object_list = BoundRows(list(table.page), table)
    is_filtered = any(request.GET.get(field) for field in filters.filters)
    return render(
        request, template, {"table": table, "filters": filters, "is_filtered": is_filtered, **context}
    )


def exported(values: Iterable[list[Any]], name: str, form: str) -> HttpResponseBase:
    """The first row holds the headings."""
    headings, *rows = ([_exported(value) for value in row] for row in values)
    if form == "csv":
        return attachment(write_csv([headings, *rows]), f"{name}.csv")
    writer = Writer()
    writer.listing(name.title(), headings, rows)
    return attachment(writer.finish(), f"{name}.xlsx")


def _exported(value: Any) -> Any:
    if isinstance(value, datetime):
        return timezone.localtime(value).replace(tzinfo=None, microsecond=0)
    return value if isinstance(value, date | Decimal | int | float | None) else str(value)


def page_of(items: Any, request: HttpRequest, parameter: str = "page") -> Page[Any]:
    return Paginator(items, PAGE_SIZE).get_page(request.GET.get(parameter))
