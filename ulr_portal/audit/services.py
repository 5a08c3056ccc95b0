from collections.abc import Iterable, Mapping
from operator import attrgetter
from typing import Any

from django.db.models import Model, QuerySet

from ulr_portal.accounts.models import User
from ulr_portal.audit.models import Event
from ulr_portal.bulk import insert_rows


def subject_of(instance: Model) -> str:
    return f"{instance._meta.label_lower}:{instance.pk}"


def event(actor: User | None, subject: Model, action: str, summary: str, **details: Any) -> Event:
    """An event for `record_all`. No actor means the portal itself."""
    return Event(actor=actor, subject=subject_of(subject), action=action, summary=summary, **details)


def record(actor: User | None, subject: Model, action: str, summary: str, **details: Any) -> None:
    """Call this inside the transaction that makes the change."""
    event(actor, subject, action, summary, **details).save()


def record_all(events: Iterable[Event]) -> None:
    names = [field.attname for field in Event._meta.concrete_fields if not field.primary_key]
    insert_rows(Event, names, map(attrgetter(*names), events))


def changes_between(before: Mapping[str, Any], after: Mapping[str, Any]) -> dict[str, list[Any]]:
    names = {**before, **after}
    return {
        name: [before.get(name), after.get(name)] for name in names if before.get(name) != after.get(name)
    }


def history(user: User, subject: Model) -> QuerySet[Event]:
    """The events of an object that the user may see."""
    events = Event.objects.filter(subject=subject_of(subject)).select_related("actor")
    if user.is_reviewer:
        return events
    return events.filter(iso_only=False, sc_id__in=["", *user.sc_ids])
