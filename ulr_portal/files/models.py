from collections.abc import Mapping

from django.db import models

from ulr_portal.jobs.models import Job, JobStatus
from ulr_portal.refusals import ConflictError
from ulr_portal.sheets import fixes
from ulr_portal.sheets.book import Book
from ulr_portal.sheets.containers import read_book
from ulr_portal.sheets.findings import Finding, Place, UnreadableFileError
from ulr_portal.trade_dates import now


class StoredFile(models.Model):
    """An original, kept as it came. It is reached only through the object that it belongs to."""

    name = models.CharField(max_length=200)
    content = models.FileField(max_length=200)
    size = models.BigIntegerField()
    sha256 = models.CharField("SHA-256", max_length=64)
    is_cells = models.BooleanField(default=False, help_text="Rows typed, edited or sent as JSON: no upload.")
    created_at = models.DateTimeField(default=now)

    def __str__(self) -> str:
        return self.name

    def read(self) -> bytes:
        with self.content.storage.open(self.content.name or "") as file:
            return bytes(file.read())

    def book(self, text_sheet: str) -> Book:
        return Book.load(self.read()) if self.is_cells else read_book(self.read(), text_sheet)


class CheckedFile(models.Model):
    """A spreadsheet that a job checks."""

    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    job = models.ForeignKey(Job, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(default=now)
    finished_at = models.DateTimeField(null=True)
    row_count = models.PositiveIntegerField(default=0)
    error_count = models.PositiveIntegerField(default=0)
    warning_count = models.PositiveIntegerField(default=0)
    findings = models.JSONField(default=list)

    class Meta:
        abstract = True

    @property
    def text_sheet(self) -> str:
        """What to call the one sheet of a CSV file."""
        raise NotImplementedError

    @property
    def is_pending(self) -> bool:
        return self.finished_at is None

    @property
    def pending_status(self) -> str:
        return JobStatus.RUNNING if self.job and self.job.status == JobStatus.RUNNING else JobStatus.QUEUED

    def book(self) -> Book:
        return self.file.book(self.text_sheet)

    def finding_list(self) -> list[Finding]:
        return [Finding.from_dict(stored) for stored in self.findings]

    def fixes(self) -> list[fixes.Fix]:
        findings = self.finding_list()
        return fixes.previews(self.book(), findings) if fixes.offered(findings) else []

    def corrected(self, cells: Mapping[Place, str] | None) -> tuple[Book, int]:
        if self.is_pending:
            raise ConflictError("still-checking", "The file is still being checked. Wait for its result.")
        try:
            return fixes.corrected(self.book(), self.finding_list(), cells)
        except UnreadableFileError as problem:
            raise ConflictError(problem.finding.code, problem.finding.sentence) from problem

    def finish(self, row_count: int, findings: list[Finding]) -> None:
        self.finished_at, self.row_count = now(), row_count
        self.set_findings(findings)

    def set_findings(self, findings: list[Finding]) -> None:
        self.findings = [finding.as_dict() for finding in findings]
        self.error_count = sum(finding.is_error for finding in findings)
        self.warning_count = len(findings) - self.error_count
