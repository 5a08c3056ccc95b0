"""What the approval of a use plan, an ACC or a NYISO class writes."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any, Self

from django.db import models
from django.urls import reverse

from masterfile.models.dated import Dated, DatedQuerySet, quantity
from masterfile.models.resources import Assignment, Resource
from masterfile.rules.market_intervals import boundary_at_or_after
from masterfile.rules.nyiso_classes import Point, Registration, UpperLimits
from ulr_portal.accounts.models import SC, User
from ulr_portal.trade_dates import PACIFIC, now, today


class UsePlan(models.Model):
    """A final annual plan. A later ticket for the same year supersedes it."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    sc = models.ForeignKey(SC, models.PROTECT, related_name="+")
    year = models.PositiveSmallIntegerField()
    ticket_number = models.PositiveIntegerField()
    description = models.TextField(blank=True)
    superseded = models.BooleanField(default=False)

    class Meta:
        ordering = ["-year", "-id"]

    def __str__(self) -> str:
        return f"{self.year} use plan of {self.resource}"

    def get_absolute_url(self) -> str:
        return reverse("use-plan", args=[self.pk])

    def current_months(self) -> list["UsePlanMonth"]:
        return sorted({row.month: row for row in self.months.all()}.values(), key=lambda row: row.month)


class UsePlanMonth(models.Model):
    """An update adds a row. The newest for a month holds."""

    plan = models.ForeignKey(UsePlan, models.PROTECT, related_name="months")
    month = models.PositiveSmallIntegerField()
    mwh = quantity()
    run_hours = quantity()
    daily_hours = quantity()
    daily_mwh = quantity()
    constraints = models.TextField(blank=True)
    update_reason = models.TextField(blank=True)
    created_at = models.DateTimeField(default=now)

    class Meta:
        ordering = ["id"]

    @property
    def first_day(self) -> date:
        return date(self.plan.year, self.month, 1)


class AccQuerySet(DatedQuerySet["Acc"]):
    def visible_to(self, user: User) -> Self:
        if user.is_reviewer:
            return self.all()
        held = Assignment.objects.from_day(today()).filter(user.scope()).values("resource")
        return self.filter(pk__in=Acc.members.through.objects.filter(resource__in=held).values("acc"))

    def during(self, first_day: date, last_day: date) -> Self:
        return self.from_day(first_day).filter(first_day__lte=last_day)


class Acc(Dated):
    """An aggregate capability constraint: the limits that co-located resources share."""

    acc_id = models.CharField(max_length=64, unique=True)
    poi = models.CharField(max_length=200)
    balancing_area = models.CharField(max_length=64)
    max_mw = quantity()
    min_mw = quantity()
    members = models.ManyToManyField(Resource, related_name="accs")
    ticket_number = models.PositiveIntegerField()
    pnode = models.CharField(max_length=64, blank=True, help_text="Empty if it is not known.")
    has_runback = models.BooleanField(null=True, help_text="Whether a runback scheme is on file, if known.")
    ineligible_from = models.DateField(null=True, help_text="Set when a reviewer ends it under BRQ-116.")
    ineligible_reason = models.TextField(blank=True)

    objects = AccQuerySet.as_manager()

    class Meta:
        ordering = ["acc_id"]

    def __str__(self) -> str:
        return self.acc_id

    def get_absolute_url(self) -> str:
        return reverse("acc", args=[self.pk])

    @property
    def member_ids(self) -> list[str]:
        return [resource.res_id for resource in self.members.all()]

    @property
    def has_days_left(self) -> bool:
        return max(self.first_day, today()) <= self.last_day

    @property
    def state(self) -> str:
        if self.last_day < self.first_day:
            return "Never took effect"
        return "Ended" if self.last_day < today() else "Upcoming" if today() < self.first_day else "In force"

    def limits_at(self, instant: datetime) -> tuple[Decimal, Decimal]:
        """The minimum and the maximum, under the tightest override."""
        holding: list[Any] = [self, *(one for one in self.overrides.all() if one.start <= instant < one.end)]
        return max(one.min_mw for one in holding), min(one.max_mw for one in holding)


class AccOverride(models.Model):
    acc = models.ForeignKey(Acc, models.PROTECT, related_name="overrides")
    start = models.DateTimeField()
    end = models.DateTimeField()
    max_mw = quantity()
    min_mw = quantity()
    reason = models.TextField()

    class Meta:
        ordering = ["-id"]

    @property
    def is_over(self) -> bool:
        return self.end <= max(now(), self.start)

    @property
    def can_be_released(self) -> bool:
        """Whether it holds in a market interval that has not begun."""
        return self.end > max(boundary_at_or_after(now()), self.start)

    @property
    def period(self) -> str:
        times = (instant.astimezone(PACIFIC) for instant in (self.start, self.end))
        return " to ".join(f"{time:%m/%d/%Y %H:%M %Z}" for time in times)


class NyisoClass(Dated):
    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    sc = models.ForeignKey(SC, models.PROTECT, related_name="+")
    ptid = models.CharField(max_length=64)
    limited = models.CharField(max_length=3, blank=True, help_text="CLR, ELR or empty.")
    obligation_mw = quantity()
    daily_mwh = quantity()
    condition = models.CharField(max_length=100, blank=True, help_text="What the curve depends on.")
    curve = models.JSONField(default=list, help_text="Each point as [condition, UOL-N, UOL-E].")
    ticket_number = models.PositiveIntegerField()
    normal_mw = quantity("UOL-N of a unit that is not ambient-dependent")
    emergency_mw = quantity("UOL-E of a unit that is not ambient-dependent")
    limiting_factor = models.TextField(blank=True, help_text="What sets a CLR's UOL-N.")
    emergency_hours = quantity("hours that a CLR can stay at its UOL-E")

    objects = DatedQuerySet["NyisoClass"].as_manager()

    class Meta:
        ordering = ["-id"]

    def get_absolute_url(self) -> str:
        return reverse("nyiso-class", args=[self.pk])

    @property
    def label(self) -> str:
        return " and ".join(filter(None, [self.limited, "ambient-dependent" * bool(self.curve)]))

    @property
    def registration(self) -> Registration:
        """With the resource's PMin and PMax of today, or of the class's nearest day."""
        day = max(self.first_day, min(today(), self.last_day))
        profile = self.resource.profile_on(day)
        return Registration(
            limited=self.limited,
            obligation=self.obligation_mw,
            daily_mwh=self.daily_mwh,
            curve=[Point(*map(Decimal, point)) for point in self.curve],
            flat=None if self.normal_mw is None else UpperLimits(self.normal_mw, self.emergency_mw),
            emergency_hours=self.emergency_hours,
            pmin=profile.pmin,
            pmax=profile.pmax,
        )
