"""The four use-limit outage cards (guidebook FAQ 1)."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from masterfile.rules.terms import unbroken_until
from ulr_portal.sheets.findings import Finding
from ulr_portal.trade_dates import DAY, us
from ulr_portal.wording import grouped, listed
from usage.rules import codes
from usage.rules.gauges import Gauge

SHORT_TERM = "SHORT_TERM_USE_LIMIT_REACHED"
NATURES: dict[str, tuple[str, ...]] = {
    "ANNUAL_USE_LIMIT_REACHED": ("ANNUALLY", "ROLL_12"),
    "MONTHLY_USE_LIMIT_REACHED": ("MONTHLY",),
    "OTHER_USE_LIMIT_REACHED": ("OTHER", "ROLL_12"),
    SHORT_TERM: (),
}
"""The granularities of which each card needs one."""


def fits_the_registration(
    nature: str,
    first_day: date,
    last_day: date,
    terms: Iterable[tuple[date, date]],
    granularities: Iterable[str],
) -> Iterator[Finding]:
    until = unbroken_until(terms, first_day)
    if until is None or until < last_day:
        message = f"The resource is not use-limited on {us(until + DAY if until else first_day)}."
        yield codes.NO_STATUS.at(None, message, "Keep the card within the days of its status.")
    elif NATURES[nature] and not set(NATURES[nature]) & set(granularities):
        message = f"No {listed(NATURES[nature], 'or')} limit is in force on {us(first_day)}."
        yield codes.NO_MATCHING_LIMIT.at(None, message, "Choose the card for a registered granularity.")


def fits_its_day(nature: str, first_day: date, last_day: date) -> Iterator[Finding]:
    """Guidebook B.4: the short-term card is for rationing use within one operating day."""
    if nature == SHORT_TERM and last_day > first_day:
        message = (
            f"A short-term card is meant for one day. This one runs from {us(first_day)} to {us(last_day)}."
        )
        yield codes.OUTLASTS_DAY.at(
            None, message, "End it by midnight, or choose the card for the limit's period."
        )


def fits_the_use(nature: str, last_day: date, gauges: Sequence[Gauge]) -> Iterator[Finding]:
    """`gauges` are those of the card's first day."""
    matching = [gauge for gauge in gauges if gauge.limit.granularity in NATURES[nature]]
    if not matching:
        return
    reached = [gauge for gauge in matching if gauge.remaining == 0]
    if not reached:
        near = max(matching, key=lambda gauge: gauge.percent or 0)
        use = "No use is on file" if near.used is None else f"Recorded use is {grouped(near.used)}"
        yield codes.NOT_REACHED.at(None, f"{use} against {near.limit.words}.", "Upload the latest operation.")
    if last_day > (end := max(gauge.last_day for gauge in reached or matching)):
        message = f"The limit's period ends on {us(end)}, and the card runs to {us(last_day)}."
        yield codes.OUTLASTS.at(None, message, "End the card with the period.")
