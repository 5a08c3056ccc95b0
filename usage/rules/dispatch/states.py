"""The states that a plant can be in, and the steps that lead from one hour's state to the next's.

A state is a level, or offline, with the hours for which the plant has been on or off. The count of
hours stops at the minimum time, because a plant that has served it is free whatever its age. The
states are numbered: offline's ages first, and then each level's.
"""

from dataclasses import dataclass

from masterfile.rules.ulpdt import LimitType
from usage.rules.case import Move, Plant
from usage.rules.dispatch.problem import FROM_OFFLINE, OFF


@dataclass(frozen=True)
class Step:
    """One hour at `level`. It takes `count` neighboring states, from `source` on, to as many from `target` on."""

    source: int
    target: int
    count: int
    level: int
    move: Move | None = None
    """None if the plant stays at its level."""

    def spends(self, plant: Plant, kind: str, config_id: str) -> int:
        if self.level == OFF or config_id not in ("", plant.levels[self.level].config_id):
            return 0
        if kind == LimitType.RUNHOURS:
            return 1
        if self.move is None:
            return 0
        if kind == FROM_OFFLINE:
            return int(self.move.source is None)
        return self.move.starts


@dataclass(frozen=True)
class States:
    count: int
    initial: int
    """Offline, and free to start."""
    stays: tuple[Step, ...]
    """Exactly one leaves each state."""
    moves: tuple[Step, ...]


def states_of(plant: Plant, hours: int) -> States:
    up = min(plant.min_up, hours)
    down = min(plant.min_down, hours)
    ages = {OFF: range(down)}
    for level in range(len(plant.levels)):
        ages[level] = range(down + level * up, down + (level + 1) * up)
    stays = [step for level, own in ages.items() for step in _aging(own, own, level)]
    moves = []
    for move in plant.moves:
        source = OFF if move.source is None else move.source
        target = OFF if move.target is None else move.target
        if OFF in (source, target):  # Only the oldest state may start or stop, and its age begins again.
            moves.append(Step(ages[source][-1], ages[target][0], 1, target, move))
        else:  # A transition keeps the age, since the minimum run is the whole plant's.
            moves += _aging(ages[source], ages[target], target, move)
    return States(down + up * len(plant.levels), ages[OFF][-1], tuple(stays), tuple(moves))


def _aging(sources: range, targets: range, level: int, move: Move | None = None) -> list[Step]:
    """The oldest state stays the oldest, and every other grows an hour older."""
    steps = [Step(sources[-1], targets[-1], 1, level, move)]
    if len(sources) > 1:
        steps.append(Step(sources[0], targets[1], len(sources) - 1, level, move))
    return steps
