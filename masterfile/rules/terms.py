"""How long a limitation's term lasts."""

from collections.abc import Iterable
from datetime import date
from itertools import count

from masterfile.rules.ulpdt import Limit
from ulr_portal.trade_dates import DAY, add_years

MASTER_FILE_DAYS = 5
"""Business days until a change takes effect, and business days for loading an approved plan."""


def term_end(
    limits: Iterable[Limit], effective: date, *, to_plan_end: bool = False, granted: date = date.min
) -> date | None:
    """Guidebook 3.0: a term ends twelve months after its plan's start. None if every row has ended.

    Documents that cover the next year add up to twelve months (FAQ 6). A term that is already
    `granted` to a later day is kept, as far as the plan reaches.
    """
    running = [limit for limit in limits if limit.end >= effective]
    if not running:
        return None
    start = min(limit.start for limit in running)
    plan_end = max(limit.end for limit in running)
    years = next(years for years in count(1) if add_years(start, years) > effective)
    if to_plan_end:
        years += 1
    last_day = add_years(start, years) - DAY
    return min(max(last_day, granted), plan_end)


def unbroken_until(terms: Iterable[tuple[date, date]], day: date) -> date | None:
    """The last day of the run of terms that holds `day`, or None when there is no status then."""
    last = None
    for first_day, last_day in sorted(terms):
        if first_day <= (last + DAY if last else day) and last_day >= (last or day):
            last = last_day
    return last
