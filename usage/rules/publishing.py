"""Which adders the market feed carries on a day: each one only while it is right."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from masterfile.rules.benefits import Adder as Right
from masterfile.rules.benefits import adder_right
from masterfile.rules.implied_starts import moves_of
from masterfile.rules.resources import Config, Profile
from masterfile.rules.ulpdt import Granularity, Limit, LimitType
from usage.rules.case import Case
from usage.rules.gauges import Gauge
from usage.rules.results import Estimate

ESTIMATE = "estimate"
NEGOTIATED = "negotiated"


@dataclass(frozen=True)
class Published:
    use_limit_type: str
    config_id: str
    amount: Decimal
    kind: str
    proven: bool | None
    """None for a negotiated adder."""


@dataclass(frozen=True)
class Run:
    case: Case
    estimate: Estimate


@dataclass(frozen=True)
class Carried:
    """What the feed carries for one resource on one day."""

    adders: list[Published]
    moves: list[tuple[str | None, str, Decimal]]
    """An MSG's start-ups and transitions: from, to and the amount."""


def carried(
    profile: Profile, gauges: Sequence[Gauge], runs: Sequence[Run], agreed: Mapping[str, Decimal]
) -> Carried:
    """The runs cover the day, and the one that holds comes first. `agreed` is by limit type."""
    priced = [gauge for gauge in gauges if adder_right(gauge.limit.key, profile).adder is not Right.NONE]
    adders = list(_adders(profile, priced, runs, agreed))
    start_limits = [gauge for gauge in priced if gauge.limit.use_limit_type == LimitType.START]
    return Carried(adders, list(_moves(profile, adders, start_limits)))


def _adders(
    profile: Profile, priced: Sequence[Gauge], runs: Sequence[Run], agreed: Mapping[str, Decimal]
) -> Iterator[Published]:
    for kind in dict.fromkeys(gauge.limit.use_limit_type for gauge in priced):
        of_kind = [gauge for gauge in priced if gauge.limit.use_limit_type == kind]
        spent = {gauge.limit.config_id for gauge in of_kind if _is_spent(gauge)}
        config_ids = sorted({gauge.limit.config_id for gauge in of_kind} - spent)
        if "" in spent or not config_ids:
            continue
        if kind in agreed:
            yield Published(kind, "", agreed[kind], NEGOTIATED, None)
            continue
        for config_id in config_ids:
            limits = [gauge.limit for gauge in of_kind if gauge.limit.config_id == config_id]
            if found := _from_runs(profile, limits, runs):
                yield found


def _is_spent(gauge: Gauge) -> bool:
    return gauge.remaining is not None and gauge.remaining < 1


def _from_runs(profile: Profile, limits: Sequence[Limit], runs: Sequence[Run]) -> Published | None:
    """The first run's adder. If that is too uncertain to publish, the one before it stands."""
    kind = limits[0].use_limit_type
    config_id = limits[0].config_id
    for run in runs:
        if not has_same_levels(profile, run.case) or not all(was_priced(limit, run.case) for limit in limits):
            return None
        if kind == LimitType.START and not counts_starts_alike(profile, run.case):
            return None
        own = (one for one in run.estimate.adders if (one.type, one.config_id) == (kind, config_id))
        adder = next(own, None)
        if adder is None or adder.reason:
            return None
        if adder.is_publishable:
            return Published(kind, config_id, Decimal(str(adder.amount)), ESTIMATE, adder.proven)
    return None


def was_priced(limit: Limit, case: Case) -> bool:
    """Whether the run knew this row, with the value that it has now."""
    row = (
        limit.use_limit_type,
        limit.granularity,
        limit.config_id,
        limit.start,
        float(limit.limitation or 0),
    )
    return any((x.type, x.granularity, x.config_id, x.start, x.limitation) == row for x in case.limits)


def counts_starts_alike(profile: Profile, case: Case) -> bool:
    counted = {level.config_id: level.implied_starts for level in case.plant.levels}
    return all(config.implied_starts in (None, counted.get(config.config_id)) for config in profile.configs)


def has_same_levels(profile: Profile, case: Case) -> bool:
    """Whether the run knew the PMin and PMax that are registered now."""
    if storage := case.plant.storage:
        registered = (profile.pmin, profile.pmax, profile.storage_mwh)
        priced = (-storage.charge_mw, storage.discharge_mw, storage.energy_mwh)
        return tuple(float(figure or 0) for figure in registered) == priced
    units: Sequence[Profile | Config] = profile.configs or [profile]
    levels = sorted((float(unit.pmin or 0), float(unit.pmax or 0)) for unit in units)
    return levels == sorted((level.pmin, level.pmax) for level in case.plant.levels)


def is_stale(made: Case, fresh: Case, day: date, with_use: bool) -> bool:
    """Whether a run no longer fits the day. Use grows daily, so as a rule only a spent limit that is back counts."""
    then = _holding(made, day)
    now = _holding(fresh, day)
    if made.plant != fresh.plant or then.keys() != now.keys():
        return True
    if with_use:
        return then != now
    return any(then[row] < 1 <= now[row] for row in then)


def _holding(case: Case, day: date) -> dict[tuple[Any, ...], float]:
    """What is left of each row that holds the day. A daily limit starts afresh, so its use is left out."""
    return {
        (x.type, x.granularity, x.config_id, x.start, x.limitation, x.no_adder): (
            x.limitation if x.granularity == Granularity.DAILY else x.remaining
        )
        for x in case.limits
        if (x.start or day) <= day <= (x.end or day)
    }


def _moves(
    profile: Profile, adders: Sequence[Published], start_limits: Sequence[Gauge]
) -> Iterator[tuple[str | None, str, Decimal]]:
    """A move's implied starts, at the adder of each limit that holds it. A part of that sum would be too low."""
    per_start = {one.config_id: one for one in adders if one.use_limit_type == LimitType.START}
    if not (profile.configs and per_start):
        return
    is_agreed = any(one.kind == NEGOTIATED for one in per_start.values())
    limited = {""} if is_agreed else {gauge.limit.config_id for gauge in start_limits}
    spent = {gauge.limit.config_id for gauge in start_limits if _is_spent(gauge)}
    for move in moves_of(profile):
        holding = limited & {"", move.target}
        if move.target and move.target not in spent and holding and holding <= per_start.keys():
            each = sum((per_start[config_id].amount for config_id in holding), Decimal())
            yield move.source, move.target, move.implied_starts * each
