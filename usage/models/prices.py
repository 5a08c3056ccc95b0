"""The prices that an SC has uploaded."""

from datetime import date

from django.db import models

from ulr_portal.accounts.models import SC
from ulr_portal.trade_dates import DAY, trade_date, us
from usage.models.operation import Upload
from usage.rules.forwards import Forward
from usage.rules.prices import Prices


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
    def is_forecast(self) -> bool:
        """Day-ahead prices are known a day before. Prices that reach further are no past year."""
        return self.last_day > trade_date(self.upload.created_at) + DAY

    @property
    def prices(self) -> Prices:
        return Prices(self.node, self.first_hour, self.values)


class GasSeries(models.Model):
    """Past daily gas prices. Where two uploads for a region have a day, the later one holds."""

    sc = models.ForeignKey(SC, models.PROTECT, related_name="+")
    upload = models.OneToOneField(Upload, models.PROTECT, related_name="+")
    region = models.CharField(max_length=64)
    first_day = models.DateField()
    last_day = models.DateField()
    values = models.JSONField(help_text="Dollars per MMBtu, by day.")

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.region}, {us(self.first_day)} to {us(self.last_day)} (upload {self.upload_id})"

    @property
    def prices(self) -> dict[date, float]:
        return {date.fromisoformat(day): price for day, price in self.values.items()}


class ForwardCurve(models.Model):
    sc = models.ForeignKey(SC, models.PROTECT, related_name="+")
    upload = models.ForeignKey(Upload, models.PROTECT, related_name="+")
    node = models.CharField(max_length=64, blank=True, help_text="Empty if it serves any node.")
    first_month = models.DateField()
    last_month = models.DateField()
    values = models.JSONField(help_text="By month: the gas, peak and off-peak prices.")

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        months = f"{self.first_month:%b %Y} to {self.last_month:%b %Y}"
        return f"{self.node or 'Any node'}, {months} (upload {self.upload_id})"

    @property
    def forwards(self) -> dict[date, Forward]:
        return {date.fromisoformat(month): Forward(*prices) for month, prices in self.values.items()}
