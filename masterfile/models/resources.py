from dataclasses import fields
from datetime import date
from decimal import Decimal
from typing import Any, Self

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.urls import reverse

from masterfile.models.dated import Dated, DatedQuerySet, quantity
from masterfile.rules.resources import LABELS, Config, Profile, ResourceKind, Startup
from ulr_portal.accounts.models import SC, User
from ulr_portal.trade_dates import today

PLAIN_FIELDS = [
    field.name
    for field in fields(Profile)
    if field.name not in ("res_id", "configs", "startups", "transitions")
]


class ResourceQuerySet(models.QuerySet["Resource"]):
    def visible_to(self, user: User) -> Self:
        """A coordinator sees what their SCs have now, or are due to take over."""
        if not user.is_coordinator:
            return self.all()
        held = Assignment.objects.from_day(today()).filter(sc__in=user.sc_ids)
        return self.filter(pk__in=held.values("resource"))


class Resource(models.Model):
    """A resource's identity. Everything else about it is dated."""

    res_id = models.CharField("resource ID", max_length=64, unique=True)

    objects = ResourceQuerySet.as_manager()

    class Meta:
        ordering = ["res_id"]

    def __str__(self) -> str:
        return self.res_id

    def get_absolute_url(self) -> str:
        return reverse("resource", args=[self.pk])

    def profile_on(self, day: date) -> Profile:
        return ResourceVersion.objects.on(day).get(resource=self).profile

    def sc_on(self, day: date) -> str | None:
        return Assignment.objects.on(day).filter(resource=self).values_list("sc", flat=True).first()


class ResourceVersion(Dated):
    """A resource's characteristics. Its versions cover every day once."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="versions")
    name = models.CharField(max_length=200, blank=True)
    kind = models.CharField(max_length=20, choices=[(kind.value, kind.label) for kind in ResourceKind])
    fuel = models.CharField(max_length=64, blank=True)
    pmin = quantity("PMin (MW)")
    pmax = quantity("PMax (MW)")
    min_up_minutes = models.PositiveIntegerField("minimum up time (minutes)", null=True, blank=True)
    min_down_minutes = models.PositiveIntegerField("minimum down time (minutes)", null=True, blank=True)
    max_daily_starts = models.PositiveIntegerField("daily starts", null=True, blank=True)
    has_storage = models.BooleanField("stores water or fuel", null=True, blank=True)
    rmr_condition_2 = models.BooleanField("Condition 2 RMR unit", null=True, blank=True)
    must_take = models.BooleanField("regulatory must-take", null=True, blank=True)
    lmp_option = models.BooleanField("LMP option for default energy bids", null=True, blank=True)
    is_ra = models.BooleanField(LABELS["is_ra"], null=True, blank=True)
    nqc = quantity(LABELS["nqc"])
    ramp_rate = quantity(LABELS["ramp_rate"])
    storage_mwh = quantity(LABELS["storage_mwh"])
    tested_mw = quantity(LABELS["tested_mw"])
    is_chp = models.BooleanField(LABELS["is_chp"], null=True, blank=True)
    regulation_only = models.BooleanField(LABELS["regulation_only"], null=True, blank=True)
    dispatchable = models.BooleanField(LABELS["dispatchable"], null=True, blank=True)
    extremely_long_start = models.BooleanField(LABELS["extremely_long_start"], null=True, blank=True)
    balancing_area = models.CharField(LABELS["balancing_area"], max_length=64, blank=True)
    as_certified = models.BooleanField(LABELS["as_certified"], null=True, blank=True)
    virtual_bidding = models.BooleanField(LABELS["virtual_bidding"], null=True, blank=True)
    pseudo_tie = models.BooleanField(LABELS["pseudo_tie"], null=True, blank=True)
    pumped_storage = models.BooleanField(LABELS["pumped_storage"], null=True, blank=True)
    metered_subsystem = models.BooleanField(LABELS["metered_subsystem"], null=True, blank=True)
    is_ngr = models.BooleanField(LABELS["is_ngr"], null=True, blank=True)
    ver_ngr = models.CharField(LABELS["ver_ngr"], max_length=3, blank=True, choices=[("Q", "Q"), ("Y", "Y")])
    forecast = models.CharField(
        LABELS["forecast"], max_length=3, blank=True, choices=[("ISO", "ISO"), ("SC", "SC")]
    )
    ptid = models.CharField(LABELS["ptid"], max_length=64, blank=True)
    pnode = models.CharField(LABELS["pnode"], max_length=64, blank=True)
    startups = models.JSONField(default=list, encoder=DjangoJSONEncoder)
    transitions = models.JSONField(default=list)

    objects = DatedQuerySet["ResourceVersion"].as_manager()

    def get_absolute_url(self) -> str:
        return reverse("resource", args=[self.resource_id])

    @property
    def profile(self) -> Profile:
        return self.profile_with(self.resource.res_id, list(self.configurations.all()))

    def profile_with(self, res_id: str, configurations: list["Configuration"]) -> Profile:
        return Profile(
            res_id,
            **{name: getattr(self, name) for name in PLAIN_FIELDS},
            configs=tuple(Config(c.config_id, c.pmin, c.pmax, c.implied_starts) for c in configurations),
            startups=tuple(map(_startup, self.startups)),
            transitions=tuple((source, target) for source, target in self.transitions),
        )

    @classmethod
    def of(cls, profile: Profile, resource_id: int, first_day: date, last_day: date) -> Self:
        return cls(
            resource_id=resource_id,
            first_day=first_day,
            last_day=last_day,
            startups=[vars(startup) for startup in profile.startups],
            transitions=profile.transitions,
            **{name: getattr(profile, name) for name in PLAIN_FIELDS},
        )


class Configuration(models.Model):
    version = models.ForeignKey(ResourceVersion, models.CASCADE, related_name="configurations")
    config_id = models.CharField(max_length=64)
    pmin = quantity()
    pmax = quantity()
    implied_starts = models.PositiveIntegerField(null=True)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["version", "config_id"], name="one_configuration_per_id")
        ]


class Assignment(Dated):
    """The days on which an SC has a resource."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="assignments")
    sc = models.ForeignKey(SC, models.PROTECT, related_name="assignments")

    objects = DatedQuerySet["Assignment"].as_manager()

    class Meta:
        ordering = ["first_day"]


def _startup(stored: dict[str, Any]) -> Startup:
    cost = None if stored["cost"] is None else Decimal(stored["cost"])
    return Startup(Decimal(stored["minutes"]), stored["config_id"], stored["segment"], cost)
