import json
import zlib
from collections.abc import Iterable
from typing import Any, Self

from django.db import models
from django.urls import reverse

from masterfile.rules import codes
from masterfile.rules.grdt_columns import TABS
from masterfile.rules.ulpdt import ULPDT
from ulr_portal.accounts.models import SC, User
from ulr_portal.chunks import chunks
from ulr_portal.files.models import CheckedFile
from ulr_portal.sheets.columns import Layout


class BatchStatus(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    APPLIED = "applied"
    CHECKED = "checked"
    REJECTED = "rejected"
    FAILED = "failed"
    IN_REVIEW = "in_review", "In review"
    DECLINED = "declined"


class BatchQuerySet(models.QuerySet["Batch"]):
    def visible_to(self, user: User) -> Self:
        if user.is_reviewer:
            return self.all()
        return self.filter(user.scope() | models.Q(sc=None, created_by=user))

    def light(self) -> Self:
        return self.select_related("file", "job", "created_by").defer("findings", "packed_differences")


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
    packed_differences = models.BinaryField(default=b"", help_text="JSON lists, one a line, through zlib.")
    kind = models.CharField(
        max_length=10,
        choices=[("ulpdt", "ULPDT"), ("grdt", "GRDT")],
        default="ulpdt",
        help_text="Told by the content.",
    )
    reviewed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    review_reason = models.TextField(blank=True)
    effective = models.DateField(null=True, help_text="Of an accepted GRDT.")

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
    def differences(self) -> list[Any]:
        lines = zlib.decompress(self.packed_differences).splitlines() if self.packed_differences else []
        return [entry for line in lines for entry in json.loads(line)]

    def set_differences(self, entries: Iterable[Any]) -> None:
        packer = zlib.compressobj(1)
        parts = [packer.compress(f"{json.dumps(chunk)}\n".encode()) for chunk in chunks(entries)]
        self.packed_differences = b"".join([*parts, packer.flush()])

    @property
    def layouts(self) -> tuple[Layout, ...]:
        return TABS if self.kind == "grdt" else (ULPDT,)

    @property
    def sender(self) -> str:
        return self.created_by.username if self.created_by else "Portal"
