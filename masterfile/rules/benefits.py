"""What use-limited status gives (guidebook 2.0)."""

from dataclasses import dataclass
from enum import StrEnum

from masterfile.rules.resources import Profile, ResourceKind
from masterfile.rules.ulpdt import Granularity, LimitKey, LimitType
from ulr_portal.wording import listed


class Adder(StrEnum):
    CALCULATED = "calculated"
    NEGOTIATED = "negotiated"
    NONE = "none"


@dataclass(frozen=True)
class AdderRight:
    adder: Adder
    reason: str


@dataclass(frozen=True)
class Benefit:
    name: str
    applies: bool
    reason: str


def adder_right(key: LimitKey, profile: Profile) -> AdderRight:
    bars = {
        "a Condition 2 RMR unit": profile.rmr_condition_2,
        "an RDRR": profile.kind == ResourceKind.RDRR,
        "regulatory must-take capacity": profile.must_take,
        "under the LMP option for default energy bids": key.use_limit_type == LimitType.ENERGY
        and profile.lmp_option,
    }
    if key.granularity == Granularity.DAILY:
        return AdderRight(Adder.NONE, "A DAILY limit gets no adder.")
    if barred := [name for name, applies in bars.items() if applies]:
        return AdderRight(Adder.NONE, f"The resource is {listed(barred)}.")
    unknown = [name for name, applies in bars.items() if applies is None]
    caveat = (
        f" It is not known whether the resource is {listed(unknown, 'or')}, which would bar it."
        if unknown
        else ""
    )
    if "OTHER" in (key.use_limit_type, key.granularity):
        return AdderRight(
            Adder.NEGOTIATED, f"An OTHER limit cannot be modelled, so its adder is agreed.{caveat}"
        )
    return AdderRight(Adder.CALCULATED, f"The limit has a standard type and granularity.{caveat}")


def benefits(has_status: bool, rights: list[AdderRight]) -> list[Benefit]:
    reason = "The USE_LIMIT flag is Y." if has_status else "The USE_LIMIT flag is N."
    seeks = any(right.adder is not Adder.NONE for right in rights)
    adder_reason = "A limit below allows one." if seeks else "No limit on file allows one."
    return [
        Benefit("Exemption from bid generation", has_status, reason),
        Benefit("The four use-limit outage cards", has_status, reason),
        Benefit(
            "The right to seek an opportunity cost adder",
            has_status and seeks,
            adder_reason if has_status else reason,
        ),
    ]
