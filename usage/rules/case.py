"""A calculation's inputs, as CASE.json has them. The portal keeps each run in the same form."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from masterfile.rules.implied_starts import MOST_CONFIGS, feasible_moves, starts_spent
from masterfile.rules.ulpdt import Granularity, LimitType
from ulr_portal.refusals import InvalidError
from ulr_portal.trade_dates import EARLIEST, LATEST
from ulr_portal.wording import listed
from usage.rules.codes import BAD_CASE

MOST = 10**9
COSTS = ("start_cost", "min_load_cost", "energy_cost")
LEVEL_KEYS = ("pmin_mw", "pmax_mw", *COSTS)


@dataclass(frozen=True)
class Level:
    """A configuration. A unit with none has one level, whose ID is empty."""

    config_id: str
    pmin: float
    pmax: float
    start_cost: float
    min_load_cost: float
    energy_cost: float
    implied_starts: int = 1


@dataclass(frozen=True)
class Move:
    """Between levels, by position. None is offline."""

    source: int | None
    target: int | None
    cost: float
    starts: int


@dataclass(frozen=True)
class Plant:
    levels: tuple[Level, ...]
    min_up: int = 1
    min_down: int = 1
    daily_starts: int | None = None
    transitions: tuple[tuple[str, str], ...] = ()

    @property
    def moves(self) -> list[Move]:
        """A transition costs the rise in start cost, as it spends the rise in implied starts."""
        position: dict[str | None, int] = {level.config_id: n for n, level in enumerate(self.levels)}
        costs: dict[str | None, float] = {level.config_id: level.start_cost for level in self.levels}
        implied = {level.config_id: level.implied_starts for level in self.levels}
        return [
            Move(
                position.get(a),
                position.get(b),
                max(0, costs.get(b, 0) - costs.get(a, 0)),
                starts_spent(implied, a, b),
            )
            for a, b in feasible_moves(list(implied), self.transitions)
        ]


@dataclass(frozen=True)
class Allowance:
    type: str
    granularity: str
    remaining: float
    """In its first period."""
    limitation: float
    """In each later one."""
    config_id: str = ""
    start: date | None = None
    end: date | None = None
    previous_months: tuple[float, ...] | None = None
    """For ROLL_12: the use of the last eleven months, oldest first."""
    no_adder: str = ""


@dataclass(frozen=True)
class Case:
    plant: Plant
    limits: tuple[Allowance, ...]
    margin: float = 0


class _Part:
    """An object of the file, whose faults are named by their path."""

    def __init__(self, path: str, given: Any, *keys: str) -> None:
        self.path, self.given = path, given
        if not isinstance(given, Mapping):
            raise InvalidError(BAD_CASE.code, f"{path} must be an object.")
        if unknown := given.keys() - set(keys):
            raise self.fault(min(unknown), f"is unknown. Use {listed(keys, 'or')}")

    def fault(self, key: str, words: str) -> InvalidError:
        return InvalidError(BAD_CASE.code, f"{self.path}.{key} {words}.")

    def number(self, key: str, default: float | None = None, least: float = 0, whole: bool = False) -> Any:
        value = default if self.given.get(key) is None else self.given[key]
        if (
            value is None
            or type(value) not in (int, float)
            or not least <= value <= MOST
            or (whole and value % 1)
        ):
            raise self.fault(key, f"must be a {'whole ' * whole}number from {least:,} to {MOST:,}")
        return int(value) if whole else value

    def choice(self, key: str, *choices: str) -> str:
        if (value := str(self.given.get(key) or "").upper()) not in choices:
            raise self.fault(key, f"must be {listed((choice or 'left out' for choice in choices), 'or')}")
        return value

    def items(self, key: str, most: int) -> list[Any]:
        value = self.given.get(key) or []
        if not isinstance(value, list) or len(value) > most:
            raise self.fault(key, f"must be a list of at most {most:,}")
        return value

    def day(self, key: str) -> date | None:
        try:
            day = self.given.get(key) and date.fromisoformat(self.given[key])
        except (TypeError, ValueError):
            day = date.min
        if day and not EARLIEST <= day <= LATEST:
            raise self.fault(key, "must be a date such as 2027-01-31")
        return day or None


def read_case(given: Any) -> Case:
    """Raises InvalidError."""
    case = _Part("case", given, "unit", "limits", "margin", "name", "expected")
    plant = _plant(given.get("unit"))
    limits = tuple(_allowance(n, limit, plant) for n, limit in enumerate(case.items("limits", 5000)))
    if not limits:
        raise case.fault("limits", "must list at least one limit")
    if (margin := case.number("margin", 0)) >= 1:
        raise case.fault("margin", "must be a share below 1")
    return Case(plant, limits, margin)


def _plant(given: Any) -> Plant:
    more = ("min_up_hours", "min_down_hours", "max_daily_starts", "configurations", "transitions")
    unit = _Part("unit", given, *LEVEL_KEYS, *more)
    parts = [
        _Part(f"unit.configurations[{n}]", one, "config_id", "implied_starts", *LEVEL_KEYS)
        for n, one in enumerate(unit.items("configurations", MOST_CONFIGS))
    ]
    levels = tuple(map(_level, parts or [unit]))
    names = [level.config_id for level in levels]
    if parts and (not all(names) or len(set(names)) < len(names)):
        raise unit.fault("configurations", "must each have a config_id of their own")
    pairs = [
        [str(end).upper() for end in pair] if isinstance(pair, list) else []
        for pair in unit.items("transitions", 90)
    ]
    if any(len(pair) != 2 or pair[0] == pair[1] or set(pair) - set(names) for pair in pairs):
        raise unit.fault("transitions", "must list pairs of two config_ids")
    up, down = (min(max(1, unit.number(key, 1, whole=True)), 8784) for key in more[:2])
    daily = None if given.get("max_daily_starts") is None else unit.number("max_daily_starts", whole=True)
    return Plant(levels, up, down, daily, tuple(dict.fromkeys((a, b) for a, b in pairs)))


def _level(part: _Part) -> Level:
    pmin = part.number("pmin_mw")
    costs = (part.number(key, least=0 if key == "start_cost" else -MOST) for key in COSTS)
    name, implied = str(part.given.get("config_id", "")).upper(), part.number("implied_starts", 1, whole=True)
    return Level(name, pmin, part.number("pmax_mw", least=pmin), *costs, implied)  # type: ignore[call-arg]


def _allowance(position: int, given: Any, plant: Plant) -> Allowance:
    limit = _Part(f"limits[{position}]", given, *Allowance.__annotations__)
    remaining, past = limit.number("remaining", least=-MOST), None
    if given.get("previous_months") is not None:
        months = {str(n): used for n, used in enumerate(limit.items("previous_months", 11))}
        if len(months) != 11:
            raise limit.fault("previous_months", "must list eleven months, oldest first")
        past = tuple(map(_Part(f"{limit.path}.previous_months", months, *months).number, months))
    return Allowance(
        limit.choice("type", *LimitType),
        limit.choice("granularity", *Granularity),
        remaining,
        limit.number("limitation", max(remaining, 0)),
        limit.choice("config_id", *dict.fromkeys(["", *(level.config_id for level in plant.levels)])),
        limit.day("start"),
        limit.day("end"),
        past,
        str(given.get("no_adder") or ""),
    )
