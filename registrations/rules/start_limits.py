"""The start limits of each MSG on a ticket, and what the SC must still say of them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from masterfile.rules.resources import Profile
from masterfile.rules.scenarios import Modelling, StartLimit
from masterfile.rules.ulpdt import LimitType
from registrations.rules.case import Case, Claim, StandingStarts
from ulr_portal.wording import listed


@dataclass(frozen=True)
class MsgCase:
    profile: Profile
    claims: list[Claim]
    turbines: Mapping[str, int]
    standing: StandingStarts = field(default_factory=StandingStarts)

    @property
    def limits(self) -> list[StartLimit] | None:
        """With those in force. None until both questions are answered for every limit."""
        if any(None in (claim.transitions_count, claim.counts_turbines) for claim in self.claims):
            return None
        return [
            StartLimit(c.key.config_id, bool(c.transitions_count), bool(c.counts_turbines))
            for c in (*self.standing.claims, *self.claims)
        ]

    @property
    def modelling(self) -> Modelling | None:
        limits = self.limits
        if limits is None:
            return None
        turbines = self.turbines
        if not any(claim.counts_turbines for claim in self.claims):
            turbines = turbines or self.standing.implied_starts
        configs = [config.config_id for config in self.profile.configs]
        if any(limit.counts_turbines for limit in limits) and not set(configs) <= turbines.keys():
            return None
        counts = {name: turbines.get(name, 1) for name in configs}
        in_force = self.standing.implied_starts if self._has_standing_start_limit else {}
        return Modelling(limits, counts, self.profile.transitions, in_force)

    @property
    def _has_standing_start_limit(self) -> bool:
        return any(claim.key.use_limit_type == LimitType.START for claim in self.standing.claims)

    @property
    def keeps_standing_starts(self) -> bool:
        """A negotiated limit leaves alone the implied starts that a limit in force is counted with."""
        is_modelled = self.modelling and self.modelling.is_modelled and self.start_claims
        return self._has_standing_start_limit and not is_modelled

    @property
    def judged_with(self) -> str:
        return listed(claim.key.name for claim in self.standing.claims)

    @property
    def start_claims(self) -> list[Claim]:
        return [claim for claim in self.claims if claim.key.use_limit_type == LimitType.START]

    @property
    def must_become_other(self) -> bool:
        return bool(self.modelling and not self.modelling.is_modelled and self.start_claims)

    @property
    def proposed(self) -> dict[str, int | None]:
        """The implied starts that approval registers. They stay empty for a negotiated scenario."""
        modelling = self.modelling
        registered = modelling.registered if modelling and modelling.is_modelled and self.start_claims else {}
        if self.keeps_standing_starts:
            registered = dict(self.standing.implied_starts)
        return {config.config_id: registered.get(config.config_id) for config in self.profile.configs}


def msg_cases(case: Case) -> list[MsgCase]:
    """A start limit that became OTHER keeps its answers, so the reviewer still sees why."""
    claims = defaultdict(list)
    for claim in case.claims:
        was_start = claim.key.use_limit_type == LimitType.OTHER and claim.transitions_count is not None
        if case.profile_of(claim).configs and (claim.key.use_limit_type == LimitType.START or was_start):
            claims[claim.key.res_id].append(claim)
    msgs = []
    for res_id, own in claims.items():
        standing = case.standing.get(res_id, StandingStarts())
        msgs.append(MsgCase(case.profiles[res_id], own, case.turbines.get(res_id, {}), standing))
    return msgs


def still_missing(msg: MsgCase) -> Iterator[str]:
    res_id = msg.profile.res_id
    if msg.limits is None:
        yield f"Answer the two questions for each start limit of {res_id}."
    elif msg.modelling is None:
        yield f"Give the turbines of every configuration of {res_id}."
    elif msg.must_become_other and msg.standing.claims:
        yield (
            f"Together with {msg.judged_with}, which is approved already, the start limits of {res_id} "
            f"({msg.modelling.name}) cannot be modelled. Register the new ones as OTHER, or re-register all."
        )
    elif msg.must_become_other:
        yield f"The start limits of {res_id} ({msg.modelling.name}) cannot be modelled. Register them as OTHER."
