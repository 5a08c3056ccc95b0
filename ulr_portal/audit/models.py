from typing import Any, NoReturn

from django.conf import settings
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models

from ulr_portal.trade_dates import now


class AppendOnlyError(Exception):
    def __init__(self) -> None:
        super().__init__("Audit events cannot be changed or deleted.")


class EventQuerySet(models.QuerySet["Event"]):
    def update(self, **fields: Any) -> NoReturn:
        raise AppendOnlyError

    def delete(self) -> NoReturn:
        raise AppendOnlyError


class Event(models.Model):
    """One thing that happened to one object."""

    at = models.DateTimeField(default=now)
    actor = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    subject = models.CharField(max_length=100, db_index=True, help_text="As app.model:key.")
    action = models.CharField(max_length=40)
    summary = models.TextField()
    changes = models.JSONField(default=dict, encoder=DjangoJSONEncoder, help_text="Field: [before, after].")
    sc_id = models.CharField("SC ID", max_length=32, blank=True, help_text="If set, no other SC may see it.")
    iso_only = models.BooleanField(default=False)

    objects = EventQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.summary

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise AppendOnlyError
        super().save(*args, **kwargs)

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise AppendOnlyError

    @property
    def by(self) -> str:
        return self.actor.get_username() if self.actor else "Portal"
