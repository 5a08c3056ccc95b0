from typing import Self

from django.db import models
from django.urls import reverse

from masterfile.rules import codes
from masterfile.rules.ulpdt import ULPDT
from ulr_portal.accounts.models import SC, User
from ulr_portal.files.models import CheckedFile


class BatchStatus(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    APPLIED = "applied"
    CHECKED = "checked"
    REJECTED = "rejected"
    FAILED = "failed"


class BatchQuerySet(models.QuerySet["Batch"]):
    def visible_to(self, user: User) -> Self:
        if user.is_reviewer:
            return self.all()
        return self.filter(user.scope() | models.Q(sc=None, created_by=user))

    def light(self) -> Self:
        return self.select_related("file", "job", "created_by").defer("findings", "differences")


class Batch(CheckedFile):
    """One upload to the Master File."""

    sc = models.ForeignKey(
        SC, models.PROTECT, null=True, related_name="+", help_text="Null until it is known."
    )
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    comment = models.TextField(blank=True)
    justification = models.TextField(blank=True)
    dry_run = models.BooleanField(default=False)
    trade_date = models.DateField(null=True, help_text="The day that the batch is judged and filed on.")
    status = models.CharField(max_length=10, choices=BatchStatus, default=BatchStatus.QUEUED)
    counts = models.JSONField(default=dict, help_text="The number of differences of each kind.")
    differences = models.JSONField(default=list)

    objects = BatchQuerySet.as_manager()

    NEEDS_A_TICKET = (
        codes.NOT_REGISTERED.code,
        codes.FIXED_VALUE_CHANGED.code,
        codes.FLAG_NOT_EFFECTIVE.code,
    )

    class Meta:
        ordering = ["-id"]
        verbose_name_plural = "batches"

    def __str__(self) -> str:
        return f"Batch {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("batch", args=[self.pk])

    @property
    def text_sheet(self) -> str:
        return ULPDT.name

    @property
    def sender(self) -> str:
        return self.created_by.username if self.created_by else "Portal"
