"""Keep a resource's hours by month, with their tallies. The caller holds the resource's lock."""

from collections import Counter
from collections.abc import Collection, Mapping
from decimal import Decimal
from typing import Any

from ulr_portal.trade_dates import add_months
from ulr_portal.wording import plain
from usage.models import OperatingMonth
from usage.rules.hours import day_of
from usage.rules.operation import Hour
from usage.rules.tallies import tallies, together

OWN = ""
"""In place of a CEMS unit's name, for an hour that is the whole resource's."""
OFF_MARK = "|off|"
"""In the name of hours that a file left out and its sender said were off, as in "7456:1|off|3fa2c1"."""


def store_hours(key: int, units: Mapping[str, Mapping[int, Hour]]) -> Counter[str]:
    """An hour of the whole resource replaces those of its CEMS units, and the other way round."""
    counts: Counter[str] = Counter()
    sent = {day_of(at).replace(day=1) for hours in units.values() for at in hours}
    nearby = {add_months(month, step) for month in sent for step in (-1, 0, 1)}
    months = {m.month: m for m in OperatingMonth.objects.filter(resource=key, month__in=nearby)}
    months |= {month: OperatingMonth(resource_id=key, month=month) for month in sent - months.keys()}
    touched = set()
    for source, hours in units.items():
        for at, hour in hours.items():
            month = months[day_of(at).replace(day=1)]
            old, new = month.hours.get(str(at), {}), [plain(hour.run_time), plain(hour.mwh), hour.config_id]
            kept = {name: stored for name, stored in old.items() if OWN not in (name, source)}
            month.hours[str(at)] = kept | {source: new}
            change = (
                "unchanged"
                if month.hours[str(at)] == old
                else "changed"
                if old.keys() - (kept.keys() - {source})
                else "added"
            )
            counts[change] += 1
            touched |= {month.month} if change != "unchanged" else set()
    # A month's first hour is a start or not by the last hour of the month before.
    for first in sorted((touched | {add_months(month, 1) for month in touched}) & months.keys()):
        _tally(months[first], months.get(add_months(first, -1)))
    return counts


def hours_on_file(key: int, source: str, wanted: Collection[int]) -> dict[int, Hour]:
    """Those of the wanted hours that are known for the whole resource, or for one of its CEMS units."""
    months = {day_of(at).replace(day=1) for at in wanted}
    stored: dict[str, Any] = {}
    for hours in OperatingMonth.objects.filter(resource=key, month__in=months).values_list(
        "hours", flat=True
    ):
        stored.update(hours)
    found = {}
    for at in wanted:
        units = stored.get(str(at), {})
        names = [name for name in units if source == OWN or name == OWN or _belongs_to(name, source)]
        if names:
            found[at] = together(_hour(*units[name]) for name in names)
    return found


def _belongs_to(name: str, unit: str) -> bool:
    return name == unit or name.startswith(unit + OFF_MARK)


def take_hours(key: int, unit: str) -> dict[int, Hour]:
    """Remove a CEMS unit's hours from a resource, and return them."""
    taken: dict[int, Hour] = {}
    before = None
    for month in OperatingMonth.objects.filter(resource=key).order_by("month"):
        for at, units in month.hours.items():
            if names := [name for name in units if _belongs_to(name, unit)]:
                taken[int(at)] = together(_hour(*units.pop(name)) for name in names)
        month.hours = {at: units for at, units in month.hours.items() if units}
        if not month.hours:
            month.delete()
            continue
        if taken:
            _tally(month, before)
        before = month
    return taken


def _hour(run_time: str, mwh: str, config_id: str) -> Hour:
    return Hour(Decimal(run_time), Decimal(mwh), config_id)


def _tally(month: OperatingMonth, before: OperatingMonth | None) -> None:
    stored: dict[str, Any] = (
        {last: before.hours[last]} if before and (last := max(before.hours, key=int)) else {}
    )
    hours = {
        int(at): together(_hour(*values) for values in units.values())
        for at, units in (stored | month.hours).items()
    }
    days = {day: tally for day, tally in tallies(hours, day_of).items() if day >= month.month}
    month.days, month.known_until = {str(day): tally.stored() for day, tally in days.items()}, max(days)
    month.total = tallies(hours, lambda at: day_of(at).replace(day=1))[month.month].stored()
    month.save()
