"""The start limits of each MSG on a ticket, and what the SC must still say of them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from masterfile.rules.resources import Profile
from masterfile.rules.scenarios import Modelling, StartLimit
from masterfile.rules.ulpdt import LimitType
from registrations.rules.case import Case, Claim


@dataclass(frozen=True)
class MsgCase:
    profile: Profile
    claims: list[Claim]
    turbines: Mapping[str, int]

    @property
    def limits(self) -> list[StartLimit] | None:
        """None until both questions are answered for every limit."""
        if any(None in (claim.transitions_count, claim.counts_turbines) for claim in self.claims):
            return None
        return [
            StartLimit(c.key.config_id, bool(c.transitions_count), bool(c.counts_turbines))
            for c in self.claims
        ]

    @property
    def modelling(self) -> Modelling | None:
        limits, configs = self.limits, [config.config_id for config in self.profile.configs]
        if limits is None or (
            any(x.counts_turbines for x in limits) and not set(configs) <= self.turbines.keys()
        ):
            return None
        return Modelling(
            limits, {name: self.turbines.get(name, 1) for name in configs}, self.profile.transitions
        )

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
        return {config.config_id: registered.get(config.config_id) for config in self.profile.configs}


def msg_cases(case: Case) -> list[MsgCase]:
    """A start limit that became OTHER keeps its answers, so the reviewer still sees why."""
    claims = defaultdict(list)
    for claim in case.claims:
        was_start = claim.key.use_limit_type == LimitType.OTHER and claim.transitions_count is not None
        if case.profile_of(claim).configs and (claim.key.use_limit_type == LimitType.START or was_start):
            claims[claim.key.res_id].append(claim)
    return [
        MsgCase(case.profiles[res_id], found, case.turbines.get(res_id, {}))
        for res_id, found in claims.items()
    ]


def still_missing(msg: MsgCase) -> Iterator[str]:
    res_id = msg.profile.res_id
    if msg.limits is None:
        yield f"Answer the two questions for each start limit of {res_id}."
    elif msg.modelling is None:
        yield f"Give the turbines of every configuration of {res_id}."
    elif msg.must_become_other:
        yield f"The start limits of {res_id} ({msg.modelling.name}) cannot be modelled. Register them as OTHER."
