"""A user's deadlines as a calendar, and the secret link to it."""

import hashlib
import secrets
from datetime import date

from django.db import transaction
from django.urls import reverse

from masterfile.rules.renewal import PLAN_REMINDER_MONTH
from registrations.agenda import agenda
from registrations.expiry import board, by_day, named
from registrations.models import CalendarLink
from registrations.rules.icalendar import Deadline, feed
from ulr_portal.accounts.models import User
from ulr_portal.audit.services import record
from ulr_portal.trade_dates import now, today

MOST_OF_A_KIND = 500


def calendar_of(user: User, origin: str) -> bytes:
    renewals = origin + reverse("renewals")
    deadlines = [
        Deadline(item.due, item.action, item.detail, origin + item.url)
        for item in agenda(user, MOST_OF_A_KIND)
        if item.due
    ]
    ends = list(by_day(board(user, today())))
    for group in ends:
        detail = "The last day of a limitation's term, unless a renewal is approved by then."
        deadlines.append(Deadline(group["last_day"], f"Status ends: {named(group)}", detail, renewals))
    if ends and user.is_coordinator:
        day = date(today().year, PLAN_REMINDER_MONTH, 1)
        deadlines.append(Deadline(day, f"Prepare the {day.year + 1} use limit plans", "", renewals))
    return feed(sorted(deadlines), now())


@transaction.atomic
def make_link(user: User) -> str:
    """The feed's path. Any earlier link stops working."""
    key = secrets.token_urlsafe(32)
    CalendarLink.objects.update_or_create(user=user, defaults={"digest": _digest(key), "created_at": now()})
    record(user, user, "calendar-linked", "Made a calendar link")
    return f"{reverse('calendar-feed')}?key={key}"


@transaction.atomic
def revoke_link(user: User) -> None:
    if CalendarLink.objects.filter(user=user).delete()[0]:
        record(user, user, "calendar-unlinked", "Revoked the calendar link")


def owner_of(key: str) -> User | None:
    link = CalendarLink.objects.filter(digest=_digest(key), user__is_active=True).first()
    return link.user if link else None


def _digest(key: str) -> str:
    return hashlib.sha256(key.encode()).hexdigest()
