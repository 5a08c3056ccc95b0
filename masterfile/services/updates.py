"""A waiting dynamic value: a reviewer declines it or brings it forward, or its SC cancels it."""

from datetime import date

from django.db import transaction
from django.db.models import F, QuerySet

from masterfile.models import ValueUpdate
from masterfile.services.batches import tell_sender
from masterfile.services.resources import lock_resources
from masterfile.services.settling import settle
from ulr_portal.accounts.models import Role, User
from ulr_portal.accounts.services import reviewers
from ulr_portal.audit.services import record
from ulr_portal.notices.services import notify
from ulr_portal.refusals import ConflictError, ForbiddenError, InvalidError
from ulr_portal.trade_dates import DAY, today, us


def updates_for(user: User) -> QuerySet[ValueUpdate]:
    return (
        ValueUpdate.objects.filter(user.scope("row__sc"))
        .select_related("row__resource", "row__batch", "reviewed_by")
        .defer("row__batch__findings", "row__batch__packed_differences")
    )


def waiting(updates: QuerySet[ValueUpdate]) -> QuerySet[ValueUpdate]:
    return updates.filter(row__first_day__gt=today(), row__last_day__gte=F("row__first_day"))


@transaction.atomic
def decline(actor: User, update: ValueUpdate, reason: str) -> ValueUpdate:
    update = _for_review(actor, update, reason)
    update.declined = True
    return _reviewed(actor, update, reason, "was declined")


@transaction.atomic
def bring_forward(actor: User, update: ValueUpdate, effective: date, reason: str) -> ValueUpdate:
    update = _for_review(actor, update, reason)
    row = update.row
    if not today() <= effective < row.first_day:
        message = f"Use a day from {us(today())} to {us(row.first_day - DAY)}."
        raise InvalidError("bad-effective-date", message, "effective")
    row.first_day = effective
    row.save(update_fields=["first_day"])
    return _reviewed(actor, update, reason, f"takes effect on {us(effective)}")


@transaction.atomic
def cancel(actor: User, update: ValueUpdate) -> ValueUpdate:
    actor.must_be(Role.COORDINATOR, "cancel an update")
    row = update.row
    if row.sc_id not in actor.sc_ids:
        raise ForbiddenError("wrong-sc", "You do not act for the SC that sent this update.")
    update = _still_waiting(update)
    update.cancelled = True
    _save(update)
    summary = f"The update of {row.resource} to {row.words} was cancelled"
    record(actor, row.resource, "update-cancelled", summary, sc_id=row.sc_id)
    notify(reviewers(), f"update:{update.pk}:cancelled", summary, "/updates/")
    return update


def _for_review(actor: User, update: ValueUpdate, reason: str) -> ValueUpdate:
    actor.must_be(Role.REVIEWER, "decline an update or bring it forward")
    update = _still_waiting(update)
    if not reason.strip():
        raise InvalidError("required", "Give the reason. The SC will see it.", "reason")
    return update


def _still_waiting(update: ValueUpdate) -> ValueUpdate:
    lock_resources([update.row.resource_id])
    update = ValueUpdate.objects.select_related("row").get(pk=update.pk)
    if update.state != "waiting":
        message = f"This update is {update.state} already, so it cannot be changed."
        raise ConflictError("not-waiting", f"{message} The SC can send a new value.")
    return update


def _save(update: ValueUpdate) -> None:
    update.save()
    settle([update.row.resource_id], today())
    update.row.refresh_from_db()


def _reviewed(actor: User, update: ValueUpdate, reason: str, outcome: str) -> ValueUpdate:
    update.reason = reason
    update.reviewed_by = actor
    _save(update)
    row = update.row
    summary = f"The update of {row.resource} to {row.words} {outcome}"
    record(actor, row.resource, "update-reviewed", f"{summary}: {reason}", sc_id=row.sc_id)
    tell_sender(row.batch, f"update:{update.pk}:{outcome}", summary, reason)
    return update
