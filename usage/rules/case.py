"""A calculation's inputs, as CASE.json has them. The portal keeps each run in the same form."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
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
FUEL_KEYS = ("start_fuel", "min_load_fuel", "heat_rate")
STORAGE_KEYS = ("charge_mw", "discharge_mw", "energy_mwh", "efficiency")
MOST_HOURS = 8784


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
    start_fuel: float = 0
    """MMBtu a start."""
    min_load_fuel: float = 0
    """MMBtu an hour."""
    heat_rate: float = 0
    """MMBtu a MWh above PMin."""

    @property
    def burns_fuel(self) -> bool:
        return any((self.start_fuel, self.min_load_fuel, self.heat_rate))


@dataclass(frozen=True)
class Storage:
    charge_mw: float
    discharge_mw: float
    energy_mwh: float
    """What a full battery can discharge."""
    efficiency: float
    """The share of the energy charged that comes back."""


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
    storage: Storage | None = None
    """A battery has one level, from 0 to its discharge power, whose only cost is its energy cost."""
    co2_rate: float = 0
    """Tonnes a MMBtu."""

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
    ghg_price: float = 0
    """Dollars a tonne."""

    @property
    def burns_fuel(self) -> bool:
        return any(level.burns_fuel for level in self.plant.levels)

    @property
    def ghg_cost(self) -> float:
        """What greenhouse gas adds to the price of one MMBtu."""
        return self.ghg_price * self.plant.co2_rate

    def as_dict(self) -> dict[str, Any]:
        """The JSON that `read_case` reads back."""
        written: dict[str, Any] = {
            "unit": _written_plant(self.plant),
            "limits": [_written_limit(limit) for limit in self.limits],
            "margin": self.margin,
        }
        if self.ghg_price:
            written["ghg_price"] = self.ghg_price
        return written


def _written_plant(plant: Plant) -> dict[str, Any]:
    first = plant.levels[0]
    if plant.storage:
        return {"storage": asdict(plant.storage), "energy_cost": first.energy_cost}
    unit: dict[str, Any] = {
        "min_up_hours": plant.min_up,
        "min_down_hours": plant.min_down,
        "max_daily_starts": plant.daily_starts,
    }
    if plant.co2_rate:
        unit["co2_rate"] = plant.co2_rate
    if not first.config_id:
        return unit | _written_level(first)
    unit["configurations"] = [
        {"config_id": level.config_id, "implied_starts": level.implied_starts} | _written_level(level)
        for level in plant.levels
    ]
    unit["transitions"] = [list(pair) for pair in plant.transitions]
    return unit


def _written_level(level: Level) -> dict[str, Any]:
    written = {"pmin_mw": level.pmin, "pmax_mw": level.pmax}
    written |= {key: getattr(level, key) for key in COSTS}
    if level.burns_fuel:
        written |= {key: getattr(level, key) for key in FUEL_KEYS}
    return written


def _written_limit(limit: Allowance) -> dict[str, Any]:
    written = asdict(limit)
    written["start"] = limit.start and limit.start.isoformat()
    written["end"] = limit.end and limit.end.isoformat()
    written["previous_months"] = limit.previous_months and list(limit.previous_months)
    return written


class _Part:
    """An object of the file, whose faults are named by their path."""

    def __init__(self, path: str, given: Any, *keys: str) -> None:
        self.path = path
        self.given = given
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
            kind = "whole number" if whole else "number"
            raise self.fault(key, f"must be a {kind} from {least:,} to {MOST:,}")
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
    case = _Part("case", given, "unit", "limits", "margin", "ghg_price", "name", "gas", "expected")
    plant = _plant(given.get("unit"))
    limits = tuple(_allowance(n, limit, plant) for n, limit in enumerate(case.items("limits", 5000)))
    if not limits:
        raise case.fault("limits", "must list at least one limit")
    if (margin := case.number("margin", 0)) >= 1:
        raise case.fault("margin", "must be a share below 1")
    return Case(plant, limits, margin, case.number("ghg_price", 0))


def _plant(given: Any) -> Plant:
    if isinstance(given, Mapping) and given.get("storage") is not None:
        return _battery(_Part("unit", given, "storage", "energy_cost"))
    more = ("min_up_hours", "min_down_hours", "max_daily_starts", "configurations", "transitions")
    unit = _Part("unit", given, *LEVEL_KEYS, *FUEL_KEYS, *more, "co2_rate", "storage")
    parts = [
        _Part(f"unit.configurations[{n}]", one, "config_id", "implied_starts", *LEVEL_KEYS, *FUEL_KEYS)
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
    daily = None if given.get("max_daily_starts") is None else unit.number("max_daily_starts", whole=True)
    return Plant(
        levels,
        min_up=_minimum_time(unit, "min_up_hours"),
        min_down=_minimum_time(unit, "min_down_hours"),
        daily_starts=daily,
        transitions=tuple(dict.fromkeys((a, b) for a, b in pairs)),
        co2_rate=unit.number("co2_rate", 0),
    )


def _minimum_time(unit: _Part, key: str) -> int:
    hours = unit.number(key, 1, whole=True)
    return min(max(1, hours), MOST_HOURS)


def _battery(unit: _Part) -> Plant:
    part = _Part("unit.storage", unit.given["storage"], *STORAGE_KEYS)
    storage = Storage(*(part.number(key) for key in STORAGE_KEYS))
    if not 0 < storage.efficiency <= 1:
        raise part.fault("efficiency", "must be a share above 0 and at most 1, such as 0.85")
    level = Level("", 0, storage.discharge_mw, 0, 0, unit.number("energy_cost", 0))
    return Plant((level,), storage=storage)


def _level(part: _Part) -> Level:
    pmin = part.number("pmin_mw")
    return Level(
        config_id=str(part.given.get("config_id", "")).upper(),
        pmin=pmin,
        pmax=part.number("pmax_mw", least=pmin),
        start_cost=part.number("start_cost"),
        min_load_cost=part.number("min_load_cost", least=-MOST),
        energy_cost=part.number("energy_cost", least=-MOST),
        implied_starts=part.number("implied_starts", 1, whole=True),
        start_fuel=part.number("start_fuel", 0),
        min_load_fuel=part.number("min_load_fuel", 0),
        heat_rate=part.number("heat_rate", 0),
    )


def _allowance(position: int, given: Any, plant: Plant) -> Allowance:
    limit = _Part(f"limits[{position}]", given, *Allowance.__annotations__)
    remaining = limit.number("remaining", least=-MOST)
    past = None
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
