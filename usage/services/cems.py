"""Map CEMS units to resources. A unit's hours follow its mapping."""

import re

from django.db import transaction

from masterfile.records import resource_named
from masterfile.services.resources import lock_resources
from ulr_portal.accounts.models import Role, User
from ulr_portal.audit.services import record
from ulr_portal.refusals import InvalidError
from ulr_portal.trade_dates import today
from ulr_portal.wording import counted
from usage.models import CemsUnit
from usage.rules.operation import Hour
from usage.services.hours import store_hours, take_hours
from usage.services.thresholds import warn_of


@transaction.atomic
def map_unit(actor: User, unit: str, res_id: str) -> CemsUnit:
    actor.must_be(Role.COORDINATOR, "map a CEMS unit")
    resource, unit = resource_named(actor, res_id), re.sub(r"\s*:\s*", ":", unit.strip().upper())
    if not re.fullmatch(r"[0-9]+:.+", unit):
        raise InvalidError("bad-unit", "Write the unit as ORISPL_CODE:UNITID, such as 7456:1.", "unit")
    sc_id = resource.sc_on(today())
    earlier = CemsUnit.objects.filter(sc=sc_id or "", unit=unit).exclude(resource=resource).first()
    lock_resources([resource.pk, earlier.resource_id] if earlier else [resource.pk])
    if earlier:
        store_hours(resource.pk, {unit: _release(actor, earlier)})
        warn_of([resource.pk], today())
    record(actor, resource, "unit-mapped", f"Mapped the CEMS unit {unit}", sc_id=sc_id)
    return CemsUnit.objects.update_or_create(sc_id=sc_id, unit=unit, defaults={"resource": resource})[0]


@transaction.atomic
def unmap_unit(actor: User, mapping: CemsUnit) -> None:
    actor.must_be(Role.COORDINATOR, "map a CEMS unit")
    lock_resources([mapping.resource_id])
    _release(actor, mapping)
    mapping.delete()


def _release(actor: User, mapping: CemsUnit) -> dict[int, Hour]:
    """A resource that has gone to another SC keeps its hours."""
    is_held = mapping.resource.sc_on(today()) == mapping.sc_id
    hours = take_hours(mapping.resource_id, mapping.unit) if is_held else {}
    summary = f"Unmapped the CEMS unit {mapping.unit}, with {counted(len(hours), 'hour')}"
    record(actor, mapping.resource, "unit-unmapped", summary, sc_id=mapping.sc_id)
    return hours
