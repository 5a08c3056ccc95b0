from django.db import models

from masterfile.models import Resource
from registrations.models.tickets import Ticket
from ulr_portal.accounts.models import SC, User
from ulr_portal.trade_dates import now


class Affidavit(models.Model):
    """A signed statement, kept word for word. Signing again adds another."""

    ticket = models.ForeignKey(Ticket, models.PROTECT, related_name="affidavits")
    text = models.TextField()
    signer = models.CharField(max_length=200)
    position = models.CharField(max_length=200, blank=True)
    signed_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    signed_at = models.DateTimeField(default=now)

    class Meta:
        ordering = ["-id"]


class Reminder(models.Model):
    """Marks a reminder as sent, so that it goes once."""

    LAPSED = -1

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    sc = models.ForeignKey(SC, models.PROTECT, related_name="+")
    term_end = models.DateField()
    days_before = models.SmallIntegerField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["resource", "term_end", "days_before", "sc"], name="one_reminder")
        ]


class CalendarLink(models.Model):
    """The secret address of a user's calendar feed. Only its hash is kept."""

    user = models.OneToOneField(User, models.CASCADE, related_name="+")
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(default=now)
