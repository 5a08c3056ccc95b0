"""Pacific trade dates, and arithmetic on them."""

from calendar import monthrange
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

PACIFIC = ZoneInfo("America/Los_Angeles")
DAY = timedelta(days=1)

# Open ends of a dated record. Sentinels keep "as of" a plain range test.
ALWAYS = date(1900, 1, 1)
FOREVER = date(9999, 12, 31)

# Dates that a user may enter. Anything else is a slip of the hand.
EARLIEST = date(1950, 1, 1)
LATEST = date(2199, 12, 31)


_pretended: ContextVar[datetime | None] = ContextVar("pretended", default=None)


def now() -> datetime:
    return _pretended.get() or datetime.now(UTC)


def today() -> date:
    return trade_date(now())


def trade_date(instant: datetime) -> date:
    return instant.astimezone(PACIFIC).date()


@contextmanager
def pretending(instant: datetime) -> Iterator[None]:
    """Lets the demo build its past through the real services."""
    token = _pretended.set(instant)
    try:
        yield
    finally:
        _pretended.reset(token)


@lru_cache(maxsize=4096)
def month_end(day: date) -> date:
    return day.replace(day=monthrange(day.year, day.month)[1])


@lru_cache(maxsize=4096)
def add_years(day: date, years: int) -> date:
    """The anniversary of a day. That of February 29 is March 1 in a common year."""
    return day.replace(year=day.year + years, day=1) + (day.day - 1) * DAY


def add_months(day: date, months: int) -> date:
    """The first day of the month that lies `months` after the day's own."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, 1)


def us(day: date) -> str:
    return f"{day:%m/%d/%Y}"
