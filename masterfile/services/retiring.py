"""Retire a resource, which ends everything that hangs on it, and reinstate one that was retired by mistake."""

from datetime import date

from django.db import transaction

from masterfile.models import Acc, Assignment, NyisoClass, Resource, StatusChange
from masterfile.models.terms import retirements
from masterfile.rules.precedence import ChangeKind
from masterfile.services import concerns
from masterfile.services.accs import end_acc
from masterfile.services.resources import lock_resources
from masterfile.services.settling import settle
from ulr_portal.accounts.models import Role, User
from ulr_portal.accounts.services import coordinators_of, reviewers
from ulr_portal.audit.services import record
from ulr_portal.notices.services import notify
from ulr_portal.refusals import ConflictError, InvalidError
from ulr_portal.trade_dates import DAY, FOREVER, today, us


def standing_retirement(resource: Resource) -> StatusChange | None:
    found: StatusChange | None = retirements().filter(resource=resource, last_day=FOREVER).first()
    return found


@transaction.atomic
def retire(actor: User, resource: Resource, effective: date, reason: str) -> None:
    """The resource keeps its SC, who can still read its past."""
    _check(actor, resource, reason, "retire a resource")
    if effective < today():
        raise InvalidError(
            "in-the-past", f"The past stays as it was. Use {us(today())} or later.", "effective"
        )
    if earlier := standing_retirement(resource):
        message = (
            f"{resource} is retired from {us(earlier.first_day)}. To change the day, reinstate it first."
        )
        raise ConflictError("already-retired", message)
    retirement = StatusChange.objects.create(
        resource=resource, kind=ChangeKind.RETIREMENT, first_day=effective
    )
    settle([resource.pk], today())
    last_day = effective - DAY
    for acc in Acc.objects.from_day(effective).filter(members=resource):
        end_acc(actor, acc, last_day, f"{resource} retires")
    NyisoClass.objects.from_day(effective).filter(resource=resource).update(last_day=last_day)
    summary = f"{resource} is retired from {us(effective)}"
    _tell(actor, retirement, "retired", summary, reason)


@transaction.atomic
def reinstate(actor: User, resource: Resource, reason: str) -> None:
    """From today its limitations hold again for the rest of their terms. An ACC or a NYISO class stays ended."""
    _check(actor, resource, reason, "reinstate a resource")
    retirement = standing_retirement(resource)
    if retirement is None:
        raise ConflictError("not-retired", f"{resource} is not retired, so there is nothing to undo.")
    retirement.last_day = today() - DAY
    retirement.save(update_fields=["last_day"])
    settle([resource.pk], today())
    concerns.raise_for_terms([resource.pk], today())
    _tell(actor, retirement, "reinstated", f"{resource} is reinstated from {us(today())}", reason)


def _check(actor: User, resource: Resource, reason: str, to: str) -> None:
    actor.must_be(Role.ADMINISTRATOR, to)
    if not reason.strip():
        raise InvalidError("required", "Give the reason. The SC will see it.", "reason")
    lock_resources([resource.pk])


def _tell(actor: User, retirement: StatusChange, action: str, summary: str, reason: str) -> None:
    resource = retirement.resource
    record(actor, resource, action, f"{summary}: {reason}")
    users = list(reviewers())
    for assignment in Assignment.objects.from_day(today()).filter(resource=resource):
        users += coordinators_of(assignment.sc_id)
    notify(users, f"{action}:{retirement.pk}", summary, resource.get_absolute_url(), reason)
