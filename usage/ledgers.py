"""Read many resources' recorded use, in a number of queries that does not grow with each."""

from collections import defaultdict
from datetime import date
from typing import Any

from masterfile.models import Configuration, ResourceVersion, StatusChange
from masterfile.records import versions_with_profiles
from masterfile.rules.implied_starts import registered_starts
from ulr_portal.bulk import read_rows
from ulr_portal.chunks import chunks
from ulr_portal.trade_dates import ALWAYS, DAY, FOREVER
from usage.models import OpeningBalance, OperatingMonth
from usage.rules.ledger import Ledger
from usage.rules.operation import Balance
from usage.rules.staging import Staging
from usage.rules.tallies import Tally


def ledgers(resources: Any, since: date, day: date, by_day: bool = False) -> defaultdict[str, Ledger]:
    """By resource ID, as of the day. A whole month is one tally, unless `by_day` or its days are needed."""
    found: defaultdict[str, Ledger] = defaultdict(Ledger)
    span = {"resource__in": resources, "month__range": (since.replace(day=1), day)}
    for row in read_rows(OpeningBalance.objects.filter(**span), "resource__res_id", *Balance._fields[1:]):
        balance = Balance._make(row)
        found[balance.res_id].balances.append(balance)
    _add_history(found, resources, day)
    _add_tallies(found, OperatingMonth.objects.filter(**span), day, by_day)
    return found


def _add_history(found: defaultdict[str, Ledger], resources: Any, day: date) -> None:
    """Nothing that takes effect after the day is read, so what is said of a past day stays the same."""
    # As a subquery, this takes PostgreSQL cubic time until it has counted newly imported resources.
    configurations = Configuration.objects.filter(version__resource__in=resources)
    staged = set(configurations.values_list("version__resource", flat=True))
    versions = ResourceVersion.objects.from_day(ALWAYS).filter(resource__in=staged, first_day__lte=day)
    revoked = defaultdict(list)
    taken_back = StatusChange.objects.filter(
        resource__in=staged, implied_starts_from__isnull=False, last_day__lt=day
    )
    for change in taken_back:
        revoked[change.resource_id].append(change)
    for version, profile in versions_with_profiles(versions):
        ledger = found[profile.res_id]
        implied_starts = registered_starts(profile)
        if profile.configs:
            config_ids = tuple(config.config_id for config in profile.configs)
            is_revoked = any(
                change.implied_starts == implied_starts and version.last_day <= change.last_day
                for change in revoked[version.resource_id]
                if version.first_day >= change.first_day
            )
            staging = Staging(version.first_day, version.last_day, config_ids, implied_starts, is_revoked)
            ledger.history.append(staging)
        if version.last_day >= day:
            ledger.implied_starts = implied_starts


def _add_tallies(found: defaultdict[str, Ledger], months: Any, day: date, by_day: bool) -> None:
    cut_months = {res_id: _cut_months(ledger) for res_id, ledger in found.items()}
    to_split = []
    totals = months.values_list("pk", "resource__res_id", "month", "known_until", "total")
    for key, res_id, month, known_until, total in totals:
        if by_day or month == day.replace(day=1) or month in cut_months.get(res_id, ()):
            to_split.append(key)
        else:
            found[res_id].tallies.append((month, known_until, Tally.from_stored(total)))
    for keys in chunks(to_split):
        for res_id, days in OperatingMonth.objects.filter(pk__in=keys).values_list(
            "resource__res_id", "days"
        ):
            for text, stored in days.items():
                on = date.fromisoformat(text)
                found[res_id].tallies.append((on, on, Tally.from_stored(stored)))


def _cut_months(ledger: Ledger) -> set[date]:
    """The months inside which a balance ends, or a registration of implied starts does."""
    last_days = [balance.through for balance in ledger.balances]
    last_days += [staging.last_day for staging in ledger.history if staging.last_day != FOREVER]
    return {last_day.replace(day=1) for last_day in last_days if (last_day + DAY).day != 1}
