"""Effective flexible capacity (tariff 40.10.4.1), and the flexible category (40.10.3)."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from math import floor
from typing import Any, NamedTuple

from masterfile.rules.resources import LABELS, Profile, ResourceKind
from masterfile.rules.shares import month_shares
from masterfile.rules.ulpdt import Limit, LimitType
from ulr_portal.trade_dates import month_end
from ulr_portal.wording import grouped, listed

SLOW_START_MINUTES, RAMP_MINUTES = 90, 180
UNLIMITED = Decimal("Infinity")
NO_CATEGORY = "None"


class Capacity(NamedTuple):
    mw: Decimal | None
    reason: str
    floor: Decimal = Decimal()
    """The output below the flexible range."""


class _NotKnownError(Exception):
    pass


def effective_capacity(profile: Profile) -> Capacity:
    try:
        capacity = _capacity(profile)
    except _NotKnownError as lack:
        return Capacity(None, f"Not known: {lack}. A GRDT registers it.")
    return capacity._replace(mw=round(max(capacity.mw or Decimal(), Decimal()), 2))


def _known(profile: Profile, *names: str) -> list[Any]:
    if lacking := [LABELS[name] for name in names if getattr(profile, name) is None]:
        raise _NotKnownError(listed(lacking))
    return [getattr(profile, name) for name in names]


def _capacity(profile: Profile) -> Capacity:
    if profile.kind in (ResourceKind.PDR, ResourceKind.RDRR, ResourceKind.DDR):
        return Capacity(*_known(profile, "tested_mw"), "The load change that it showed in a test.")  # type: ignore[call-arg]
    if profile.kind == ResourceKind.LESR:
        return _storage(profile)
    if profile.fuel == "WATER":
        stored, nqc = _known(profile, "storage_mwh", "nqc")
        return Capacity(min(stored / 6, nqc), "What its storage sustains for six hours, at most NQC.")
    if profile.is_chp:
        rate, nqc, pmin, pmax = _known(profile, "ramp_rate", "nqc", "pmin", "pmax")
        return Capacity(
            min(nqc, pmax - pmin, rate * RAMP_MINUTES),
            "The least of NQC, PMax less PMin, and three hours' ramp.",
            pmin,
        )
    if _startup_minutes(profile) > SLOW_START_MINUTES:
        rate, pmin, pmax = _known(profile, "ramp_rate", "pmin", "pmax")
        reason = "It takes over 90 minutes to start: three hours' ramp, at most PMax less PMin."
        return Capacity(min(rate * RAMP_MINUTES, pmax - pmin), reason, pmin)
    rate, nqc = _known(profile, "ramp_rate", "nqc")
    return Capacity(
        min(rate * RAMP_MINUTES, nqc), "It starts within 90 minutes: three hours' ramp, at most NQC."
    )


def _startup_minutes(profile: Profile) -> Decimal:
    """Of an MSG, those of the configuration with the lowest PMin."""
    if any(config.pmin is None for config in profile.configs):
        raise _NotKnownError("the PMin of each configuration")
    lowest = min(profile.configs, key=lambda config: config.pmin or 0).config_id if profile.configs else ""
    if not (minutes := [startup.minutes for startup in profile.startups if startup.config_id == lowest]):
        raise _NotKnownError(f"the start-up time of {lowest or profile.res_id}")
    return max(minutes)


def _storage(profile: Profile) -> Capacity:
    """A steady ramp over an hour and a half each way takes three quarters of an hour's energy at its peak."""
    stored, pmin, pmax = _known(profile, "storage_mwh", "pmin", "pmax")
    if profile.regulation_only:
        return Capacity(min(pmax, 4 * stored), "Under regulation energy management: its 15-minute output.")
    (rate,), reach = _known(profile, "ramp_rate"), stored * 4 / 3
    span = min(pmax, reach) - max(pmin, -reach)
    return Capacity(
        min(span, rate * RAMP_MINUTES),
        "Its range over three hours of steady charge and discharge.",
        max(pmin, -reach),
    )


