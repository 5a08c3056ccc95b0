"""A resource's terms and limits as bars on one time axis."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from masterfile.models import LimitTerm, StatusTerm
from masterfile.rules.spans import Span, joined
from ulr_portal.trade_dates import DAY, add_months, us
from ulr_portal.wording import grouped


@dataclass(frozen=True)
class Bar:
    left: str
    width: str
    middle: str
    text: str
    title: str
    state: str


@dataclass(frozen=True)
class Timeline:
    lanes: dict[str, list[Bar]]
    ticks: list[tuple[str, str]]
    day_at: str


def timeline(
    terms: Sequence[StatusTerm], rows: Sequence[Any], day: date, limit_terms: Sequence[LimitTerm] = ()
) -> Timeline:
    """Shows the year before the day and the eighteen months after it."""
    first, last = add_months(day, -12), add_months(day, 18)

    def percent(moment: date) -> float:
        return 100 * (min(max(moment, first), last) - first).days / (last - first).days

    lanes: defaultdict[str, list[Bar]] = defaultdict(list)

    def add(lane: str, start: date, end: date, text: str, state: str) -> None:
        left, right = percent(start), percent(end + DAY)
        if right > left:
            fitting = text if len(text) * 1.1 < right - left else ""
            places = (f"{value:.2f}%" for value in (left, right - left, (left + right) / 2))
            title = f"{text}, {us(start)} to {us(end)}"
            lanes[lane].append(Bar(*places, fitting, title, state))  # type: ignore[call-arg]

    for run in joined(Span(term.first_day, term.last_day) for term in terms):
        add("Use-limited status", run.first, run.last, "Flag Y", _state_of(run, day))
    own_terms = defaultdict(list)
    for own in limit_terms:
        own_terms[own.ticket_number, own.name].append(Span(own.first_day, own.last_day))
    for row in rows:
        name = row.limit.key.name
        on_file = row.limit.days.within(Span(row.first_day, row.last_day))
        # A row is in force only inside its own term, however far its plan reaches.
        for held in own_terms[row.ticket_number, name] if limit_terms else [on_file]:
            days = on_file.within(held)
            state = "ended" if days.last < day else row.state
            add(name, days.first, days.last, grouped(row.limitation), state)
    months = (add_months(first, step) for step in range(30))
    ticks = [(f"{percent(month):.2f}%", f"{month:%b %Y}") for month in months if month.month in (1, 7)]
    return Timeline(dict(lanes), ticks, f"{percent(day):.2f}%")


def _state_of(days: Span, day: date) -> str:
    if days.last < day:
        return "ended"
    return "upcoming" if day < days.first else "in_force"
