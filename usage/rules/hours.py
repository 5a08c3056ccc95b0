"""An hour is its number since 1970 in UTC, so that no clock change repeats or skips one."""

from datetime import date, datetime, time
from functools import lru_cache

from ulr_portal.trade_dates import DAY, PACIFIC


def hour_of(instant: datetime) -> int:
    return int(instant.timestamp() // 3600)


def local(hour: int) -> datetime:
    return datetime.fromtimestamp(hour * 3600, PACIFIC)


@lru_cache(maxsize=20_000)
def day_of(hour: int) -> date:
    return local(hour).date()


@lru_cache(maxsize=4096)
def first_hour(day: date) -> int:
    return hour_of(datetime.combine(day, time(), PACIFIC))


def hours_in(first_day: date, last_day: date) -> int:
    return max(0, first_hour(last_day + DAY) - first_hour(first_day))


def named(hour: int) -> str:
    return f"{local(hour):%m/%d/%Y %H:%M %Z}"
