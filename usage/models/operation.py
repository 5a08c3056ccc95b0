"""Uploads, recorded use and outage cards."""

from django.db import models
from django.urls import reverse

from masterfile.models import Resource
from masterfile.models.dated import quantity
from ulr_portal.accounts.models import SC, User
from ulr_portal.files.models import CheckedFile
from ulr_portal.sheets.book import Book
from ulr_portal.sheets.bundles import read_bundle
from ulr_portal.sheets.findings import Rule
from ulr_portal.trade_dates import now
from usage.rules.codes import GAP, RUNNING_ONLY
from usage.rules.operation import Balance
from usage.rules.unlisted import Unlisted
from usage.rules.upload_kinds import UPLOAD_KINDS


class Upload(CheckedFile):
    """Operation, prices or a curtailment report. Its content tells which."""

    sc = models.ForeignKey(
        SC, models.PROTECT, null=True, related_name="+", help_text="Null for a reviewer's."
    )
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    kind = models.CharField(
        max_length=20, blank=True, choices=[(kind, kind.title()) for kind in UPLOAD_KINDS]
    )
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
