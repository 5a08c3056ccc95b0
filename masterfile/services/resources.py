"""Add resources, change their characteristics, and move them between SCs."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from django.db import transaction

from masterfile.models import Acc, Assignment, Configuration, Resource, ResourceVersion
from masterfile.records import versions_with_profiles
from masterfile.rules import co_location
from masterfile.rules.resources import Profile, described
from masterfile.services.concerns import raise_for_changes
from ulr_portal.accounts.models import SC, Role, User
from ulr_portal.accounts.services import coordinators_of
from ulr_portal.audit.models import Event
from ulr_portal.audit.services import changes_between, event, record, record_all
from ulr_portal.chunks import chunks
from ulr_portal.notices.services import notify
from ulr_portal.refusals import InvalidError, Problem, refuse_if_any
from ulr_portal.trade_dates import ALWAYS, DAY, FOREVER, today, us

Edit = Callable[[Profile], Profile]


def lock_resources(keys: Iterable[int]) -> None:
    """Every writer locks in the same order, so that two of them cannot deadlock."""
    for chunk in chunks(sorted(keys)):
        list(
            Resource.objects.filter(pk__in=chunk)
            .order_by("pk")
            .select_for_update(no_key=True)
            .values_list("pk")
        )


def setting(fields: Mapping[str, Any]) -> Edit:
    return lambda profile: replace(profile, **fields)


@transaction.atomic
def add_resources(actor: User | None, new: Sequence[Profile], sc: SC, source: str) -> list[Resource]:
    resources = Resource.objects.bulk_create(Resource(res_id=profile.res_id) for profile in new)
    _add_versions([(profile, r.pk, ALWAYS, FOREVER) for profile, r in zip(new, resources, strict=True)])
    Assignment.objects.bulk_create(Assignment(resource=resource, sc=sc) for resource in resources)
    record_all(event(actor, resource, "created", f"Added from {source}") for resource in resources)
    return resources


@transaction.atomic
def revise(
    actor: User | None, edits: Mapping[int, Edit], effective: date, source: str, sc_id: str = ""
) -> int:
    """Apply each resource's edit from a day on, to later versions too. Returns how many changed."""
    lock_resources(edits)
    closed = []
    added = []
    changed = []
    events: dict[int, Event] = {}
    for chunk in chunks(edits):
        versions = ResourceVersion.objects.from_day(effective).filter(resource__in=chunk)
        for version, before in versions_with_profiles(versions):
            after = edits[version.resource_id](before)
            if after == before:
                continue
            first_day = max(version.first_day, effective)
            added.append((after, version.resource_id, first_day, version.last_day))
            version.last_day = first_day - DAY
            closed.append(version)
            changed.append((version.resource_id, before, after))
            changes = changes_between(described(before), described(after))
            summary = f"Changed from {us(effective)} by {source}"
            change = event(actor, version.resource, "changed", summary, changes=changes, sc_id=sc_id)
            events.setdefault(version.resource_id, change)
    _keep_members_fit(added)
    ResourceVersion.objects.bulk_update(closed, ["last_day"], batch_size=500)
    _add_versions(added)
    record_all(events.values())
    raise_for_changes(changed, effective)
    return len(events)


@transaction.atomic
def assign(actor: User, resource: Resource, sc: SC, effective: date) -> None:
    """Move a resource to another SC from a day on. Its status and limits stay with it."""
    actor.must_be(Role.ADMINISTRATOR, "move a resource to another SC")
    if effective < today():
        raise InvalidError(
            "in-the-past", f"The past stays as it was. Use {us(today())} or later.", "effective"
        )
    lock_resources([resource.pk])
    later = list(Assignment.objects.from_day(effective).filter(resource=resource))
    if [assignment.sc_id for assignment in later] == [sc.pk]:
        raise InvalidError("same-sc", f"{resource} is with {sc} on that day already.", "sc_id")
    for assignment in later:
        assignment.last_day = max(assignment.first_day, effective) - DAY
        assignment.save()
        subject = f"{resource} leaves {assignment.sc_id} after {us(assignment.last_day)}"
        notify(coordinators_of(assignment.sc_id), f"left:{assignment.pk}:{effective}", subject, "/resources/")
    new = Assignment.objects.create(resource=resource, sc=sc, first_day=effective)
    record(actor, resource, "assigned", f"With {sc} from {us(effective)}", sc_id=sc.pk)
    subject = f"{resource} is with {sc} from {us(effective)}"
    notify(coordinators_of(sc.pk), f"assigned:{new.pk}", subject, resource.get_absolute_url())


def _keep_members_fit(added: Sequence[tuple[Profile, int, date, date]]) -> None:
    accs = defaultdict(list)
    for row in Acc.objects.from_day(today()).values_list(
        "members", "balancing_area", "first_day", "last_day"
    ):
        accs[row[0]].append(row[1:])
    bars = (
        bar
        for profile, key, first_day, last_day in added
        for area, first, last in accs.get(key, ())
        if first <= last_day and first_day <= last
        for bar in co_location.bars(profile, area)
    )
    refuse_if_any([Problem(bar.code, f"{bar.message} It must leave its ACC first.") for bar in bars])


def _add_versions(added: Sequence[tuple[Profile, int, date, date]]) -> None:
    versions = ResourceVersion.objects.bulk_create(ResourceVersion.of(*entry) for entry in added)
    Configuration.objects.bulk_create(
        Configuration(version=version, **vars(config))
        for version, (profile, *_) in zip(versions, added, strict=True)
        for config in profile.configs
    )
