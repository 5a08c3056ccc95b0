"""An MSG's configurations as boxes in a row, with an arc for each move that costs a start or leads up."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from masterfile.rules.implied_starts import Move, Pair

STEP, BOX, RISE = 150, 112, 34


@dataclass(frozen=True)
class Arc:
    path: str
    head: str
    x: int
    y: int
    count: int
    title: str
    differs: bool


@dataclass(frozen=True)
class Diagram:
    boxes: list[tuple[int, int, str]]
    """Left edge, middle and name."""
    arcs: list[Arc]
    base: int
    width: int
    height: int


def diagram(moves: Sequence[Move], differing: Collection[Pair] = ()) -> Diagram:
    names = [None, *(move.target for move in moves if move.source is None)]
    index = {name: position for position, name in enumerate(names)}
    base, arcs = RISE * (len(names) - 1) + 20, []
    for source, target, count in moves:
        span = index[target] - index[source]
        if span < 0 and not count and (source, target) not in differing:
            continue
        # A longer arc leaves and lands farther from its boxes' inner edges, so that arcs nest.
        inset = (40 - 80 * abs(span) // len(names)) * (1 if span > 0 else -1)
        start, end = index[source] * STEP + BOX // 2 + inset, index[target] * STEP + BOX // 2 - inset
        level, rise, back = (base, -RISE * span, -9) if span > 0 else (base + 36, -RISE * span, 9)
        peak = level + rise * 4 // 3
        path = f"M{start} {level}C{start} {peak} {end} {peak} {end} {level}"
        head = f"M{end} {level}l-5 {back}h10z"
        title = f"{source or 'Offline'} to {target}: {count}"
        arcs.append(
            Arc(path, head, (start + end) // 2, level + rise, count, title, (source, target) in differing)
        )
    boxes = [(n * STEP, n * STEP + BOX // 2, name or "Offline") for n, name in enumerate(names)]
    height = max([base + 40, *(arc.y + 16 for arc in arcs)])
    return Diagram(boxes, arcs, base, (len(names) - 1) * STEP + BOX + 2, height)
