"""Register the implied starts that an approval brings, and take them back when it is revoked."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import date
from functools import partial

from masterfile.models import LimitTerm, StatusChange
from masterfile.rules.implied_starts import with_implied_starts
from masterfile.rules.resources import Profile
from masterfile.rules.ulpdt import LimitType
from masterfile.services.resources import Edit, revise
from ulr_portal.accounts.models import User
from ulr_portal.trade_dates import DAY, FOREVER

Counts = Mapping[str, int | None]
"""By configuration."""


def register(actor: User, ticket_number: int, proposed: Mapping[int, tuple[date, Counts]]) -> None:
    """By resource: the day from which they count, and the implied starts."""
    edits: defaultdict[date, dict[int, Edit]] = defaultdict(dict)
    for resource_id, (day, counts) in proposed.items():
        approval = StatusChange.objects.filter(resource=resource_id, ticket_number=ticket_number)
        approval.update(implied_starts=counts, implied_starts_from=day)
        edits[day][resource_id] = partial(_counting, counts)
    for day, changes in edits.items():
        revise(actor, changes, day, f"ticket {ticket_number}")


def renew(actor: User, ticket_number: int) -> None:
    """A renewed start limit is counted as it was approved, whatever has been registered since."""
    start_terms = LimitTerm.objects.filter(use_limit_type=LimitType.START).select_related(
        "change", "resource"
    )
    renewed = list(start_terms.filter(change__ticket_number=ticket_number).order_by("-first_day"))
    earlier = start_terms.filter(
        resource__in=StatusChange.objects.filter(ticket_number=ticket_number).values("resource"),
        change__implied_starts_from__isnull=False,
        change__last_day=FOREVER,
    )
    approved = {term.key: term.change.implied_starts or {} for term in earlier.order_by("change")}
    proposed = {
        term.resource_id: (term.first_day, approved[term.key]) for term in renewed if term.key in approved
    }
    register(actor, ticket_number, proposed)


def _counting(counts: Counts, profile: Profile) -> Profile:
    """A configuration that was added after the approval keeps its own value."""
    present = {config.config_id: config.implied_starts for config in profile.configs}
    return with_implied_starts({**present, **counts}, profile)


def restore(actor: User, resource_ids: Collection[int], since: date, source: str) -> None:
    """From a day on, each resource has the implied starts of its newest approval that still counts."""
    registering = StatusChange.objects.filter(resource__in=resource_ids, implied_starts_from__isnull=False)
    by_resource = defaultdict(list)
    for change in registering.select_related("resource"):
        by_resource[change.resource_id].append(change)
    for resource_id, changes in by_resource.items():
        turns = {change.implied_starts_from or since for change in changes}
        turns |= {change.last_day + DAY for change in changes if change.last_day != FOREVER}
        for day in sorted({since} | {turn for turn in turns if turn > since}):
            revise(actor, {resource_id: partial(_counting, _counts_on(changes, day))}, day, source)


def _counts_on(changes: Sequence[StatusChange], day: date) -> Counts:
    for change in reversed(changes):
        if (change.implied_starts_from or day) <= day <= change.last_day:
            return change.implied_starts or {}
    first_day = min(change.implied_starts_from or day for change in changes)
    before_any = changes[0].resource.profile_on(min(day, first_day - DAY))
    return {config.config_id: config.implied_starts for config in before_any.configs}
