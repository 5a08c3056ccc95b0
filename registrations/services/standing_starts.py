"""Read the start limits that an MSG has from earlier tickets, which a new one is judged together with."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from django.db.models import Exists, OuterRef

from masterfile.models import Authorisation, LimitTerm, StatusChange
from masterfile.models.terms import HELD, same_limitation
from masterfile.rules.implied_starts import registered_starts
from masterfile.rules.precedence import Closed
from masterfile.rules.resources import Profile
from masterfile.rules.spans import Span
from masterfile.rules.ulpdt import LimitKey, LimitType
from registrations.models import Limitation, Ticket
from registrations.rules.case import Claim, StandingStarts
from ulr_portal.trade_dates import FOREVER


def standing_starts(
    ticket: Ticket, claims: Sequence[Claim], profiles: Mapping[str, Profile], day: date
) -> dict[str, StandingStarts]:
    """By resource ID. The ticket replaces a limitation whose later days it covers, or all if it re-registers."""
    staged = [res_id for res_id, profile in profiles.items() if profile.configs]
    if not staged:
        return {}
    earlier = StatusChange.objects.filter(resource__res_id__in=staged)
    own = earlier.filter(ticket_number=ticket.number).first()
    if own:
        earlier = earlier.filter(pk__lt=own.pk)
    registering = earlier.filter(implied_starts_from__isnull=False, last_day=FOREVER)
    counts = dict(registering.values_list("resource__res_id", "implied_starts"))
    answers = _answers(staged)
    listed = {claim.key for claim in claims} - _outlasting(ticket, earlier, day)
    found: defaultdict[str, dict[LimitKey, Claim]] = defaultdict(dict)
    terms = LimitTerm.objects.from_day(day).filter(change__in=earlier).select_related("resource")
    for term in terms if ticket.kind != "reregistration" else ():
        key = term.key
        if key in listed:
            continue
        if key in answers:
            found[key.res_id][key] = answers[key]
        elif key.use_limit_type == LimitType.START:
            # It was approved before the unit had configurations, so each start counts once.
            found[key.res_id][key] = Claim(key, transitions_count=False, counts_turbines=False)
    standing = {}
    for res_id in staged:
        approved = counts.get(res_id) or registered_starts(profiles[res_id]) or {}
        known = {name: count for name, count in approved.items() if count is not None}
        standing[res_id] = StandingStarts(tuple(found[res_id].values()), known)
    return standing


def _outlasting(ticket: Ticket, earlier: Any, day: date) -> set[LimitKey]:
    """The limitations with an approved row that would be in force again, between this plan's rows or after them."""
    if ticket.kind != "new" or ticket.plan is None:
        return set()
    planned = defaultdict(list)
    for limit in ticket.plan.limits():
        planned[limit.key].append(limit.days)
    terms = LimitTerm.objects.from_day(day).filter(change__in=earlier).select_related("resource")
    term_ends = {(term.ticket_number, term.key): term.last_day for term in terms}
    approved = Authorisation.objects.running(day).filter(resource__in=earlier.values("resource"))
    found = set()
    for row in approved.select_related("resource"):
        key = row.limit.key
        if key in planned and (row.ticket_number, key) in term_ends:
            first_day = max(day, row.start, min(planned[key]).first)
            left = Span(first_day, min(row.end, row.last_day, term_ends[row.ticket_number, key]))
            if left.without(planned[key]):
                found.add(key)
    return found


def _answers(res_ids: Sequence[str]) -> dict[LimitKey, Claim]:
    """How each limitation counts starts, from the newest approved ticket that says."""
    terms = LimitTerm.objects.filter(HELD, ticket_number=OuterRef("ticket__number"), **same_limitation())
    answered = Limitation.objects.filter(
        Exists(terms.exclude(closed=Closed.REVOKED)),
        resource__res_id__in=res_ids,
        transitions_count__isnull=False,
    )
    in_order = answered.select_related("resource").order_by("ticket__closed_at", "ticket")
    return {limitation.key: limitation.claim for limitation in in_order}
