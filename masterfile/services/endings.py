"""Take status away: revoke what a ticket did, or end limitations."""

from collections.abc import Collection, Sequence
from datetime import date

from django.db import transaction

from masterfile.models import Assignment, Resource, StatusChange
from masterfile.rules.precedence import ChangeKind
from masterfile.rules.ulpdt import LimitKey
from masterfile.services import concerns, implied_starts
from masterfile.services.resources import lock_resources
from masterfile.services.settling import settle
from ulr_portal.accounts.models import User
from ulr_portal.accounts.services import coordinators_of
from ulr_portal.audit.services import event, record, record_all
from ulr_portal.chunks import chunks
from ulr_portal.notices.services import notify
from ulr_portal.trade_dates import DAY, today, us
from ulr_portal.wording import listed


@transaction.atomic
def revoke_status(actor: User, ticket_number: int, resource_ids: Collection[int], effective: date) -> None:
    """From the effective day, the Master File reads as if the ticket had not been approved for these resources."""
    lock_resources(resource_ids)
    for chunk in chunks(resource_ids):
        decided = StatusChange.objects.filter(ticket_number=ticket_number, resource__in=chunk)
        decided.filter(last_day__gte=effective).update(last_day=effective - DAY, followed_up=False)
        settle(chunk, today())
        staged = list(decided.filter(implied_starts_from__isnull=False).values_list("resource", flat=True))
        implied_starts.restore(actor, staged, effective, f"the revocation of ticket {ticket_number}")
        concerns.raise_for_terms(chunk, effective)
    summary = f"The approval of ticket {ticket_number} is revoked from {us(effective)}"
    record_all(event(actor, Resource(pk=key), "revoked", summary) for key in resource_ids)


@transaction.atomic
def end_limitations(
    actor: User, ticket_number: int, resource: Resource, keys: Sequence[LimitKey], last_day: date
) -> None:
    """With no keys, the whole status ends. Terms that were approved for later never begin."""
    lock_resources([resource.pk])
    StatusChange.objects.create(
        resource=resource,
        kind=ChangeKind.ENDING,
        ticket_number=ticket_number,
        ends=[key[1:] for key in keys],
        first_day=last_day + DAY,
    )
    settle([resource.pk], today())
    what = listed(key.name for key in keys) or "Use-limited status"
    record(actor, resource, "ended", f"{what} ends after {us(last_day)}, on ticket {ticket_number}")
    # The SC that asked may be handing the resource over. Its successor cannot see the ticket.
    for later in Assignment.objects.from_day(today()).filter(resource=resource, first_day__gt=today()):
        subject = f"{what} of {resource} ends after {us(last_day)}"
        notify(coordinators_of(later.sc_id), f"ended:{ticket_number}", subject, resource.get_absolute_url())
