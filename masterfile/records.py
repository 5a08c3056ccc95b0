"""Read the Master File as of a day, in the forms that the rules take."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet, Subquery

from masterfile.models import (
    Acc,
    Assignment,
    Authorisation,
    Configuration,
    LimitTerm,
    PlanRow,
    Resource,
    ResourceVersion,
    StatusChange,
    StatusTerm,
)
from masterfile.models.limits import VALUE_FIELDS
from masterfile.models.terms import HELD, KEY_FIELDS, own_terms, retirements
from masterfile.rules.benefits import Adder, AdderRight, adder_right
from masterfile.rules.grdt_rules import Standing
from masterfile.rules.matching import Approved, Filed, Register
from masterfile.rules.resources import KnownResource, Profile, Tenure
from masterfile.rules.ulpdt import Limit, LimitKey, citing
from ulr_portal.accounts.models import User
from ulr_portal.bulk import read_rows
from ulr_portal.chunks import chunks
from ulr_portal.refusals import InvalidError
from ulr_portal.trade_dates import ALWAYS, FOREVER, today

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
    retired = retirement_days(held.values("resource"))
    return {
        res_id: KnownResource(profile, tuple(tenures[res_id]), retired.get(res_id))
        for res_id, profile in found.items()
    }


def retirement_days(resources: Any) -> dict[str, date]:
    """By resource ID, the day from which it is retired, unless it has been reinstated."""
    standing = retirements().filter(resource__in=resources, last_day=FOREVER)
    return dict(standing.values_list("resource__res_id", "first_day"))


def retired_on(day: date) -> Any:
    """A subquery of the resources that are retired on the day."""
    return retirements().on(day).values("resource")


def resource_keys(res_ids: Iterable[str]) -> dict[str, int]:
    keys: dict[str, int] = {}
    for chunk in chunks(res_ids):
        keys.update(Resource.objects.filter(res_id__in=chunk).values_list("res_id", "pk"))
    return keys


def resources_as_of(user: User, day: date) -> QuerySet[Any]:
    """One version for each visible resource, with `sc_id`, `status_until` and `retired_from`."""
    assigned = Assignment.objects.on(day).filter(resource=OuterRef("resource"))
    terms = StatusTerm.objects.on(day).visible_to(user).filter(resource=OuterRef("resource"))
    retiring = retirements().from_day(day).filter(resource=OuterRef("resource"))
    versions = ResourceVersion.objects.on(day)
    if user.is_coordinator:
        assigned = assigned.filter(sc__in=user.sc_ids)
        versions = versions.filter(resource__in=Resource.objects.visible_to(user))
    return (
        versions.select_related("resource")
        .annotate(
            sc_id=Subquery(assigned.values("sc")[:1]),
            status_until=Subquery(terms.values("run_end")[:1]),
            retired_from=Subquery(retiring.values("first_day")[:1]),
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
        term_ends = _term_ends(chunk)
        authorisations = Authorisation.objects.from_day(day).filter(resource__in=chunk)
        columns = ("pk", "ticket_number", "dynamic", "first_day", "last_day", *LIMIT_COLUMNS)
        for pk, ticket, dynamic, first_day, last_day, *values in read_rows(authorisations, *columns):
            limit = Limit._make(values)
            key = limit.key
            if limit.sc_id != sc_id:  # No finding may tell of another SC's documents.
                limit = limit._replace(doc_name=citing("", ticket))
            if limit.res_id in held or limit.sc_id == sc_id:
                term_end = term_ends.get((ticket, key), ALWAYS)
                approved[key].append(Approved(pk, limit, ticket, dynamic, first_day, last_day, term_end))
        rows = PlanRow.objects.from_day(day).filter(resource__in=chunk)
        for row in read_rows(rows, "pk", "authorisation", "first_day", "last_day", *LIMIT_COLUMNS):
            limit = Limit._make(row[4:])
            filed[limit.key].append(Filed(row[0], limit, *row[1:4]))
    return Register(frozenset(flagged), approved, filed)


def _term_ends(resource_ids: Collection[int]) -> dict[tuple[int, LimitKey], date]:
    """By ticket and limitation."""
    terms = LimitTerm.objects.filter(HELD, resource__in=resource_ids).order_by("last_day")
    columns = ("ticket_number", "last_day", "resource__res_id", *KEY_FIELDS)
    return {(ticket, LimitKey(*key)): last_day for ticket, last_day, *key in read_rows(terms, *columns)}


def running_limitations(resources: Any, day: date) -> dict[str, dict[LimitKey, int]]:
    """By resource ID: the limitations that are in term on the day or later, each with its newest ticket."""
    found: defaultdict[str, dict[LimitKey, int]] = defaultdict(dict)
    terms = LimitTerm.objects.from_day(day).filter(resource__in=resources).order_by("change")
    for ticket, res_id, *key in terms.values_list("ticket_number", "resource__res_id", *KEY_FIELDS):
        found[res_id][LimitKey(res_id, *key)] = ticket
    return found


def standings(sc_ids: Collection[str], day: date) -> dict[str, Standing]:
    """What a GRDT from these SCs is judged against: the resources that they have on the day."""
    held = Assignment.objects.on(day).filter(sc__in=sc_ids)
    resources = held.values("resource")
    scs = dict(held.values_list("resource__res_id", "sc"))
    flagged = set(
        StatusTerm.objects.on(day).filter(resource__in=resources).values_list("resource__res_id", flat=True)
    )
    running = running_limitations(resources, day)
    areas = dict(Acc.objects.from_day(day).values_list("members__res_id", "balancing_area"))
    pnodes = dict(Acc.objects.from_day(day).values_list("members__res_id", "pnode"))
    coming = StatusChange.objects.filter(
        resource__in=resources, implied_starts_from__gt=day, last_day=FOREVER
    )
    coming_starts = dict(coming.values_list("resource__res_id", "implied_starts"))
    found = {}
    for res_id, profile in profiles(resources, day).items():
        counts = coming_starts.get(res_id) or {}
        limitations = tuple(running.get(res_id, ()))
        types = frozenset(key.use_limit_type for key in limitations)
        found[res_id] = Standing(
            profile=profile,
            sc_id=scs[res_id],
            flagged=res_id in flagged,
            limit_types=types,
            acc_area=areas.get(res_id, ""),
            acc_pnode=pnodes.get(res_id, ""),
            limitations=limitations,
            coming_starts={name: count for name, count in counts.items() if count is not None},
        )
    return found


def adder_rights(user: User, profile: Profile, day: date) -> dict[LimitKey, AdderRight]:
    """For each limitation of a resource that is in force or to come."""
    rows = PlanRow.objects.visible_to(user).current(day).filter(resource__res_id=profile.res_id)
    rows = rows.filter(Exists(own_terms().from_day(day)))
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
