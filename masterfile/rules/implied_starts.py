"""Implied starts of a multi-stage generator (guidebook 4). None stands for offline."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import permutations
from typing import NamedTuple

from masterfile.rules.resources import Profile

MOST_CONFIGS = 10
Pair = tuple[str | None, str | None]


class Move(NamedTuple):
    source: str | None
    target: str | None
    implied_starts: int

    def as_dict(self) -> dict[str, object]:
        return {"from": self.source, "to": self.target, "implied_starts": self.implied_starts}


def starts_spent(registered: Mapping[str, int], source: str | None, target: str | None) -> int:
    """Those of the target less those of the source. Going down gives none back."""
    if target is None:
        return 0
    return max(0, registered[target] - (0 if source is None else registered[source]))


def feasible_moves(configs: Sequence[str], transitions: Iterable[tuple[str, str]] = ()) -> list[Pair]:
    """Every start, the listed transitions (every pair if none is listed), and every shutdown."""
    listed = list(transitions)
    between = [pair for pair in listed if set(pair) <= set(configs)] if listed else permutations(configs, 2)
    return [*((None, config) for config in configs), *between, *((config, None) for config in configs)]


def derive(registered: Mapping[str, int], transitions: Iterable[tuple[str, str]] = ()) -> list[Move]:
    return [
        Move(*pair, starts_spent(registered, *pair)) for pair in feasible_moves(list(registered), transitions)
    ]


def counted_by(moves: Iterable[Move], config_id: str) -> list[Move]:
    """A plant limit counts every move. A configuration's limit counts only those that end in it."""
    return [move if config_id in ("", move.target) else move._replace(implied_starts=0) for move in moves]


def registered_starts(profile: Profile) -> dict[str, int] | None:
    """None unless every configuration has its value."""
    known = {c.config_id: c.implied_starts for c in profile.configs if c.implied_starts is not None}
    return known if len(known) == len(profile.configs) else None


def with_implied_starts(values: Mapping[str, int | None], profile: Profile) -> Profile:
    return replace(
        profile, configs=tuple(replace(c, implied_starts=values.get(c.config_id)) for c in profile.configs)
    )


def moves_of(profile: Profile) -> list[Move]:
    """Guidebook 4.1: a resource with no configurations has one implied start."""
    if not profile.configs:
        return [Move(None, profile.res_id, 1)]
    return derive(registered_starts(profile) or {}, profile.transitions)
