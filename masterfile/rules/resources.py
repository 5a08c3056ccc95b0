"""What the Master File knows of a resource. None always means "not known"."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum

LONG_START_MINUTES = 300


class ResourceKind(StrEnum):
    GENERATOR = "generator"
    MSG = "msg"
    PDR = "pdr"
    RDRR = "rdrr"
    DDR = "ddr"
    LESR = "lesr"
    PARTICIPATING_LOAD = "participating_load"

    @property
    def label(self) -> str:
        return self.value.upper() if len(self.value) <= 4 else self.value.replace("_", " ").capitalize()


FUEL_NAMES = {
    "WATR": "WATER",
    "HYDRO": "WATER",
    "SUN": "SOLAR",
    "SOLR": "SOLAR",
    "GEOT": "GEOTHERMAL",
    "NATURAL GAS": "GAS",
    "URANIUM": "NUCLEAR",
    "NUCL": "NUCLEAR",
}


def fuel_name(text: str | None) -> str:
    fuel = (text or "").upper()
    return FUEL_NAMES.get(fuel, fuel)


@dataclass(frozen=True)
class Config:
    config_id: str
    pmin: Decimal | None = None
    pmax: Decimal | None = None
    implied_starts: int | None = None


@dataclass(frozen=True)
class Startup:
    minutes: Decimal
    config_id: str = ""
    segment: int = 1
    cost: Decimal | None = None


@dataclass(frozen=True)
class Profile:
    """A resource's registered characteristics on some day."""

    res_id: str
    name: str = ""
    kind: str = ResourceKind.GENERATOR
    fuel: str = ""
    pmin: Decimal | None = None
    pmax: Decimal | None = None
    min_up_minutes: int | None = None
    min_down_minutes: int | None = None
    max_daily_starts: int | None = None
    has_storage: bool | None = None
    rmr_condition_2: bool | None = None
    must_take: bool | None = None
    lmp_option: bool | None = None
    configs: tuple[Config, ...] = ()
    startups: tuple[Startup, ...] = ()
    transitions: tuple[tuple[str, str], ...] = ()

    @property
    def longest_startup(self) -> Decimal | None:
        return max((startup.minutes for startup in self.startups), default=None)

    def config(self, config_id: str) -> Config | None:
        return next((config for config in self.configs if config.config_id == config_id), None)


@dataclass(frozen=True)
class Tenure:
    """The days on which an SC has a resource."""

    sc_id: str
    first_day: date
    last_day: date


@dataclass(frozen=True)
class KnownResource:
    profile: Profile
    tenures: tuple[Tenure, ...] = ()
    """Only those of SCs that the user acts for. Empty when the SC is not known at all."""

    def sc_on(self, day: date) -> str | None:
        return next((t.sc_id for t in self.tenures if t.first_day <= day <= t.last_day), None)
