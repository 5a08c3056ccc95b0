"""Name an MSG's start limits from two plain answers, and tell whether they can be modelled (guidebook 4.2)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from masterfile.rules.implied_starts import Move, counted_by, derive, starts_spent
from ulr_portal.wording import listed

NAMES = {
    # (for one configuration, transitions count, each turbine is a use)
    (False, False, False): "PLANT_A",
    (False, False, True): "PLANT_B",
    (False, True, True): "PLANT_C",
    (True, True, True): "CONFIG_A",
    (True, True, False): "CONFIG_B",
}
MODELLED = ({"PLANT_A"}, {"PLANT_C"}, {"CONFIG_A"}, {"PLANT_C", "CONFIG_A"})


@dataclass(frozen=True)
class StartLimit:
    config_id: str
    transitions_count: bool
    counts_turbines: bool

    @property
    def scenario(self) -> str:
        return NAMES.get((bool(self.config_id), self.transitions_count, self.counts_turbines), "Unlisted")

    def registered(self, turbines: Mapping[str, int]) -> dict[str, int]:
        return dict(turbines) if self.counts_turbines else dict.fromkeys(turbines, 1)

    def document_counts(self, move: Move, turbines: Mapping[str, int]) -> int:
        if move.target is None or self.config_id not in ("", move.target):
            return 0
        if move.source is not None and not self.transitions_count:
            return 0
        return starts_spent(turbines, move.source, move.target) if self.counts_turbines else 1


@dataclass(frozen=True)
class Comparison:
    """For one limit and one move: what the Master File would count, and what the document means."""

    move: Move
    counted: int
    meant: int

    @property
    def differs(self) -> bool:
        return self.counted != self.meant


@dataclass(frozen=True)
class Modelling:
    limits: Sequence[StartLimit]
    turbines: Mapping[str, int]
    transitions: Sequence[tuple[str, str]] = ()
    in_force: Mapping[str, int] = field(default_factory=dict)
    """The implied starts that a start limit in force depends on."""

    @property
    def name(self) -> str:
        return listed(
            sorted({limit.scenario for limit in self.limits}, key=lambda n: (n[0] != "P", n)), "with"
        )

    @property
    def is_modelled(self) -> bool:
        """Guidebook 4.3.2: one value for each configuration must serve every limit."""
        agrees = all(self.in_force.get(name, count) == count for name, count in self.registered.items())
        return agrees and {limit.scenario for limit in self.limits} in MODELLED

    @property
    def registered(self) -> dict[str, int]:
        """A configuration has one value for all limits, so the plant's limit sets it."""
        return min(self.limits, key=lambda limit: limit.config_id).registered(self.turbines)

    @property
    def moves(self) -> list[Move]:
        return derive(self.registered, self.transitions)

    def compare(self, limit: StartLimit) -> list[Comparison]:
        moves = self.moves
        return [
            Comparison(move, counted.implied_starts, limit.document_counts(move, self.turbines))
            for move, counted in zip(moves, counted_by(moves, limit.config_id), strict=True)
        ]
