"""Put an approved limitation before the reviewers again, and note that one has looked."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from typing import Any

from django.db import transaction
from django.urls import reverse

from masterfile.models import Assignment, Authorisation, Concern, LimitTerm, ResourceVersion, StatusChange
from masterfile.records import held_by, running_limitations, versions_with_profiles
from masterfile.rules.doubts import Doubt, doubts, miscounted
from masterfile.rules.resources import Profile
from masterfile.rules.spans import Span
from masterfile.rules.ulpdt import LimitKey
from ulr_portal.accounts.models import Role, User
from ulr_portal.accounts.services import coordinators_of, reviewers
from ulr_portal.audit.services import record
from ulr_portal.chunks import chunks
from ulr_portal.notices.services import notify
from ulr_portal.refusals import ConflictError, InvalidError
from ulr_portal.trade_dates import now, today
from ulr_portal.wording import listed


def concerns_of(user: User) -> Any:
    return Concern.objects.filter(resource__in=held_by(user)).select_related("resource", "reviewed_by")


def concern(
    resource_id: int, key: LimitKey, ticket: int, code: str, message: str, effective: date
) -> Concern:
    return Concern(
        resource_id=resource_id,
        config_id=key.config_id,
        use_limit_type=key.use_limit_type,
        granularity=key.granularity,
        ticket_number=ticket,
        code=code,
        message=message,
        effective=effective,
    )


def raise_for_changes(changes: Sequence[tuple[int, Profile, Profile]], effective: date) -> None:
    """Each change is a resource's key, and its characteristics before and after."""
    raised = {}
    for chunk in chunks(changes):
        running = running_limitations([key for key, _, _ in chunk], effective)
        for resource_id, before, after in chunk:
            tickets = running.get(before.res_id, {})
            for doubt in doubts(before, after, tickets):
                ticket = tickets[doubt.key]
                raised[doubt] = concern(
                    resource_id, doubt.key, ticket, doubt.rule.code, doubt.message, effective
                )
    raise_all(list(raised.values()))


def raise_for_terms(resource_ids: Collection[int], since: date) -> None:
    """After an approval, or once limits come back: judge each against the resource as it will be on its days."""
    raised = []
    for chunk in chunks(resource_ids):
        known = set(Concern.objects.filter(resource__in=chunk).values_list("resource", "message"))
        versions = defaultdict(list)
        for version, profile in versions_with_profiles(ResourceVersion.objects.filter(resource__in=chunk)):
            versions[version.resource_id].append((Span(version.first_day, version.last_day), profile))
        changed = [key for key, own in versions.items() if len(own) > 1]
        approved = Authorisation.objects.running(since).filter(resource__in=changed)
        changes = StatusChange.objects.filter(resource__in=changed)
        by_ticket = {(change.resource_id, change.ticket_number): change for change in changes}
        ends = LimitTerm.objects.from_day(since).filter(resource__in=changed).select_related("resource")
        term_ends = {(term.ticket_number, term.key): term.last_day for term in ends}
        for row in approved.select_related("resource"):
            key = row.limit.key
            days = Span(
                max(row.start, row.first_day, since), min(row.last_day, term_ends[row.ticket_number, key])
            )
            change = by_ticket[row.resource_id, row.ticket_number]
            for day, doubt in _doubts_on(key, days.within(row.limit.days), change, versions[row.resource_id]):
                if (row.resource_id, doubt.message) not in known:
                    known.add((row.resource_id, doubt.message))
                    raised.append(
                        concern(row.resource_id, key, row.ticket_number, doubt.rule.code, doubt.message, day)
                    )
    raise_all(raised)


def _doubts_on(
    key: LimitKey, days: Span, change: StatusChange, versions: Sequence[tuple[Span, Profile]]
) -> Iterator[tuple[date, Doubt]]:
    judged_on = min(change.first_day, today())
    (as_judged,) = (profile for held, profile in versions if held.holds(judged_on))
    for held, profile in versions:
        if held.meets(days):
            found = [
                *doubts(as_judged, profile, [key]),
                *miscounted(key, change.implied_starts or {}, profile),
            ]
            yield from ((max(held.first, days.first), doubt) for doubt in found)


def raise_all(concerns: Sequence[Concern]) -> None:
    """Store them, and tell both sides."""
    Concern.objects.bulk_create(concerns)
    by_sc = defaultdict(list)
    for chunk in chunks(concerns):
        held = Assignment.objects.on(today()).filter(resource__in=[one.resource_id for one in chunk])
        holders = {key: rest for key, *rest in held.values_list("resource", "sc", "resource__res_id")}
        for one in chunk:
            sc_id, res_id = holders[one.resource_id]
            by_sc[sc_id].append((res_id, one))
    for sc_id, own in by_sc.items():
        names = listed(dict.fromkeys(res_id for res_id, _ in own), most=3)
        body = "\n".join(one.message for _, one in own[:20])
        both_sides = [*coordinators_of(str(sc_id)), *reviewers()]
        key = f"concern:{own[0][1].pk}"
        notify(both_sides, key, f"A limit of {names} needs a second look", reverse("concerns"), body)


@transaction.atomic
def close(actor: User, raised: Concern, note: str) -> Concern:
    """The reviewer lets the limit stand, or has dealt with it elsewhere."""
    actor.must_be(Role.REVIEWER, "close a concern")
    if not note.strip():
        raise InvalidError("required", "Say what you decided. The SC will see it.", "note")
    unreviewed = Concern.objects.filter(pk=raised.pk, reviewed_at=None)
    if not unreviewed.update(reviewed_at=now(), reviewed_by=actor, review_note=note):
        raise ConflictError("already-closed", "A reviewer has closed this already. Reload the list.")
    raised.refresh_from_db()
    summary = f"A reviewer has looked at {raised.key} again"
    sc_id = raised.resource.sc_on(today()) or ""
    record(actor, raised.resource, "concern-closed", f"{summary}: {note}", sc_id=sc_id)
    notify(coordinators_of(sc_id), f"concern-closed:{raised.pk}", summary, reverse("concerns"), note)
    return raised
