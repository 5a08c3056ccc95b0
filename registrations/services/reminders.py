"""Reminders to renew, and word of each lapse. Each goes once, however often or late this runs."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import date
from functools import partial
from typing import Any

from django.db import transaction
from django.db.models import Exists, F, OuterRef
from django.urls import reverse

from masterfile.expiry import HELD, last_terms, with_renewer
from masterfile.models import Assignment, Authorisation, StatusTerm
from masterfile.models.limits import has_status
from masterfile.rules.renewal import PLAN_REMINDER_MONTH, REMINDER_DAYS, reminder_due
from masterfile.services.resources import lock_resources
from registrations.models import Reminder
from ulr_portal.accounts.services import coordinators_of, reviewers
from ulr_portal.audit.services import event, record_all
from ulr_portal.notices.services import notify
from ulr_portal.trade_dates import DAY, us
from ulr_portal.wording import listed


def remind_to_renew(*, today: date) -> None:
    for days in REMINDER_DAYS:
        sent = _sent(days).filter(sc=OuterRef("renewer"))
        ending = last_terms(today).filter(~Exists(sent), last_day__range=(today, today + days * DAY))
        with transaction.atomic():
            for terms in _claim(ending, days, partial(_is_due, days, today)):
                end = us(terms[0].last_day)
                body = (
                    f"This is the {days}-day reminder. Unless a renewal is approved by {end}, the USE_LIMIT "
                    "flag turns N the next day and the limits leave force."
                )
                _tell(terms, days, f"Renew {_names(terms)}: status ends on {end}", body)


@transaction.atomic
def note_lapses(*, today: date) -> None:
    """The status has ended by itself. This only tells of it."""
    ended = StatusTerm.objects.filter(
        HELD, ~Exists(_sent(Reminder.LAPSED)), last_day=F("run_end"), run_end__lt=today
    )
    for terms in _claim(with_renewer(ended, today), Reminder.LAPSED):
        end = us(terms[0].last_day)
        record_all(event(None, term.resource, "lapsed", f"Status lapsed after {end}") for term in terms)
        subject, body = (
            f"{_names(terms)} lapsed after {end}",
            "The USE_LIMIT flag is N until a ticket is approved.",
        )
        _tell(terms, Reminder.LAPSED, subject, body, reviewers())


@transaction.atomic
def remind_of_next_year(*, today: date) -> None:
    if today.month < PLAN_REMINDER_MONTH:
        return
    year = today.year + 1
    planned = Authorisation.objects.from_day(today).filter(
        resource=OuterRef("resource"), end__gte=date(year, 12, 31)
    )
    lacking = Assignment.objects.on(today).filter(has_status(today), ~Exists(planned))
    for sc_id in set(lacking.values_list("sc", flat=True)):
        body = (
            f"Some of your use-limited resources have no approved rows through {year}. See when each is due."
        )
        subject = f"Prepare the {year} use limit plans of {sc_id}"
        notify(coordinators_of(sc_id), f"next-year:{sc_id}:{year}", subject, reverse("renewals"), body)


def _is_due(days: int, today: date, term_end: date) -> bool:
    return reminder_due(term_end, today) == days


def _sent(days: int) -> Any:
    return Reminder.objects.filter(
        resource=OuterRef("resource"), term_end=OuterRef("last_day"), days_before=days
    )


def _claim(terms: Any, days: int, is_due: Callable[[date], bool] = bool) -> list[list[Any]]:
    """Mark the terms as told of, and group them by SC and last day. A second run waits, then finds none."""
    locked = {key for key, end in terms.values_list("resource", "last_day") if is_due(end)}
    lock_resources(locked)
    groups: defaultdict[tuple[str, date], dict[int, Any]] = defaultdict(dict)
    for term in terms.select_related("resource").order_by("last_day", "resource__res_id") if locked else ():
        if term.resource_id in locked and is_due(term.last_day):
            groups[term.renewer, term.last_day][term.resource_id] = term
    Reminder.objects.bulk_create(
        Reminder(resource_id=key, sc_id=sc_id, term_end=end, days_before=days)
        for (sc_id, end), group in groups.items()
        for key in group
    )
    return [list(group.values()) for group in groups.values()]


def _names(terms: list[Any]) -> str:
    return listed((term.resource for term in terms), most=3)


def _tell(terms: list[Any], days: int, subject: str, body: str, also: Iterable[Any] = ()) -> None:
    first = terms[0]
    key = f"term:{first.renewer}:{first.last_day}:{days}:{first.resource_id}"
    notify([*coordinators_of(first.renewer), *also], key, subject, reverse("renewals"), body)
