from django.db import models
from django.utils import timezone


class JobStatus(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"


class Job(models.Model):
    """A piece of background work. This table is the queue; anything else only wakes a worker."""

    task = models.CharField(max_length=40, help_text="A key of the JOB_TASKS setting.")
    arguments = models.JSONField(default=dict)
    status = models.CharField(max_length=10, choices=JobStatus, default=JobStatus.QUEUED)
    attempts = models.PositiveSmallIntegerField(default=0)
    created_at = models.DateTimeField(default=timezone.now)
    not_before = models.DateTimeField(default=timezone.now)
    heartbeat_at = models.DateTimeField(null=True)
    percent = models.PositiveSmallIntegerField(default=0)
    stage = models.CharField(max_length=100, default="Waiting for a worker")
    request_id = models.CharField(max_length=64, blank=True, help_text="Ties the job's log to its request's.")
    last_error = models.TextField(blank=True)

    class Meta:
        indexes = [models.Index(fields=["status", "not_before"])]

    def __str__(self) -> str:
        return f"{self.task} {self.pk}"
