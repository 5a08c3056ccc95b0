from typing import Any

import django_filters
from django.db.models import QuerySet

from masterfile.rules.renewal import REMINDER_DAYS
from registrations.expiry import Filing
from registrations.kinds import KINDS
from registrations.models import Limitation
from registrations.rules.workflow import OPEN, State
from ulr_portal.pages.forms import as_choices
from ulr_portal.pages.lists import SearchFilter, TextFilter, pick
from ulr_portal.trade_dates import DAY, today


class TicketFilter(django_filters.FilterSet):
    q = SearchFilter("number", "title")
    state = pick("State", [("open", "Any open state"), *as_choices(State)], method="in_state")
    kind = pick("Kind", [(kind.key, kind.label) for kind in KINDS.values()])
    res_id = TextFilter(label="Resource", method="with_resource")
    sc_id = TextFilter("sc", label="SC")

    def in_state(self, queryset: QuerySet[Any], name: str, value: str) -> QuerySet[Any]:
        return queryset.filter(state__in=OPEN if value == "open" else [value])

    def with_resource(self, queryset: QuerySet[Any], name: str, value: str) -> QuerySet[Any]:
        return queryset.filter(
            pk__in=Limitation.objects.filter(resource__res_id=value.upper()).values("ticket")
        )


class QueueFilter(django_filters.FilterSet):
    q = SearchFilter("number", "title", "sc__id")
    assigned = pick(
        "Assigned to", [("me", "Me"), ("nobody", "Nobody")], method="with_assignee", empty_label="Anyone"
    )

    def with_assignee(self, queryset: QuerySet[Any], name: str, value: str) -> QuerySet[Any]:
        return queryset.filter(assignee=self.request.user if value == "me" else None)


class RenewalFilter(django_filters.FilterSet):
    q = SearchFilter("resource__res_id")
    ends = pick(
        "Term ends",
        [("lapsed", "Lapsed"), *((str(n), f"Within {n} days") for n in REMINDER_DAYS)],
        method="ending",
    )
    filing = pick("Renewal", Filing.choices)
    sc_id = TextFilter("renewer", label="SC")

    def ending(self, queryset: QuerySet[Any], name: str, value: str) -> QuerySet[Any]:
        if value == "lapsed":
            return queryset.filter(last_day__lt=today())
        return queryset.filter(last_day__range=(today(), today() + int(value) * DAY))
