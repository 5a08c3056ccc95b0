"""What a ticket's limits would cost its resource adequacy resources in flexible category."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import groupby

from masterfile.expiry import registered_rows
from masterfile.models import ResourceVersion
from masterfile.records import versions_with_profiles
from masterfile.rules.flexible import effective_capacity, standing
from registrations.models import Ticket
from registrations.services.cases import limits_of
from ulr_portal.trade_dates import add_months, today


@dataclass(frozen=True)
class Stretch:
    """Months in a row that come out alike. The reason is that of the first."""

    res_id: str
    capacity_mw: Decimal | None
    first_month: date
    last_month: date
    without: str
    category: str
    blocked_by: str


def stretches(ticket: Ticket, most_resources: int | None = None) -> list[Stretch]:
    versions = ResourceVersion.objects.on(today()).filter(
        resource__in=ticket.limitations.values("resource"), is_ra=True
    )
    units, planned, found = versions_with_profiles(versions)[:most_resources], defaultdict(list), []
    for limit in limits_of(ticket) if units else ():
        planned[limit.res_id].append(limit)
    registered = registered_rows([version.resource_id for version, _ in units], today())
    for version, profile in units:
        new = planned[profile.res_id]
        others = [
            row.limit for row in registered[version.resource_id] if row.limit.key not in {x.key for x in new}
        ]
        first = add_months(max(today(), min((limit.start for limit in new), default=today())), 0)
        months = [
            month for month in (add_months(first, n) for n in range(12)) if any(x.end >= month for x in new)
        ]
        pairs = [
            [standing(month, [(profile, limits)]) for limits in (others, others + new)] for month in months
        ]
        for (without, category), group in groupby(pairs, lambda pair: (pair[0].category, pair[1].category)):
            alike = [pair[1] for pair in group]
            facts = (alike[0].month, alike[-1].month, without, category, alike[0].blocked_by)
            found.append(Stretch(profile.res_id, effective_capacity(profile).mw, *facts))
    return found
