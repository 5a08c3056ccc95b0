"""The review clock (tariff 40.6.4.1). It stops while the SC owes an answer."""

from dataclasses import dataclass
from datetime import date

from ulr_portal.business_days.rules import Calendar

REVIEW_DAYS = 5


@dataclass(frozen=True)
class Clock:
    used: int = 0
    """Business days spent before `since`."""
    since: date | None = None
    """Day zero of the present run. None while the clock is stopped."""

    def due(self, calendar: Calendar) -> date | None:
        return calendar.add(self.since, REVIEW_DAYS - self.used) if self.since else None

    def days_left(self, calendar: Calendar, today: date) -> int:
        return REVIEW_DAYS - self.stopped(calendar, today).used

    def stopped(self, calendar: Calendar, today: date) -> "Clock":
        return Clock(self.used + (calendar.between(self.since, today) if self.since else 0))

    def running(self, today: date) -> "Clock":
        return Clock(self.used, self.since or today)