class Bound(NamedTuple):
    """The most of something in a month, and what sets it."""

    amount: Decimal
    cause: str


@dataclass(frozen=True)
class Standing:
    month: date
    category: str
    blocked_by: str
    """What keeps it from the next better category."""


def standing(month: date, units: Sequence[tuple[Profile, Sequence[Limit]]]) -> Standing:
    """Of one resource, or of two use-limited ones together, whose starts and hours then add up."""
    days, mw = month_end(month).day, shared_capacity([profile for profile, _ in units])
    if mw is not None and mw <= 0:
        return Standing(month, NO_CATEGORY, "It has no flexible capacity.")
    if any(profile.regulation_only for profile, _ in units):
        return Standing(month, "Super-peak", "Regulation energy management qualifies for no other category.")
    starts = _added(_starts(profile, limits, month) for profile, limits in units)
    hours = _added(_hours(profile, limits, month, mw) for profile, limits in units)
    possible = sum(_cycles(profile, days) for profile, _ in units)
    needs = {
        "Base ramping": (min(60, 2 * days, possible), 6),
        "Peak ramping": (days, 3),
        "Super-peak": (5, 3),
    }
    blocked_by = ""
    for category, (least_starts, daily_hours) in needs.items():
        if starts.amount < least_starts:
            blocked_by = (
                f"{category} needs {least_starts} starts, and {starts.cause} gives {_down(starts.amount)}."
            )
        elif hours.amount < daily_hours * days:
            given = _down(hours.amount / days)
            blocked_by = f"{category} needs {daily_hours} hours a day, and {hours.cause} gives {given}."
        else:
            return Standing(month, category, blocked_by)
    return Standing(month, NO_CATEGORY, blocked_by)


def shared_capacity(profiles: Sequence[Profile]) -> Decimal | None:
    """Two resources count up to the smaller capacity."""
    known = [mw for profile in profiles if (mw := effective_capacity(profile).mw) is not None]
    return min(known) if len(known) == len(profiles) else None


def _down(amount: Decimal) -> str:
    return grouped(Decimal(floor(amount * 100)) / 100)


def _added(each: Iterable[Iterable[Bound]]) -> Bound:
    tightest = [min(bounds, default=Bound(UNLIMITED, "")) for bounds in each]
    return Bound(
        sum((bound.amount for bound in tightest), Decimal()), " with ".join(bound.cause for bound in tightest)
    )


def _cycles(profile: Profile, days: int) -> int:
    """The starts that minimum up and down times allow in the month."""
    minutes = max(1, (profile.min_up_minutes or 0) + (profile.min_down_minutes or 0))
    return 1440 // minutes * days or 1440 * days // minutes


def _starts(profile: Profile, limits: Sequence[Limit], month: date) -> Iterator[Bound]:
    if profile.max_daily_starts is not None:
        yield Bound(
            Decimal(profile.max_daily_starts * month_end(month).day),
            f"its cap of {profile.max_daily_starts} a day",
        )
    yield from (Bound(share, words) for share, words in month_shares(limits, LimitType.START, month))


def _hours(profile: Profile, limits: Sequence[Limit], month: date, mw: Decimal | None) -> Iterator[Bound]:
    """Energy becomes hours at the full flexible capacity with PMin, or at PMax where that is not known."""
    output = profile.pmax if mw is None else effective_capacity(profile).floor + mw
    yield from (Bound(share, words) for share, words in month_shares(limits, LimitType.RUNHOURS, month))
    if output and output > 0:
        yield from (
            Bound(share / output, words) for share, words in month_shares(limits, LimitType.ENERGY, month)
        )
        if profile.kind == ResourceKind.LESR and profile.storage_mwh is not None:
            yield Bound(profile.storage_mwh * month_end(month).day / output, "its storage")
