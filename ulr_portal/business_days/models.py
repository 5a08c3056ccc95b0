from django.db import models

from ulr_portal.business_days.rules import Calendar
from ulr_portal.trade_dates import us


class Holiday(models.Model):
    day = models.DateField(unique=True)
    name = models.CharField(max_length=100)

    class Meta:
        ordering = ["day"]

    def __str__(self) -> str:
        return f"{self.name}, {us(self.day)}"


def calendar() -> Calendar:
    return Calendar(frozenset(Holiday.objects.values_list("day", flat=True)))
