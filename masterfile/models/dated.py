"""Records that hold for a range of days. One is superseded by closing its range, never by rewriting it."""

from datetime import date
from typing import Any, Self, TypeVar

from django.db import models

from ulr_portal.sheets.numbers import DECIMAL_PLACES, DIGITS
from ulr_portal.trade_dates import ALWAYS, FOREVER

M = TypeVar("M", bound=models.Model)


def quantity(name: str | None = None) -> Any:
    """Holds any number that a sheet may have, or null for "not known"."""
    return models.DecimalField(
        name, max_digits=DIGITS + DECIMAL_PLACES, decimal_places=DECIMAL_PLACES, null=True, blank=True
    )


class DatedQuerySet(models.QuerySet[M]):
    def on(self, day: date) -> Self:
        return self.filter(first_day__lte=day, last_day__gte=day)

    def from_day(self, day: date) -> Self:
        """Those that hold on the day or later. One that was closed before it began never holds."""
        return self.filter(last_day__gte=day).filter(last_day__gte=models.F("first_day"))


class Dated(models.Model):
    first_day = models.DateField(default=ALWAYS)
    last_day = models.DateField(default=FOREVER)

    class Meta:
        abstract = True

    @property
    def since(self) -> date | None:
        return None if self.first_day == ALWAYS else self.first_day

    @property
    def until(self) -> date | None:
        return None if self.last_day == FOREVER else self.last_day
