"""How the market treats a resource (tariff 31 and 40.6). It describes; the ISO's systems decide."""

from typing import NamedTuple

from masterfile.rules.resources import LONG_START_MINUTES, Profile, ResourceKind
from ulr_portal.wording import grouped

UNKNOWN = "Not known"


class Treatment(NamedTuple):
    key: str
    subject: str
    answer: str
    reason: str
    source: str


def treatments(profile: Profile, is_use_limited: bool) -> list[Treatment]:
    slow = {
        True: ("Yes", "The Master File flags it."),
        False: ("No", "The Master File does not flag it."),
        None: (UNKNOWN, "ELS_YN is blank."),
    }[profile.extremely_long_start]
    generated = ("Yes", "It is use-limited.") if is_use_limited else ("No", "It is not use-limited.")
    return [
        Treatment("commitment", "Committed", *_commitment(profile), "Guidebook 2.0"),
        Treatment(
            "extremely_long_start",
            "Extremely long start",
            *slow,
            "Tariff 31.7",
        ),
        Treatment("bidding_duty", "Bidding duty", *_bidding_duty(profile, is_use_limited), "Tariff 40.6.4.3"),
        Treatment(
            "free_of_ruc", "Free of RUC commitment", *_ruc(profile, is_use_limited), "Tariff 40.6.4.3.2"
        ),
        Treatment("free_of_generated_bids", "Free of generated bids", *generated, "Tariff 40.6.8"),
    ]


def _commitment(profile: Profile) -> tuple[str, str]:
    minutes = profile.longest_startup
    if minutes is None:
        return UNKNOWN, "Its start-up time is not registered."
    is_long = minutes > LONG_START_MINUTES
    reason = f"It starts in up to {grouped(minutes)} minutes, {'over' if is_long else 'within'} {LONG_START_MINUTES}."
    return "Day-ahead only" if is_long else "Day-ahead and real time", reason


def _as_available(profile: Profile, is_use_limited: bool) -> str:
    """What it is, if it offers only the energy that it expects."""
    if profile.follows_water:
        return "hydro or pumping load"
    return "use-limited and not dispatchable" if is_use_limited and profile.dispatchable is False else ""


def _bidding_duty(profile: Profile, is_use_limited: bool) -> tuple[str, str]:
    if not profile.is_ra:
        return (
            (UNKNOWN, "RA_YN is blank.")
            if profile.is_ra is None
            else ("None", "It is no resource adequacy resource.")
        )
    if profile.kind == ResourceKind.RDRR:
        return "None here", "An RDRR is left out of this duty."
    if kind := _as_available(profile, is_use_limited):
        return (
            "Its expected energy",
            f"It is {kind}, so it bids or self-schedules what it expects, and revises that in real time.",
        )
    if is_use_limited:
        return (
            "Within its limits",
            "It bids its RA capacity day-ahead whenever its limits allow, with a daily energy limit.",
        )
    return "All its RA capacity", "It is not use-limited, so the general duty of 40.6.1 applies."


def _ruc(profile: Profile, is_use_limited: bool) -> tuple[str, str]:
    if kind := "an RDRR" if profile.kind == ResourceKind.RDRR else _as_available(profile, is_use_limited):
        return "Yes", f"It is {kind}."
    if is_use_limited and profile.dispatchable is None:
        return UNKNOWN, "DISPATCHABLE_YN is blank."
    return "No", "Only hydro, pumping load, RDRRs and non-dispatchable use-limited resources are."
