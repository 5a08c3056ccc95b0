"""A reviewer declines a waiting dynamic value, or brings it forward."""

from datetime import date

from django.db import transaction
from django.db.models import F, QuerySet

from masterfile.models import PlanRow, ValueUpdate
from masterfile.services.batches import tell_sender
from masterfile.services.resources import lock_resources
from ulr_portal.accounts.models import Role, User
from ulr_portal.audit.services import record
from ulr_portal.refusals import ConflictError, InvalidError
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
    update = _locked(actor, update, reason)
    row = update.row
    before = _same_limitation(row).filter(last_day=max(row.first_day, row.start) - DAY)
    own = _same_limitation(row).filter(authorisation=row.authorisation, last_day=row.first_day - DAY)
    if earlier := own.last() or before.last():
        earlier.last_day = row.last_day
        earlier.save(update_fields=["last_day"])
    row.last_day = row.first_day - DAY
    update.declined = True
    return _save(actor, update, reason, "was declined")


@transaction.atomic
def bring_forward(actor: User, update: ValueUpdate, effective: date, reason: str) -> ValueUpdate:
    update = _locked(actor, update, reason)
    row = update.row
    if not today() <= effective < row.first_day:
        message = f"Use a day from {us(today())} to {us(row.first_day - DAY)}."
        raise InvalidError("bad-effective-date", message, "effective")
    for earlier in _same_limitation(row).filter(last_day__gte=effective):
        is_own = earlier.authorisation_id == row.authorisation_id
        earlier.last_day = min(earlier.last_day, (effective if is_own else max(effective, row.start)) - DAY)
        earlier.save(update_fields=["last_day"])
    row.first_day = effective
    return _save(actor, update, reason, f"takes effect on {us(effective)}")


def _locked(actor: User, update: ValueUpdate, reason: str) -> ValueUpdate:
    actor.must_be(Role.REVIEWER, "decline an update or bring it forward")
    lock_resources([update.row.resource_id])
    update = ValueUpdate.objects.select_related("row").get(pk=update.pk)
    if update.state != "waiting":
        raise ConflictError("not-waiting", f"This update is {update.state} already, so it cannot be changed.")
    if not reason.strip():
        raise InvalidError("required", "Give the reason. The SC will see it.", "reason")
    return update


def _same_limitation(row: PlanRow) -> QuerySet[PlanRow]:
    """The earlier rows that this one takes over from."""
    return PlanRow.objects.filter(
        resource=row.resource,
        config_id=row.config_id,
        use_limit_type=row.use_limit_type,
        granularity=row.granularity,
        start__lte=row.end,
        end__gte=row.start,
        pk__lt=row.pk,
        last_day__gte=F("first_day"),
    )


def _save(actor: User, update: ValueUpdate, reason: str, outcome: str) -> ValueUpdate:
    row = update.row
    row.save(update_fields=["first_day", "last_day"])
    update.reason, update.reviewed_by = reason, actor
    update.save()
    summary = f"The update of {row.resource} to {row.words} {outcome}"
    record(actor, row.resource, "update-reviewed", f"{summary}: {reason}", sc_id=row.sc_id)
    tell_sender(row.batch, f"update:{update.pk}:{outcome}", summary, reason)
    return update
