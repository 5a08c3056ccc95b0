from typing import Any

from django.db import models
from django.urls import reverse

from masterfile.models import Resource
from masterfile.models.dated import quantity
from masterfile.rules.ulpdt import UNITS
from ulr_portal.accounts.models import SC, User
from ulr_portal.files.models import CheckedFile
from ulr_portal.jobs.models import Job
from ulr_portal.sheets.book import Book
from ulr_portal.sheets.bundles import read_bundle
from ulr_portal.sheets.findings import Rule
from ulr_portal.trade_dates import now, us
from usage.rules.codes import GAP, RUNNING_ONLY
from usage.rules.layouts import KINDS
from usage.rules.operation import Balance
from usage.rules.prices import Prices
from usage.rules.unlisted import Unlisted


class Upload(CheckedFile):
    """Operation, prices or a curtailment report. Its content tells which."""

    sc = models.ForeignKey(
        SC, models.PROTECT, null=True, related_name="+", help_text="Null for a reviewer's."
    )
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=20, blank=True, choices=[(kind, kind.title()) for kind in KINDS])
    node = models.CharField(max_length=64, blank=True)
    unlisted_hours = models.CharField(
        max_length=10, blank=True, default="", help_text="off or unknown, if the sender has said."
    )
    outcome = models.CharField(max_length=10, blank=True)
    summary = models.CharField(max_length=300, blank=True)
    result = models.JSONField(default=dict, help_text="Counts, nodes, unmapped units or outages.")

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Upload {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("upload", args=[self.pk])

    @property
    def status(self) -> str:
        return self.outcome or self.pending_status

    @property
    def lists_only_running_hours(self) -> bool:
        return self._has_finding(RUNNING_ONLY)

    @property
    def leaves_hours_out(self) -> bool:
        """Whether its sender has an answer to give, or to change, about the unlisted hours."""
        if self.kind != "operation" or self.outcome != "applied":
            return False
        if self.unlisted_hours == Unlisted.OFF:
            return bool(self.result.get("recorded_off"))
        return self.lists_only_running_hours or self._has_finding(GAP)

    def _has_finding(self, rule: Rule) -> bool:
        return any(finding["code"] == rule.code for finding in self.findings)

    def book(self) -> Book:
        return (
            Book.load(self.file.read())
            if self.file.is_cells
            else read_bundle([(self.file.name, self.file.read())])
        )


class CemsUnit(models.Model):
    sc = models.ForeignKey(SC, models.PROTECT, related_name="+")
    unit = models.CharField(max_length=130, help_text="As ORISPL_CODE:UNITID.")
    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["unit"]
        constraints = [models.UniqueConstraint(fields=["sc", "unit"], name="one_resource_per_unit")]


class OperatingMonth(models.Model):
    """A resource's hours in one month, with their tallies. Use stays with the resource when it changes SC."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    month = models.DateField()
    hours = models.JSONField(
        default=dict, help_text="By hour, then by CEMS unit: run time, MWh, configuration."
    )
    days = models.JSONField(default=dict)
    total = models.JSONField(default=list)
    known_until = models.DateField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["resource", "month"], name="one_record_per_month")]


class OpeningBalance(models.Model):
    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    config_id = models.CharField(max_length=64, blank=True)
    month = models.DateField()
    through = models.DateField()
    starts = quantity()
    run_hours = quantity()
    mwh = quantity()

    class Meta:
        ordering = ["month", "id"]
        constraints = [
            models.UniqueConstraint(fields=["resource", "config_id", "month"], name="one_balance_per_month")
        ]

    @property
    def balance(self) -> Balance:
        return Balance(
            self.resource.res_id,
            self.config_id,
            self.month,
            self.through,
            self.starts,
            self.run_hours,
            self.mwh,
        )


class OutageCard(models.Model):
    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    sc = models.ForeignKey(SC, models.PROTECT, related_name="+")
    nature = models.CharField(max_length=40)
    start = models.DateTimeField()
    end = models.DateTimeField()
    mw = quantity()
    findings = models.JSONField(default=list, help_text="The warnings that it was filed with.")
    cancelled = models.BooleanField(default=False)
    cancelled_at = models.DateTimeField(null=True)
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(default=now)

    class Meta:
        ordering = ["-id"]

    def get_absolute_url(self) -> str:
        return reverse("outage-card", args=[self.pk])

    @property
    def state(self) -> str:
        return "Cancelled" if self.cancelled else "Warning" if self.findings else "Filed"


class PriceSeries(models.Model):
    sc = models.ForeignKey(SC, models.PROTECT, related_name="+")
    upload = models.OneToOneField(Upload, models.PROTECT, related_name="series")
    node = models.CharField(max_length=64)
    first_day = models.DateField()
    last_day = models.DateField()
    first_hour = models.IntegerField()
    hours = models.PositiveIntegerField()
    values = models.JSONField()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.node}, {us(self.first_day)} to {us(self.last_day)} (upload {self.upload_id})"

    @property
    def prices(self) -> Prices:
        return Prices(self.node, self.first_hour, self.values)


class UnitCosts(models.Model):
    """An SC's own figures for a resource, or for one configuration. No later SC sees them."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    sc = models.ForeignKey(SC, models.PROTECT, related_name="+")
    config_id = models.CharField(max_length=64, blank=True)
    start_cost = models.DecimalField(max_digits=11, decimal_places=2)
    min_load_cost = models.DecimalField(max_digits=11, decimal_places=2)
    energy_cost = models.DecimalField(max_digits=11, decimal_places=2)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["resource", "sc", "config_id"], name="one_cost_per_level")
        ]


class Calculation(models.Model):
    """One run of the opportunity cost calculator, with everything that is needed to repeat it."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    sc = models.ForeignKey(SC, models.PROTECT, related_name="+")
    series = models.ForeignKey(PriceSeries, models.PROTECT, related_name="+")
    monthly_factors = models.JSONField(default=list)
    first_day = models.DateField()
    last_day = models.DateField()
    case = models.JSONField()
    prices = models.JSONField(help_text="As replayed, from the first day's midnight.")
    notes = models.JSONField(default=list, help_text="What was assumed.")
    outcome = models.CharField(max_length=10, blank=True)
    withdrawn = models.BooleanField(default=False, help_text="It gives no adder, and is not repeated.")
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

    @property
    def adders(self) -> list[dict[str, Any]]:
        details = self.result["details"] if self.result else {}
        return [
            {"type": kind, "unit": UNITS[kind].removesuffix("s"), **detail}
            for kind, detail in sorted(details.items(), reverse=True)
        ]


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
