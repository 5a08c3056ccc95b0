"""Business days: Monday to Friday, less holidays."""

from dataclasses import dataclass
from datetime import date

from ulr_portal.trade_dates import DAY


@dataclass(frozen=True)
class Calendar:
    holidays: frozenset[date]

    def is_open(self, day: date) -> bool:
        return day.weekday() < 5 and day not in self.holidays

    def add(self, day: date, business_days: int) -> date:
        """The day itself is day zero. A negative count goes back."""
        step = DAY if business_days > 0 else -DAY
        for _ in range(abs(business_days)):
            day += step
            while not self.is_open(day):
                day += step
        return day

    def between(self, first: date, last: date) -> int:
        """The business days after `first`, up to and including `last`."""
        return sum(self.is_open(first + days * DAY) for days in range(1, (last - first).days + 1))


def default_holidays(years: range) -> dict[date, str]:
    """The US federal holidays as observed, and the day after Thanksgiving."""
    import holidays

    federal = dict(holidays.country_holidays("US", years=years, language="en_US"))
    fridays = {day + DAY: "Day after Thanksgiving" for day, name in federal.items() if "Thanksgiving" in name}
    return {day: name for day, name in sorted((federal | fridays).items()) if day.weekday() < 5}
