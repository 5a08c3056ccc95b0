"""A unit's costs, and the adders that are calculated or agreed for it."""

from collections import Counter
from datetime import date
from functools import cached_property
from typing import Any

from django.db import models
from django.urls import reverse

from masterfile.models import Resource
from masterfile.rules.ulpdt import UNITS
from ulr_portal.accounts.models import SC, User
from ulr_portal.jobs.models import Job
from ulr_portal.trade_dates import now
from usage.models.prices import ForwardCurve, GasSeries, PriceSeries
from usage.rules.adder_words import in_words
from usage.rules.case import Case, read_case
from usage.rules.hours import first_hour
from usage.rules.prices import Prices
from usage.rules.results import BackTest, Estimate


class UnitCosts(models.Model):
    """An SC's own figures for a resource, or for one configuration. No later SC sees them."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    sc = models.ForeignKey(SC, models.PROTECT, related_name="+")
    config_id = models.CharField(max_length=64, blank=True)
    start_cost = models.DecimalField(max_digits=11, decimal_places=2)
    min_load_cost = models.DecimalField(max_digits=11, decimal_places=2)
    energy_cost = models.DecimalField(max_digits=11, decimal_places=2)
    start_fuel = models.DecimalField(max_digits=11, decimal_places=3, default=0, help_text="MMBtu a start.")
    min_load_fuel = models.DecimalField(
        max_digits=11, decimal_places=3, default=0, help_text="MMBtu an hour."
    )
    heat_rate = models.DecimalField(max_digits=11, decimal_places=3, default=0, help_text="MMBtu a MWh.")
    co2_rate = models.DecimalField(max_digits=6, decimal_places=5, default=0, help_text="Tonnes per MMBtu.")
    efficiency = models.DecimalField(max_digits=4, decimal_places=3, null=True, help_text="Of a round trip.")

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["resource", "sc", "config_id"], name="one_cost_per_level")
        ]


class FleetRun(models.Model):
    """Calculations for many resources, begun in one step."""

    sc = models.ForeignKey(SC, models.PROTECT, related_name="+")
    request = models.JSONField(help_text="The prices and settings that its calculations share.")
    waiting = models.JSONField(help_text="The IDs of the resources that have no calculation yet.")
    skipped = models.JSONField(default=list, help_text="Each with its res_id, code and reason.")
    size = models.PositiveIntegerField()
    cancelled = models.BooleanField(default=False)
    job = models.ForeignKey(Job, models.PROTECT, null=True, related_name="+")
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(default=now)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Fleet run {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("fleet-run", args=[self.pk])

    @cached_property
    def counts(self) -> dict[str, int]:
        """How many resources have come to each end."""
        outcomes = Counter(self.calculations.values_list("outcome", flat=True))
        unstarted = len(self.waiting)
        return {
            "pending": outcomes[""] + (0 if self.cancelled else unstarted),
            "done": outcomes["done"],
            "failed": outcomes["failed"],
            "skipped": len(self.skipped),
            "cancelled": outcomes["cancelled"] + (unstarted if self.cancelled else 0),
        }

    @property
    def is_pending(self) -> bool:
        return self.counts["pending"] > 0

    @property
    def calculation_ids(self) -> list[int]:
        return list(self.calculations.order_by("id").values_list("pk", flat=True))

    @property
    def finished(self) -> int:
        return self.size - self.counts["pending"]

    @property
    def status(self) -> str:
        if self.cancelled:
            return "cancelled"
        return "running" if self.is_pending else "done"


class Calculation(models.Model):
    """One run of the opportunity cost calculator, with everything that is needed to repeat it."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    sc = models.ForeignKey(SC, models.PROTECT, related_name="+")
    series = models.ForeignKey(PriceSeries, models.PROTECT, related_name="+")
    gas = models.ForeignKey(GasSeries, models.PROTECT, null=True, related_name="+")
    forwards = models.ForeignKey(ForwardCurve, models.PROTECT, null=True, related_name="+")
    as_replayed = models.BooleanField(default=False, help_text="The SC asked for no gas or forward prices.")
    fleet = models.ForeignKey(FleetRun, models.PROTECT, null=True, related_name="calculations")
    monthly_factors = models.JSONField(default=list)
    first_day = models.DateField()
    last_day = models.DateField()
    case = models.JSONField()
    prices = models.JSONField(help_text="The first scenario's, from the first day's midnight.")
    scenario_names = models.JSONField(default=list)
    other_prices = models.JSONField(default=list, help_text="Those of each further scenario.")
    gas_prices = models.JSONField(default=dict, help_text="By day, for a unit whose costs follow them.")
    notes = models.JSONField(default=list, help_text="What was assumed.")
    outcome = models.CharField(max_length=10, blank=True)
    withdrawn = models.BooleanField(default=False, help_text="It gives no adder, and is not repeated.")
    withdrawn_from = models.DateField(null=True, help_text="Earlier days keep its adders.")
    finished_on = models.DateField(
        null=True, help_text="The feed has its adders from this day at the soonest."
    )
    result = models.JSONField(null=True)
    job = models.ForeignKey(Job, models.PROTECT, null=True, related_name="+")
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(default=now)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Calculation {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("calculation", args=[self.pk])

    @property
    def is_pending(self) -> bool:
        return not self.outcome

    @property
    def status(self) -> str:
        return self.outcome or ("running" if self.job and self.job.status == "running" else "queued")

    @cached_property
    def inputs(self) -> Case:
        return read_case(self.case)

    @cached_property
    def estimate(self) -> Estimate | None:
        return Estimate.from_dict(self.result) if self.result else None

    @property
    def may_be_mispriced(self) -> bool:
        """A run of format 1 names no scenario. It lowered daily and configuration limits with the plant's."""
        limits = self.inputs.limits
        return not self.scenario_names and any(x.config_id or x.granularity == "DAILY" for x in limits)

    @property
    def scenarios(self) -> dict[str, Prices]:
        names = self.scenario_names or ["As replayed"]
        start = first_hour(self.first_day)
        all_prices = zip(names, [self.prices, *self.other_prices], strict=True)
        return {name: Prices(self.series.node, start, values) for name, values in all_prices}

    @property
    def daily_gas(self) -> dict[date, float]:
        return {date.fromisoformat(day): price for day, price in self.gas_prices.items()}

    @property
    def summary(self) -> str:
        if self.withdrawn:
            return "Withdrawn"
        if self.estimate is None:
            return self.status.capitalize()
        return "; ".join(in_words(one) for one in self.estimate.adders if one.amount is not None) or "None"

    @property
    def adders(self) -> list[dict[str, Any]]:
        details = self.result["details"] if self.result else {}
        return [
            {"type": kind, "unit": UNITS[kind].removesuffix("s"), **detail}
            for kind, detail in sorted(details.items(), reverse=True)
        ]


class BackTestRun(models.Model):
    """A calculation's unit and limits, run through a past year with and without an adder."""

    calculation = models.OneToOneField(Calculation, models.PROTECT, related_name="back_test")
    outcome = models.CharField(max_length=10, blank=True)
    problem = models.TextField(blank=True, help_text="Why it failed.")
    result = models.JSONField(null=True)
    job = models.ForeignKey(Job, models.PROTECT, null=True, related_name="+")

    @property
    def is_pending(self) -> bool:
        return not self.outcome

    @property
    def status(self) -> str:
        return self.outcome or "running"

    @property
    def report(self) -> BackTest | None:
        return BackTest.from_dict(self.result) if self.result else None


class NegotiatedAdder(models.Model):
    """Where two overlap, the newer holds."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    sc = models.ForeignKey(SC, models.PROTECT, related_name="+")
    use_limit_type = models.CharField(max_length=10)
    amount = models.DecimalField(max_digits=11, decimal_places=2)
    first_day = models.DateField()
    last_day = models.DateField()
    reason = models.TextField()
    recorded_by = models.ForeignKey(User, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["-id"]

    @property
    def unit(self) -> str:
        return UNITS[self.use_limit_type].removesuffix("s")
