"""A resource's registered values, costs and use, as a case for the calculator."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from math import ceil
from typing import Any

from masterfile.rules.benefits import Adder, adder_right
from masterfile.rules.resources import Profile
from masterfile.rules.ulpdt import Granularity, Limit, LimitType
from ulr_portal.refusals import InvalidError
from ulr_portal.trade_dates import DAY, add_months, us
from ulr_portal.wording import counted, listed
from usage.rules.case import COSTS
from usage.rules.gauges import Gauge, Ledger


@dataclass(frozen=True)
class KnownLimits:
    loaded: Sequence[Limit]
    approved: Sequence[Limit]
    renewable: Sequence[Limit]
    """Next term's rows, which nobody has approved yet."""


@dataclass(frozen=True)
class Gathered:
    case: dict[str, Any]
    last_day: date
    notes: list[str]


def gather(
    profile: Profile, costs: Mapping[str, Any], known: KnownLimits, ledger: Ledger, day: date
) -> Gathered:
    """The horizon runs to the end of the longest period that may have an adder. Raises InvalidError."""
    limits = _with_later(known.loaded, known.approved, day)
    # A rolling limit needs no next row: its last one is run on to the horizon's end.
    renewed = [limit for limit in known.renewable if limit.granularity != Granularity.ROLL_12]
    approved_count, limits = len(limits), _with_later(limits, renewed, day)
    now = [Gauge.of(limit, ledger, day) for limit in limits if limit.start <= day]
    rights = {limit.key: adder_right(limit.key, profile) for limit in limits}
    priced = [gauge for gauge in now if rights[gauge.limit.key].adder is Adder.CALCULATED]
    if not priced:
        reasons = (
            " ".join(dict.fromkeys(rights[gauge.limit.key].reason for gauge in now))
            or "No limit is in force."
        )
        raise InvalidError("no-adder", f"{profile.res_id} can have no calculated adder. {reasons}", "res_id")
    year_end = add_months(day, 12) - DAY
    last_day = max(year_end if g.limit.granularity == Granularity.ROLL_12 else g.last_day for g in priced)
    entries, notes = [], []
    for limit in (limit for limit in limits if limit.start <= last_day):
        gauge, right = Gauge.of(limit, ledger, max(day, limit.start)), rights[limit.key]
        entry = {"type": limit.use_limit_type, "granularity": limit.granularity, "config_id": limit.config_id}
        follows = any(other.key == limit.key and other.start > limit.end for other in limits)
        is_rolling = limit.granularity == Granularity.ROLL_12
        entries.append(
            entry
            | {"start": str(limit.start), "end": str(last_day if is_rolling and not follows else limit.end)}
            | {"limitation": float(gauge.allowed), "remaining": float(gauge.allowed - (gauge.used or 0))}
            | ({"previous_months": list(map(float, gauge.by_month[:11]))} if is_rolling else {})
            | ({} if right.adder is Adder.CALCULATED else {"no_adder": right.reason})
        )
        if limit.use_limit_type == LimitType.OTHER:
            notes.append(f"{limit.key} cannot be modelled, and is left out.")
        elif limit.start <= day and gauge.missing_hours:
            notes.append(
                f"{limit.key}: the use of {counted(gauge.missing_hours, 'hour')} is not on file, and is taken as none."
            )
    if assumed := [limit for limit in limits[approved_count:] if limit.start <= last_day]:
        names = listed(dict.fromkeys(str(limit.key) for limit in assumed))
        notes.append(f"{names}: taken to be renewed unchanged from {us(min(x.start for x in assumed))}.")
    if None in (profile.min_up_minutes, profile.min_down_minutes):
        notes.append("A minimum up or down time is not known, and is taken as one hour.")
    return Gathered({"unit": _unit(profile, costs), "limits": entries}, last_day, notes)


def _with_later(limits: Sequence[Limit], more: Sequence[Limit], day: date) -> list[Limit]:
    """Adds those of `more` that start after the day, where no row covers their dates."""
    later = (new for new in more if new.start > day and new.limitation is not None)
    return [*limits, *(new for new in later if not any(new.key == x.key and new.overlaps(x) for x in limits))]


def _unit(profile: Profile, costs: Mapping[str, Any]) -> dict[str, Any]:
    unit: dict[str, Any] = {
        "min_up_hours": ceil((profile.min_up_minutes or 60) / 60),
        "min_down_hours": ceil((profile.min_down_minutes or 60) / 60),
        "max_daily_starts": profile.max_daily_starts,
    }
    if not profile.configs:
        return unit | _level(profile.res_id, profile, costs.get(""))
    configurations = [
        {"config_id": c.config_id, "implied_starts": c.implied_starts}
        | _level(c.config_id, c, costs.get(c.config_id))
        for c in profile.configs
    ]
    return unit | {"configurations": configurations, "transitions": list(map(list, profile.transitions))}


def _level(name: str, registered: Any, costs: Any) -> dict[str, float]:
    if registered.pmin is None or registered.pmax is None:
        raise InvalidError(
            "not-known", f"The PMin or PMax of {name} is not known. Register it with a GRDT.", "res_id"
        )
    if registered.pmin < 0:
        raise InvalidError(
            "not-modelled",
            f"{name} can charge, which the calculator does not model. Negotiate its adder.",
            "res_id",
        )
    if costs is None:
        raise InvalidError("no-costs", f"{name} has no costs on file. Set them first.", "res_id")
    return {"pmin_mw": float(registered.pmin), "pmax_mw": float(registered.pmax)} | {
        n: float(costs[n]) for n in COSTS
    }
