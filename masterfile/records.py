"""Read the Master File as of a day, in the forms that the rules take."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date
from typing import Any

from django.db.models import OuterRef, QuerySet, Subquery

from masterfile.models import (
    Acc,
    Assignment,
    Authorisation,
    Configuration,
    PlanRow,
    Resource,
    ResourceVersion,
    StatusTerm,
)
from masterfile.models.limits import VALUE_FIELDS
from masterfile.rules.benefits import Adder, AdderRight, adder_right
from masterfile.rules.grdt_rules import Standing
from masterfile.rules.matching import Approved, Filed, Register
from masterfile.rules.resources import KnownResource, Profile, Tenure
from masterfile.rules.ulpdt import Limit, LimitKey
from ulr_portal.accounts.models import User
from ulr_portal.bulk import read_rows
from ulr_portal.chunks import chunks
from ulr_portal.refusals import InvalidError
from ulr_portal.trade_dates import today

LIMIT_COLUMNS = ["sc", "resource__res_id", *VALUE_FIELDS]


def versions_with_profiles(versions: QuerySet[ResourceVersion]) -> list[tuple[ResourceVersion, Profile]]:
    """Two queries, however many there are."""
    configurations = defaultdict(list)
    for configuration in Configuration.objects.filter(version__in=versions.values("pk")):
        configurations[configuration.version_id].append(configuration)
    found = versions.select_related("resource").order_by("resource__res_id", "first_day")
    return [(v, v.profile_with(v.resource.res_id, configurations.get(v.pk, []))) for v in found]


def profiles(resources: Any, day: date) -> dict[str, Profile]:
    """By resource ID. `resources` is a queryset, or a short list of keys."""
    versions = ResourceVersion.objects.on(day).filter(resource__in=resources)
    return {profile.res_id: profile for _, profile in versions_with_profiles(versions)}


def known_resources(sc_ids: Collection[str], day: date) -> dict[str, KnownResource]:
    """What these SCs have on the day or later, and nothing of any other SC."""
    held = Assignment.objects.filter(sc__in=sc_ids)
    tenures = defaultdict(list)
    for res_id, *tenure in held.values_list("resource__res_id", "sc", "first_day", "last_day"):
        tenures[res_id].append(Tenure(*tenure))  # type: ignore[arg-type]
    found = profiles(held.from_day(day).values("resource"), day)
    return {res_id: KnownResource(profile, tuple(tenures[res_id])) for res_id, profile in found.items()}


def resource_keys(res_ids: Iterable[str]) -> dict[str, int]:
    keys: dict[str, int] = {}
    for chunk in chunks(res_ids):
        keys.update(Resource.objects.filter(res_id__in=chunk).values_list("res_id", "pk"))
    return keys


def resources_as_of(user: User, day: date) -> QuerySet[Any]:
    """One version for each visible resource, with `sc_id` and `status_until`."""
    assigned = Assignment.objects.on(day).filter(resource=OuterRef("resource"))
    terms = StatusTerm.objects.on(day).visible_to(user).filter(resource=OuterRef("resource"))
    versions = ResourceVersion.objects.on(day)
    if user.is_coordinator:
        assigned = assigned.filter(sc__in=user.sc_ids)
        versions = versions.filter(resource__in=Resource.objects.visible_to(user))
    return (
        versions.select_related("resource")
        .annotate(
            sc_id=Subquery(assigned.values("sc")[:1]), status_until=Subquery(terms.values("run_end")[:1])
        )
        .order_by("resource__res_id")
    )


def plan_rows(user: User, day: date) -> Any:
    """Every visible row, with its `state` on the day."""
    rows = PlanRow.objects.visible_to(user).with_state(day).select_related("resource", "authorisation")
    return rows.order_by("resource__res_id", "start", "id")


def register(resource_ids: Iterable[int], sc_id: str, day: date) -> Register:
    """What a batch from this SC is judged against."""
    flagged: set[str] = set()
    approved: defaultdict[LimitKey, list[Approved]] = defaultdict(list)
    filed: defaultdict[LimitKey, list[Filed]] = defaultdict(list)
    held = set(Assignment.objects.on(day).filter(sc=sc_id).values_list("resource__res_id", flat=True))
    for chunk in chunks(resource_ids, 1000):
        terms = StatusTerm.objects.on(day).filter(resource__in=chunk)
        flagged.update(terms.values_list("resource__res_id", flat=True))
        authorisations = Authorisation.objects.from_day(day).filter(resource__in=chunk)
        for row in read_rows(
            authorisations, "pk", "ticket_number", "dynamic", "first_day", "last_day", *LIMIT_COLUMNS
        ):
            limit = Limit._make(row[5:])
            if limit.res_id in held or limit.sc_id == sc_id:
                approved[limit.key].append(Approved(row[0], limit, *row[1:5]))
        rows = PlanRow.objects.from_day(day).filter(resource__in=chunk)
        for row in read_rows(rows, "pk", "authorisation", "first_day", "last_day", *LIMIT_COLUMNS):
            limit = Limit._make(row[4:])
            filed[limit.key].append(Filed(row[0], limit, *row[1:4]))
    return Register(frozenset(flagged), approved, filed)


def standings(sc_ids: Collection[str], day: date) -> dict[str, Standing]:
    """What a GRDT from these SCs is judged against: the resources that they have on the day."""
    held = Assignment.objects.on(day).filter(sc__in=sc_ids)
    resources = held.values("resource")
    scs = dict(held.values_list("resource__res_id", "sc"))
    flagged = set(
        StatusTerm.objects.on(day).filter(resource__in=resources).values_list("resource__res_id", flat=True)
    )
    approved = Authorisation.objects.on(day).filter(resource__in=resources, end__gte=day)
    types = defaultdict(set)
    for res_id, use_limit_type in (
        approved.order_by().values_list("resource__res_id", "use_limit_type").distinct()
    ):
        if res_id in flagged:
            types[res_id].add(use_limit_type)
    areas = dict(Acc.objects.from_day(day).values_list("members__res_id", "balancing_area"))
    return {
        res_id: Standing(
            profile, scs[res_id], res_id in flagged, frozenset(types[res_id]), areas.get(res_id, "")
        )
        for res_id, profile in profiles(resources, day).items()
    }


def adder_rights(user: User, profile: Profile, day: date) -> dict[LimitKey, AdderRight]:
    """For each limitation of a resource that is in force or to come."""
    rows = PlanRow.objects.visible_to(user).current(day).filter(resource__res_id=profile.res_id)
    keys = (
        LimitKey(profile.res_id, *key)
        for key in rows.values_list("config_id", "use_limit_type", "granularity")
    )
    if Acc.objects.on(day).filter(members__res_id=profile.res_id).exists():
        return dict.fromkeys(keys, AdderRight(Adder.NONE, "A co-located resource can have none."))
    return {key: adder_right(key, profile) for key in keys}


def held_by(user: User) -> Any:
    """The resources whose use and plans the user may see: all for a reviewer, and today's own for a coordinator."""
    if user.is_reviewer:
        return Resource.objects.all()
    return Resource.objects.filter(
        pk__in=Assignment.objects.on(today()).filter(user.scope()).values("resource")
    )


def resource_named(user: User, res_id: str) -> Resource:
    resource: Resource | None = held_by(user).filter(res_id=res_id.strip().upper()).first()
    if resource is None:
        raise InvalidError(
            "unknown-resource", f"{res_id} is not one of your resources. Check the ID.", "res_id"
        )
    return resource
