"""Caps on starts and run-hours, as the counters that the dynamic program carries."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import prod

from masterfile.rules.ulpdt import LimitType
from usage.rules.case import Plant
from usage.rules.dispatch.problem import Cap, Problem


@dataclass(frozen=True, eq=False)
class Counter:
    """Counts one kind of use from the hour `first`. Caps that begin together, as rolling windows do, share one."""

    type: str
    config_id: str
    first: int
    deadlines: dict[int, int]
    """By hour, the most that it may have counted when that hour begins."""
    head_starts: tuple[int, ...]
    """What it reads at the outset, for each problem. One start fewer is one start already used."""

    @property
    def stop(self) -> int:
        return max(self.deadlines)

    @property
    def size(self) -> int:
        """How many readings it can have."""
        return self.deadlines[self.stop] + 1


@dataclass(frozen=True)
class Stretch:
    """Hours in which no counter opens or meets a deadline."""

    first: int
    stop: int
    counters: tuple[Counter, ...]
    """Those that are open. The largest is last, where numpy is quickest."""

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(counter.size for counter in self.counters)

    @property
    def readings(self) -> int:
        return prod(self.shape)


def counters_of(problems: Sequence[Problem], positions: Iterable[int]) -> list[Counter]:
    """For the caps at these positions. The problems differ only in the amounts of caps that hold the first hour."""
    shared: dict[tuple[str, str, int, tuple[int, ...]], dict[int, int]] = {}
    for position in positions:
        cap = problems[0].caps[position]
        amounts = [int(problem.caps[position].amount) for problem in problems]
        if min(amounts) >= _most_possible(cap, problems[0].plant):
            continue
        most = max(amounts)
        head_starts = tuple(most - amount for amount in amounts)
        deadlines = shared.setdefault((cap.type, cap.config_id, cap.first, head_starts), {})
        deadlines[cap.stop] = min(most, deadlines.get(cap.stop, most))
    return [
        Counter(kind, config_id, first, deadlines, head_starts)
        for (kind, config_id, first, head_starts), deadlines in shared.items()
    ]


def _most_possible(cap: Cap, plant: Plant) -> int:
    hours = cap.stop - cap.first
    if cap.type == LimitType.START:
        return hours * max(level.implied_starts for level in plant.levels)
    return hours


def stretches_of(counters: Sequence[Counter], hours: int) -> list[Stretch]:
    edges = {0, hours}
    for counter in counters:
        edges |= {counter.first, *counter.deadlines}
    spans = [(one, range(one.first, one.stop)) for one in sorted(counters, key=lambda one: one.size)]
    return [
        Stretch(first, stop, tuple(counter for counter, span in spans if first in span))
        for first, stop in pairwise(sorted(edges))
    ]
