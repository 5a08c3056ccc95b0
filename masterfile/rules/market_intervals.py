"""The real-time market's five-minute intervals. The 15-minute and hourly ones are made of them."""

from datetime import UTC, datetime, timedelta

INTERVAL = timedelta(minutes=5)
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def boundary_at_or_before(instant: datetime) -> datetime:
    # In UTC, so that the hour which repeats in November keeps its place.
    in_utc = instant.astimezone(UTC)
    return in_utc - (in_utc - _EPOCH) % INTERVAL


def boundary_at_or_after(instant: datetime) -> datetime:
    in_utc = instant.astimezone(UTC)
    return in_utc + (_EPOCH - in_utc) % INTERVAL
