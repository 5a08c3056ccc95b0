from django.db import models
from django.urls import reverse

from registrations.models.tickets import Ticket
from ulr_portal.accounts.models import SC


class Confirmation(models.Model):
    """Another SC's answer to an ACC's terms. New terms make a new request."""

    ticket = models.ForeignKey(Ticket, models.PROTECT, related_name="confirmations")
    sc = models.ForeignKey(SC, models.PROTECT, related_name="+")
    fingerprint = models.CharField(max_length=16)
    confirmed = models.BooleanField(null=True)

    class Meta:
        ordering = ["-id"]
        constraints = [models.UniqueConstraint(fields=["ticket", "sc"], name="one_confirmation_per_sc")]

    def get_absolute_url(self) -> str:
        return reverse("acc-request", args=[self.pk])
