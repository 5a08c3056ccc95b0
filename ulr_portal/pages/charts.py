"""Line charts as SVG coordinates, for pages/chart.html."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import ceil, floor, log10
from typing import NamedTuple

WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM = 720, 270, 62, 24, 12, 44


class Series(NamedTuple):
    label: str
    style: str
    """A class in the stylesheet: main, second, limit or guess."""
    points: Sequence[tuple[float, float] | None]
    """None breaks the line."""


@dataclass(frozen=True)
class Chart:
    title: str
    x_label: str
    paths: list[tuple[str, str, str]]
    x_ticks: list[tuple[int, str]]
    y_ticks: list[tuple[int, str]]


def chart(
    title: str, series: Iterable[Series], x_label: str = "", x_ticks: Sequence[tuple[float, str]] = ()
) -> Chart:
    drawn = [one for one in series if any(one.points)]
    xs, ys = zip(*(point for one in drawn for point in one.points if point), strict=True)
    levels = _round_numbers(min(0, *ys), max(ys))
    first, last = min(xs), max(max(xs), min(xs) + 1)

    def across(x: float) -> int:
        return round(LEFT + (WIDTH - LEFT - RIGHT) * (x - first) / (last - first))

    def up(y: float) -> int:
        return round(HEIGHT - BOTTOM - (HEIGHT - TOP - BOTTOM) * (y - levels[0]) / (levels[-1] - levels[0]))

    def path(points: Sequence[tuple[float, float] | None]) -> str:
        steps = zip([None, *points], points, strict=False)
        return "".join(f"{'L' if before else 'M'}{across(at[0])} {up(at[1])}" for before, at in steps if at)

    ticks = x_ticks or [(x, f"{x:,.10g}") for x in _round_numbers(first, last)]
    return Chart(
        title,
        x_label,
        [(one.label, one.style, path(one.points)) for one in drawn],
        [(across(x), label) for x, label in ticks if first <= x <= last],
        [(up(y), f"{y:,.10g}") for y in levels],
    )


def _round_numbers(low: float, high: float) -> list[float]:
    span = high - low or 1
    unit = 10 ** floor(log10(span / 5))
    step = next(unit * times for times in (1, 2, 5, 10) if span / (unit * times) <= 6)
    return [round(step * n, 10) for n in range(floor(low / step), ceil((low + span) / step) + 1)]
