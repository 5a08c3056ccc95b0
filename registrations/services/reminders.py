"""Reminders to renew, and word of each lapse. Each goes once, however often or late this runs."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import date
from functools import partial
from typing import Any

from django.db import transaction
from django.db.models import Exists, F, OuterRef
from django.urls import reverse

from masterfile.expiry import with_renewer
from masterfile.models import Assignment, Authorisation, LimitTerm, PlanRow, StatusTerm
from masterfile.models.terms import HELD, same_limitation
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
        ending = _lapsing(today).filter(~Exists(sent), last_day__range=(today, today + days * DAY))
        with transaction.atomic():
            for terms in _claim(ending, days, partial(_is_due, days, today)):
                end = us(terms[0].last_day)
                unless = f"This is the {days}-day reminder. Unless a renewal is approved by {end},"
                if terms[0].flag_stays:
                    subject = f"Renew {_names(terms)}: the term ends on {end}"
                    body = f"{unless} the limit leaves force the next day, though the USE_LIMIT flag stays Y."
                else:
                    subject = f"Renew {_names(terms)}: status ends on {end}"
                    body = f"{unless} the USE_LIMIT flag turns N the next day and the limits leave force."
                if not all(term.renewable for term in terms):
                    body += (
                        " A later approval starts only after a gap. Open a new ticket for the days between."
                    )
                _tell(terms, days, subject, body)


@transaction.atomic
def note_lapses(*, today: date) -> None:
    """A term has ended by itself. This only tells of it."""
    ended = _lapsing(today).filter(~Exists(_sent(Reminder.LAPSED)), run_end__lt=today)
    ended = ended.annotate(is_back=Exists(PlanRow.objects.in_force(today).filter(**same_limitation())))
    for terms in _claim(ended, Reminder.LAPSED):
        end = us(terms[0].last_day)
        if terms[0].flag_stays:
            lapsed = {(term.resource, term.name) for term in terms}
            body = "The limit is out of force until a ticket is approved. Other limits keep the USE_LIMIT flag at Y."
        else:
            lapsed = {(term.resource, "Status") for term in terms}
            body = "The USE_LIMIT flag is N until a ticket is approved."
        record_all(event(None, resource, "lapsed", f"{what} lapsed after {end}") for resource, what in lapsed)
        if out := [term for term in terms if not term.is_back]:
            _tell(out, Reminder.LAPSED, f"{_names(out)} lapsed after {end}", body, reviewers())


@transaction.atomic
def remind_of_next_year(*, today: date) -> None:
    if today.month < PLAN_REMINDER_MONTH:
        return
    year = today.year + 1
    year_end = date(year, 12, 31)
    planned = Authorisation.objects.running(year_end).filter(**same_limitation())
    unplanned = LimitTerm.objects.on(today).filter(~Exists(planned), closed="")
    lacking = Assignment.objects.on(today).filter(Exists(unplanned.filter(resource=OuterRef("resource"))))
    for sc_id in set(lacking.values_list("sc", flat=True)):
        body = f"Some of your limitations are not approved through {year}. See when each is due."
        subject = f"Prepare the {year} use limit plans of {sc_id}"
        notify(coordinators_of(sc_id), f"next-year:{sc_id}:{year}", subject, reverse("renewals"), body)


def _lapsing(today: date) -> Any:
    """The terms that no other follows, with `flag_stays` where another limitation outlasts them."""
    goes_on = StatusTerm.objects.filter(
        HELD,
        resource=OuterRef("resource"),
        first_day__lte=OuterRef("last_day"),
        run_end__gt=OuterRef("last_day"),
    )
    terms = LimitTerm.objects.filter(HELD, closed="", last_day=F("run_end"))
    return with_renewer(terms, today).annotate(flag_stays=Exists(goes_on))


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
    groups = defaultdict(list)
    marks = set()
    for term in terms.select_related("resource").order_by("last_day", "resource__res_id") if locked else ():
        if term.resource_id in locked and is_due(term.last_day):
            groups[term.renewer, term.last_day, term.flag_stays].append(term)
            marks.add((term.resource_id, term.renewer, term.last_day))
    Reminder.objects.bulk_create(
        Reminder(resource_id=key, sc_id=sc_id, term_end=end, days_before=days) for key, sc_id, end in marks
    )
    return list(groups.values())


def _names(terms: list[Any]) -> str:
    """The limitations, or the resources where their whole status is at stake."""
    names = (term.key if term.flag_stays else term.resource.res_id for term in terms)
    return listed(dict.fromkeys(names), most=3)


def _tell(terms: list[Any], days: int, subject: str, body: str, also: Iterable[Any] = ()) -> None:
    first = terms[0]
    key = f"term:{first.renewer}:{first.last_day}:{days}:{first.resource_id}"
    notify([*coordinators_of(first.renewer), *also], key, subject, reverse("renewals"), body)
