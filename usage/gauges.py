"""Read recorded use against the limits in force."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from masterfile.models import Authorisation, PlanRow
from masterfile.records import LIMIT_COLUMNS
from masterfile.rules.ulpdt import Limit, LimitKey
from ulr_portal.bulk import read_rows
from ulr_portal.trade_dates import add_months, today
from usage.ledgers import ledgers
from usage.rules.gauges import Gauge


def gauges(resources: Any, day: date, by_day: bool = False) -> list[Gauge]:
    """For each limit in force, what runs out first at the top."""
    return _measured(_in_force(resources, day), resources, day, by_day)


def expected_gauges(resources: Any, day: date) -> list[Gauge]:
    """For a day to come, an approved limit counts before it is loaded, as bids are due a day ahead."""
    limits = _in_force(resources, day)
    if day > today():
        coming = coming_limits(resources, day)
        limits = [*(limit for limit in limits if limit.key not in coming), *coming.values()]
    return _measured(limits, resources, day)


def coming_limits(resources: Any, day: date) -> dict[LimitKey, Limit]:
    """The approved rows with a value that would be in force on the day, had they been loaded."""
    pending = Authorisation.objects.pending(day).filter(resource__in=resources).exclude(limitation=None)
    return {row.limit.key: row.limit for row in pending.select_related("resource")}


def _in_force(resources: Any, day: date) -> list[Limit]:
    rows = PlanRow.objects.in_force(day).filter(resource__in=resources)
    return list(map(Limit._make, read_rows(rows, *LIMIT_COLUMNS)))


def _measured(limits: Sequence[Limit], resources: Any, day: date, by_day: bool = False) -> list[Gauge]:
    since = min([add_months(day, -11), *(limit.start for limit in limits if limit.granularity == "OTHER")])
    use = ledgers(resources, since, day, by_day)
    found = (Gauge.of(limit, use[limit.res_id], day) for limit in limits)
    return sorted(found, key=lambda gauge: gauge.urgency)
