"""List filters. Pages and the API share them."""

from datetime import date
from typing import Any

import django_filters
from django.core.exceptions import ValidationError
from django.db.models import QuerySet

from masterfile.models import BatchStatus
from masterfile.models.limits import RowState
from masterfile.rules.resources import ResourceKind
from masterfile.rules.ulpdt import Granularity, LimitType
from ulr_portal.pages.forms import DayField, as_choices
from ulr_portal.pages.lists import DayFilter, IdFilter, SearchFilter, TextFilter, pick
from ulr_portal.refusals import InvalidError
from ulr_portal.trade_dates import today


class AsOf(django_filters.FilterSet):
    as_of = DayFilter(label="As of", method="already_applied")

    def already_applied(self, queryset: QuerySet[Any], name: str, value: Any) -> QuerySet[Any]:
        return queryset

    @classmethod
    def checked_day(cls, query: Any) -> date:
        """The day to read the Master File on."""
        try:
            return DayField(required=False).clean(query.get("as_of")) or today()
        except ValidationError as problem:
            raise InvalidError(
                "bad-date", "Give as_of as YYYY-MM-DD, from 1950 to 2199.", "as_of"
            ) from problem

    @classmethod
    def day(cls, query: Any) -> date:
        """For a list, whose own form reports a bad date."""
        try:
            return cls.checked_day(query)
        except InvalidError:
            return today()


class ResourceFilter(AsOf):
    q = SearchFilter("resource__res_id", "name", "fuel")
    kind = pick("Kind", as_choices(ResourceKind))
    use_limit = pick("Use-limited", [("Y", "Yes"), ("N", "No")], method="with_flag")
    sc_id = TextFilter("sc_id", label="SC")

    def with_flag(self, queryset: QuerySet[Any], name: str, value: str) -> QuerySet[Any]:
        return queryset.filter(status_until__isnull=value == "N")


class LimitFilter(AsOf):
    """With no date, the rows that are in force or still to come. With a date, those in force on it."""

    q = SearchFilter("resource__res_id", "config_id")
    res_id = TextFilter("resource__res_id", label="Resource")
    use_limit_type = pick("Type", as_choices(LimitType))
    granularity = pick("Granularity", as_choices(Granularity))
    state = pick(
        "State", [*RowState.choices, ("all", "All")], method="already_applied", empty_label="Current"
    )
    ticket = IdFilter("ticket_number", label="Ticket")

    def filter_queryset(self, queryset: Any) -> QuerySet[Any]:
        state, day = self.form.cleaned_data.get("state"), self.form.cleaned_data.get("as_of")
        if state == RowState.IN_FORCE or (day and not state):
            queryset = queryset.in_force(day or today())
        elif not state:
            queryset = queryset.current(today())
        elif state != "all":
            queryset = queryset.filter(state=state)
        return super().filter_queryset(queryset)


class BatchFilter(django_filters.FilterSet):
    q = SearchFilter("comment", "file__name")
    kind = pick("Kind", [("ulpdt", "ULPDT"), ("grdt", "GRDT")])
    status = pick("Status", BatchStatus.choices)
    sc_id = TextFilter("sc", label="SC")


class UpdateFilter(django_filters.FilterSet):
    batch = IdFilter("row__batch")
    res_id = TextFilter("row__resource__res_id")


class UsePlanFilter(django_filters.FilterSet):
    res_id = TextFilter("resource__res_id", label="Resource")
    year = IdFilter(label="Year")


class AccFilter(django_filters.FilterSet):
    q = SearchFilter("acc_id", "poi", "balancing_area")
    res_id = TextFilter("members__res_id", label="Member")


class NyisoFilter(django_filters.FilterSet):
    q = SearchFilter("resource__res_id", "ptid")
