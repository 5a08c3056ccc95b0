from datetime import date
from typing import Any

from django.db import transaction

from masterfile.models import NyisoClass, Resource
from masterfile.records import held_by
from masterfile.services.resources import lock_resources
from ulr_portal.accounts.models import User
from ulr_portal.audit.services import record
from ulr_portal.trade_dates import DAY, us


@transaction.atomic
def classify(actor: User, resource: Resource, effective: date, **facts: Any) -> NyisoClass:
    """It supersedes any earlier class from that day."""
    lock_resources([resource.pk])
    NyisoClass.objects.from_day(effective).filter(resource=resource).update(last_day=effective - DAY)
    made = NyisoClass.objects.create(resource=resource, first_day=effective, **facts)
    record(actor, resource, "classified", f"NYISO class {made.label} from {us(effective)}", sc_id=made.sc_id)
    return made


def classes_of(user: User) -> Any:
    """A class goes with its resource to a new SC."""
    return NyisoClass.objects.filter(resource__in=held_by(user)).select_related("resource")
