"""What needs a user now."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta

from django.db.models import Count, Exists, Min, OuterRef
from django.urls import reverse

from masterfile.models import Authorisation, Batch, BatchStatus, Concern
from masterfile.rules.renewal import REMINDER_DAYS
from masterfile.rules.terms import MASTER_FILE_DAYS
from masterfile.services import updates
from registrations.expiry import Filing, board, by_day, filed, named
from registrations.models import Ticket
from registrations.rules.clock import REVIEW_DAYS
from registrations.rules.workflow import WITH_ISO, State
from registrations.services import confirmations
from ulr_portal.accounts.models import User
from ulr_portal.business_days.models import calendar
from ulr_portal.business_days.rules import Calendar
from ulr_portal.trade_dates import DAY, FOREVER, now, today, us
from ulr_portal.wording import counted

MOST = 8
"""Of each kind. The lists hold the rest."""


@dataclass(frozen=True)
class Item:
    action: str
    detail: str
    url: str
    due: date | None = None

    @property
    def is_overdue(self) -> bool:
        return self.due is not None and self.due < today()


def agenda(user: User, most: int = MOST) -> list[Item]:
    if user.is_administrator:
        return []
    found = (_for_reviewer if user.is_reviewer else _for_coordinator)(user, calendar(), most)
    return sorted(found, key=lambda item: item.due or FOREVER)


def _for_coordinator(user: User, days: Calendar, most: int) -> Iterator[Item]:
    tickets = Ticket.objects.visible_to(user)
    for ticket in tickets.filter(state=State.NEEDS_INFORMATION)[:most]:
        yield Item(f"Answer the reviewer on ticket {ticket.number}", ticket.title, ticket.get_absolute_url())
    unloaded = (
        Authorisation.objects.unloaded(today())
        .visible_to(user)
        .filter(sc__in=user.sc_ids)
        .exclude(limitation=None)
    )
    for plan in (
        unloaded.values("ticket_number")
        .annotate(count=Count("pk"), first=Min("first_day"))
        .order_by("first")[:most]
    ):
        yield Item(
            f"Load the approved plan of ticket {plan['ticket_number']}",
            f"{counted(plan['count'], 'approved row')} not yet in the Master File",
            reverse("ticket", args=[plan["ticket_number"]]),
            days.add(plan["first"], MASTER_FILE_DAYS),
        )
    for asked in confirmations.requests_to(user).filter(confirmed=None)[:most]:
        action = f"Confirm the ACC {asked.ticket.answers['acc_id']}"
        yield Item(
            action, f"{asked.ticket.sc_id} asks to co-locate a resource of yours", asked.get_absolute_url()
        )
    reach = max(REMINDER_DAYS) * DAY
    unfiled = (
        board(user, today())
        .filter(last_day__range=(today() - reach, today() + reach))
        .exclude(filing=Filing.FILED)
    )
    for group in by_day(unfiled)[:most]:
        end = group["last_day"]
        detail = f"The term {'lapsed after' if end < today() else 'ends on'} {us(end)}. Allow five days for the review"
        yield Item(f"Renew {named(group)}", detail, reverse("renewals"), days.add(end, -REVIEW_DAYS))
    later = Batch.objects.filter(created_by=user, pk__gt=OuterRef("pk"))
    refused = Batch.objects.light().filter(
        ~Exists(later),
        created_by=user,
        status__in=[BatchStatus.REJECTED, BatchStatus.FAILED],
        created_at__gt=now() - timedelta(days=14),
    )
    for batch in refused:
        detail = f"Nothing was loaded: it has {counted(batch.error_count, 'error')}"
        yield Item(f"Correct {str(batch).lower()}", detail, batch.get_absolute_url())
    for ticket in tickets.filter(state=State.DRAFT)[:most]:
        yield Item(f"Finish draft {ticket.number}", ticket.title, ticket.get_absolute_url())


def _for_reviewer(user: User, days: Calendar, most: int) -> Iterator[Item]:
    queue = Ticket.objects.filter(state__in=WITH_ISO).order_by("submitted_at")
    verbs: dict[str, str] = {
        State.SUBMITTED: "Take",
        State.IN_REVIEW: "Decide",
        State.IN_CONSULTATION: "Report on",
    }
    for ticket in (*queue.filter(assignee=user)[:most], *queue.filter(assignee=None)[:most]):
        action = f"{verbs[ticket.state]} ticket {ticket.number}"
        yield Item(
            action, f"{ticket.sc_id}: {ticket.title}", ticket.get_absolute_url(), ticket.clock.due(days)
        )
    urgent = filed(board(user, today())).filter(last_day__range=(today(), days.add(today(), 2 * REVIEW_DAYS)))
    for group in by_day(urgent)[:most]:
        detail = "The term lapses unless the renewal is approved by its last day"
        yield Item(
            f"Decide the renewal of {named(group)}",
            detail,
            f"{reverse('renewals')}?filing=filed",
            group["last_day"],
        )
    for batch in Batch.objects.light().filter(status=BatchStatus.IN_REVIEW).order_by("id")[:most]:
        yield Item(
            f"Review the GRDT of {batch.sc_id}",
            f"{batch}: {batch.comment}",
            reverse("batch-review", args=[batch.pk]),
        )
    for concern in Concern.objects.open().select_related("resource").order_by("pk")[:most]:
        url = reverse("concern", args=[concern.pk])
        due = days.add(concern.effective, REVIEW_DAYS)
        yield Item(f"Look again at {concern.key}", concern.message, url, due)
    waiting = updates.waiting(updates.updates_for(user)).aggregate(
        count=Count("pk"), first=Min("row__first_day")
    )
    if waiting["count"]:
        action = f"Look over {counted(waiting['count'], 'dynamic update')}"
        yield Item(
            action, "An update takes effect unless you decline it", reverse("updates"), waiting["first"]
        )
