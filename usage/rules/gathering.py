"""A resource's registered values, costs and use, as a case for the calculator."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from math import ceil
from typing import Any

from masterfile.rules.benefits import Adder, AdderRight, adder_right
from masterfile.rules.resources import Config, Profile, ResourceKind
from masterfile.rules.ulpdt import Granularity, Limit, LimitType
from ulr_portal.refusals import InvalidError
from ulr_portal.trade_dates import DAY, add_months, month_end, us
from ulr_portal.wording import counted, listed
from usage.rules.case import Allowance, Case, Level, Plant, Storage
from usage.rules.gauges import Gauge, Ledger


@dataclass(frozen=True)
class Costs:
    """An SC's figures for a unit, or for one configuration."""

    start_cost: float
    min_load_cost: float
    energy_cost: float
    start_fuel: float = 0
    min_load_fuel: float = 0
    heat_rate: float = 0
    co2_rate: float = 0
    efficiency: float | None = None

    @classmethod
    def of(cls, figures: Mapping[str, Any]) -> "Costs":
        given = {name: figures.get(name) for name in cls.__dataclass_fields__}
        return cls(**{name: float(figure) for name, figure in given.items() if figure is not None})


@dataclass(frozen=True)
class KnownLimits:
    loaded: Sequence[Limit]
    """Those that hold on the horizon's first day, and those that are loaded for later."""
    approved: Sequence[Limit]
    renewable: Sequence[Limit]
    """Next term's rows, which nobody has approved yet."""


@dataclass(frozen=True)
class Horizon:
    case: Case
    last_day: date
    notes: list[str]


@dataclass(frozen=True)
class Gathered:
    """A horizon, with its case as JSON."""

    case: dict[str, Any]
    last_day: date
    notes: list[str]


def gather(
    profile: Profile, costs: Mapping[str, Any], known: KnownLimits, ledger: Ledger, day: date
) -> Gathered:
    found = horizon(profile, {name: Costs.of(one) for name, one in costs.items()}, known, ledger, day)
    return Gathered(found.case.as_dict(), found.last_day, found.notes)


def horizon(
    profile: Profile, costs: Mapping[str, Costs], known: KnownLimits, ledger: Ledger, day: date
) -> Horizon:
    """It runs from the day to the end of the longest period that may have an adder. Raises InvalidError."""
    approved = _with_later(known.loaded, known.approved, day)
    # A rolling limit needs no next row: its last one is run on to the horizon's end.
    renewed = [limit for limit in known.renewable if limit.granularity != Granularity.ROLL_12]
    limits = _with_later(approved, renewed, day)
    last_day = _last_day(
        profile, [Gauge.of(limit, ledger, day) for limit in limits if limit.start <= day], day
    )
    allowances = []
    notes: list[str] = []
    for limit in limits:
        if limit.start <= last_day:
            gauge = Gauge.of(limit, ledger, max(day, limit.start))
            is_last = not any(other.key == limit.key and other.start > limit.end for other in limits)
            allowances.append(
                _allowance(gauge, adder_right(limit.key, profile), last_day if is_last else None)
            )
            notes += _notes(gauge, day)
    if assumed := [limit for limit in limits[len(approved) :] if limit.start <= last_day]:
        names = listed(dict.fromkeys(str(limit.key) for limit in assumed))
        notes.append(f"{names}: taken to be renewed unchanged from {us(min(x.start for x in assumed))}.")
    plant = _plant(profile, costs)
    if plant.storage is None and None in (profile.min_up_minutes, profile.min_down_minutes):
        notes.append("A minimum up or down time is not known, and is taken as one hour.")
    return Horizon(Case(plant, tuple(allowances)), last_day, notes)


def _last_day(profile: Profile, gauges: Sequence[Gauge], day: date) -> date:
    rights = [adder_right(gauge.limit.key, profile) for gauge in gauges]
    priced = [gauge for gauge, right in zip(gauges, rights, strict=True) if right.adder is Adder.CALCULATED]
    if not priced:
        reasons = " ".join(dict.fromkeys(right.reason for right in rights))
        reasons = reasons or f"No approved limit is in force on {us(day)}."
        raise InvalidError("no-adder", f"{profile.res_id} can have no calculated adder. {reasons}", "res_id")
    year_end = add_months(day, 12) - DAY
    return max(
        year_end if gauge.limit.granularity == Granularity.ROLL_12 else gauge.last_day for gauge in priced
    )


def _allowance(gauge: Gauge, right: AdderRight, runs_on_to: date | None) -> Allowance:
    limit = gauge.limit
    is_rolling = limit.granularity == Granularity.ROLL_12
    return Allowance(
        type=limit.use_limit_type,
        granularity=limit.granularity,
        remaining=float(gauge.allowed - (gauge.used or 0)),
        limitation=float(gauge.allowed),
        config_id=limit.config_id,
        start=limit.start,
        end=runs_on_to if is_rolling and runs_on_to else limit.end,
        previous_months=tuple(map(float, gauge.by_month[:11])) if is_rolling else None,
        no_adder="" if right.adder is Adder.CALCULATED else right.reason,
    )


