"""Counting a very long list costs more than showing a page of it, so a count stops at a cap."""

from contextlib import suppress
from functools import cached_property
from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import QuerySet

CAP = 2500


def count_up_to(rows: QuerySet[Any], most: int = CAP) -> int:
    """One more than `most` means "more than that"."""
    return rows.order_by().values("pk")[: most + 1].count()


def figure(count: int) -> str:
    return f"{CAP:,}+" if count > CAP else f"{count:,}"


class CappedPaginator(Paginator):
    """It counts past the cap as far as the page that is asked for, so every page can be reached."""

    reach = CAP

    def page(self, number: Any) -> Page[Any]:
        """Sorting the keys alone, and then fetching the page's rows, spares the sort every other column."""
        page = super().page(number)
        if (
            isinstance(self.object_list, QuerySet)
            and isinstance(page.object_list, QuerySet)
            and self.num_pages > 1
        ):
            keys = list(page.object_list.values_list("pk", flat=True))
            rows = self.object_list.order_by().in_bulk(keys)
            page.object_list = [rows[key] for key in keys if key in rows]
        return page

    def validate_number(self, number: Any) -> int:
        if "count" not in vars(self):
            with suppress(TypeError, ValueError):
                self.reach = max(CAP, min(int(number), 10**9) * self.per_page)
        return super().validate_number(number)

    @cached_property
    def count(self) -> int:
        return (
            count_up_to(self.object_list, self.reach)
            if isinstance(self.object_list, QuerySet)
            else len(self.object_list)
        )

    @property
    def is_capped(self) -> bool:
        return isinstance(self.object_list, QuerySet) and self.count > self.reach

    @property
    def total(self) -> str:
        return f"more than {self.reach:,}" if self.is_capped else f"{self.count:,}"
