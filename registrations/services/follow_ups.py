"""What follows on the day that approved rows take effect: the portal loads them, or reminds the SC to."""

from collections import defaultdict
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Min

from masterfile.models import Assignment, Authorisation, StatusChange
from masterfile.rules.terms import MASTER_FILE_DAYS
from masterfile.services.batches import load_approved
from registrations.models import Ticket
from registrations.services.editing import lock
from ulr_portal.accounts.services import coordinators_of
from ulr_portal.business_days.models import calendar
from ulr_portal.notices.services import notify
from ulr_portal.trade_dates import DAY, us


@transaction.atomic
def follow_up(ticket: Ticket, day: date) -> None:
    """For each effective date that has come. A renewal has one for each of its limitations."""
    lock(ticket)
    due = ticket.decisions.filter(follow_up_on__lte=day)
    since = due.aggregate(first=Min("follow_up_on"))["first"]
    if since is None:
        return
    approved = Authorisation.objects.filter(ticket_number=ticket.number or 0)
    days = sorted(approved.order_by().values_list("first_day", flat=True).distinct())
    for effective in days:
        if since <= effective <= day:
            _load_or_remind(ticket, approved.unloaded(effective).filter(first_day=effective), effective)
    due.update(follow_up_on=next((effective for effective in days if effective > day), None))


@transaction.atomic
def follow_up_revocations(*, today: date) -> None:
    """An approval that comes back may never have been loaded, if its own day passed while it was set aside."""
    revoked = StatusChange.objects.filter(last_day__lt=today, followed_up=False)
    for last_day in sorted(set(revoked.select_for_update().values_list("last_day", flat=True))):
        day = last_day + DAY
        resources = revoked.filter(last_day=last_day).values("resource")
        back = Authorisation.objects.unloaded(day).filter(resource__in=resources)
        for ticket in Ticket.objects.filter(number__in=back.values("ticket_number")).order_by("closed_at"):
            _load_or_remind(ticket, back.filter(ticket_number=ticket.number or 0), day)
    revoked.update(followed_up=True)


def _load_or_remind(ticket: Ticket, unloaded: Any, effective: date) -> None:
    by_sc = _by_present_sc(ticket, unloaded.exclude(limitation=None), effective)
    rows = by_sc.pop(ticket.sc_id, [])
    # A resource's new SC cannot see this ticket, so the portal loads its rows in any case.
    for sc_id, moved in by_sc.items():
        load_approved(None, sc_id, moved, effective)
    if rows and ticket.auto_load:
        load_approved(None, ticket.sc_id, rows, effective)
    elif rows:
        deadline = calendar().add(effective, MASTER_FILE_DAYS)
        subject = f"Load the plan of ticket {ticket.number} by {us(deadline)}"
        body = "The approval is effective. No limit is in force until its rows are in the Master File."
        key = f"load:{ticket.number}:{effective}"
        notify(coordinators_of(ticket.sc_id), key, subject, ticket.get_absolute_url(), body)


def _by_present_sc(ticket: Ticket, rows: Any, effective: date) -> dict[str, list[Authorisation]]:
    later = Assignment.objects.from_day(effective).filter(resource__in=rows.values("resource"))
    holders: dict[int, str] = {}
    for key, sc_id in later.values_list("resource", "sc"):
        if key not in holders or sc_id == ticket.sc_id:
            holders[key] = sc_id
    by_sc = defaultdict(list)
    for row in rows.select_related("resource"):
        by_sc[holders[row.resource_id]].append(row)
    return by_sc