def _notes(gauge: Gauge, day: date) -> Iterator[str]:
    limit = gauge.limit
    if limit.use_limit_type == LimitType.OTHER:
        yield f"{limit.key} cannot be modeled, and is left out."
    elif limit.start <= day and gauge.missing_hours:
        hours = counted(gauge.missing_hours, "hour")
        yield f"{limit.key}: the use of {hours} before {us(day)} is not on file, and is taken as none."


def _with_later(limits: Sequence[Limit], more: Sequence[Limit], day: date) -> list[Limit]:
    """Adds those of `more` that start after the day, where no row covers their dates."""
    later = (new for new in more if new.start > day and new.limitation is not None)
    return [*limits, *(new for new in later if not any(new.key == x.key and new.overlaps(x) for x in limits))]


def can_charge(profile: Profile) -> bool:
    return profile.kind == ResourceKind.LESR or (profile.pmin or 0) < 0


def _plant(profile: Profile, costs: Mapping[str, Costs]) -> Plant:
    if can_charge(profile):
        return _battery(profile, costs.get(""))
    units: Sequence[Profile | Config] = profile.configs or [profile]
    levels = tuple(_level(unit, costs) for unit in units)
    return Plant(
        levels,
        min_up=ceil((profile.min_up_minutes or 60) / 60),
        min_down=ceil((profile.min_down_minutes or 60) / 60),
        daily_starts=profile.max_daily_starts,
        transitions=profile.transitions,
        co2_rate=max(costs[level.config_id].co2_rate for level in levels),
    )


def _level(unit: Profile | Config, all_costs: Mapping[str, Costs]) -> Level:
    config_id = unit.config_id if isinstance(unit, Config) else ""
    name = unit.config_id if isinstance(unit, Config) else unit.res_id
    if unit.pmin is None or unit.pmax is None:
        message = f"The PMin or PMax of {name} is not known. Register it with a GRDT."
        raise InvalidError("not-known", message, "res_id")
    costs = _must_have(name, all_costs.get(config_id))
    implied_starts = unit.implied_starts if isinstance(unit, Config) else None
    return Level(
        config_id,
        float(unit.pmin),
        float(unit.pmax),
        costs.start_cost,
        costs.min_load_cost,
        costs.energy_cost,
        implied_starts=1 if implied_starts is None else implied_starts,
        start_fuel=costs.start_fuel,
        min_load_fuel=costs.min_load_fuel,
        heat_rate=costs.heat_rate,
    )


def _battery(profile: Profile, costs: Costs | None) -> Plant:
    name = profile.res_id
    if not (profile.pmin and profile.pmin < 0 and profile.pmax and profile.storage_mwh):
        message = f"{name} is storage. Register with a GRDT its PMax, its charging as a negative PMin, and STORAGE_MWH."
        raise InvalidError("not-known", message, "res_id")
    costs = _must_have(name, costs)
    if costs.efficiency is None:
        raise InvalidError(
            "no-costs", f"{name} has no round-trip efficiency on file. Set its costs.", "res_id"
        )
    storage = Storage(float(-profile.pmin), float(profile.pmax), float(profile.storage_mwh), costs.efficiency)
    return Plant((Level("", 0, storage.discharge_mw, 0, 0, costs.energy_cost),), storage=storage)


def _must_have(name: str, costs: Costs | None) -> Costs:
    if costs is None:
        raise InvalidError("no-costs", f"{name} has no costs on file. Set them first.", "res_id")
    return costs


def in_past_year(case: Case, first_day: date, last_day: date) -> Case:
    """The same limits, unused, over a past year. A monthly limit keeps each calendar month's own figure."""
    rows: dict[tuple[str, str, str], list[Allowance]] = {}
    for limit in case.limits:
        if "OTHER" not in (limit.type, limit.granularity):
            rows.setdefault((limit.type, limit.granularity, limit.config_id), []).append(limit)
    limits = []
    for own in rows.values():
        first = min(own, key=lambda limit: limit.start or date.min)
        if first.granularity != Granularity.MONTHLY:
            limits.append(_unused(first, first_day, last_day))
            continue
        month = first_day.replace(day=1)
        while month <= last_day:
            same_month = (limit for limit in own if limit.start and limit.start.month == month.month)
            limits.append(_unused(next(same_month, first), month, month_end(month)))
            month = add_months(month, 1)
    return replace(case, limits=tuple(limits))


def _unused(limit: Allowance, start: date, end: date) -> Allowance:
    previous = None if limit.previous_months is None else (0.0,) * 11
    return replace(limit, remaining=limit.limitation, start=start, end=end, previous_months=previous)
