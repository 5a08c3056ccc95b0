"""Use against a limit, and the worth of each further start, as charts."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from ulr_portal.pages.charts import Chart, Series, chart
from ulr_portal.trade_dates import DAY, add_months
from usage.adders import Period
from usage.rules.adder_words import per_use
from usage.rules.gauges import Gauge


def use_chart(gauge: Gauge) -> Chart | None:
    """A day's use is drawn up to that day's end. The line breaks at a gap of a day or more."""
    if not gauge.steps or gauge.first_day == gauge.last_day:
        return None
    first, stop, allowed = gauge.first_day.toordinal(), gauge.last_day.toordinal() + 1, float(gauge.allowed)
    points: list[tuple[float, float] | None] = []
    total, reached = 0.0, 0
    for step in gauge.steps:
        # The rest of a balance begins before the hours that it follows, and carries the line on.
        if step.first_day.toordinal() > reached:
            points += [None, (step.first_day.toordinal(), total)]
        total, reached = total + float(step.amount), step.last_day.toordinal() + 1
        points.append((reached, total))
    pace = float(gauge.daily_pace)
    days = min(stop - reached, max(0, allowed - total) / pace) if pace else stop - reached
    series = [
        Series("Used", "main", points),
        Series(
            "At the present pace",
            "guess",
            [(reached, total), (reached + days, total + pace * days)] if days else [],
        ),
        Series("Limit", "limit", [(first, allowed), (stop, allowed)]),
    ]
    return chart(
        f"{gauge.unit[0].upper()}{gauge.unit[1:]} used in the period",
        series,
        x_ticks=_ticks(gauge.first_day, stop - first),
    )


def _ticks(first: date, days: int) -> list[tuple[float, str]]:
    if days <= 31:
        weeks = (first + n * DAY for n in range(0, days, 7))
        return [(day.toordinal(), f"{day:%b} {day.day}") for day in weeks]
    months = (add_months(first, n) for n in range(0, days // 30 + 1, 1 + days // 200))
    return [(month.toordinal(), f"{month:%b %Y}") for month in months]


def curve_chart(curve: dict[str, Any] | None) -> Chart | None:
    if not curve:
        return None
    values, remaining = curve["values"], min(curve["remaining"], len(curve["values"]))
    series = [
        Series("Worth of that start", "main", list(enumerate(values, 1))),
        Series(
            f"{curve['remaining']:,} starts are left", "limit", [(remaining, 0), (remaining, max(values))]
        ),
    ]
    return chart("What each further start adds to the profit ($)", series, "Number of starts")


def history_charts(periods: Sequence[Period]) -> list[Chart]:
    """One for each adder. Each calculation's figure is a level line over its days."""
    by_use: dict[str, list[Period]] = {}
    for period in periods:
        by_use.setdefault(per_use(period.adder), []).append(period)
    return [_history_chart(use, own) for use, own in by_use.items()]


def _history_chart(use: str, periods: Sequence[Period]) -> Chart:
    points: list[tuple[float, float] | None] = []
    reached = 0
    for period in periods:
        first = period.days.first.toordinal()
        if first > reached:
            points.append(None)
        reached = period.days.last.toordinal() + 1
        amount = period.adder.amount or 0
        points += [(first, amount), (reached, amount)]
    first_day = periods[0].days.first
    days = reached - first_day.toordinal()
    series = [Series("Calculated adder", "main", points)]
    return chart(f"Dollars {use}, by trade date", series, x_ticks=_ticks(first_day, days))
