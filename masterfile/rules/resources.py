"""What the Master File knows of a resource. None always means "not known"."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum

from ulr_portal.wording import plain

LONG_START_MINUTES = 300
INTERMITTENT_FUELS = ("GEOTHERMAL", "SOLAR", "WATER", "WIND")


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
    is_ra: bool | None = None
    nqc: Decimal | None = None
    ramp_rate: Decimal | None = None
    storage_mwh: Decimal | None = None
    tested_mw: Decimal | None = None
    is_chp: bool | None = None
    regulation_only: bool | None = None
    dispatchable: bool | None = None
    extremely_long_start: bool | None = None
    balancing_area: str = ""
    as_certified: bool | None = None
    virtual_bidding: bool | None = None
    pseudo_tie: bool | None = None
    pumped_storage: bool | None = None
    metered_subsystem: bool | None = None
    is_ngr: bool | None = None
    ver_ngr: str = ""
    forecast: str = ""
    ptid: str = ""
    configs: tuple[Config, ...] = ()
    startups: tuple[Startup, ...] = ()
    transitions: tuple[tuple[str, str], ...] = ()
    pnode: str = ""
    """The pricing node of its point of delivery."""

    @property
    def longest_startup(self) -> Decimal | None:
        return max((startup.minutes for startup in self.startups), default=None)

    @property
    def follows_water(self) -> bool:
        """Hydro, or pumping load."""
        return self.fuel == "WATER" or self.kind == ResourceKind.PARTICIPATING_LOAD

    @property
    def counts_as_ngr(self) -> bool:
        """An LESR or a DDR is a non-generator resource, whatever its flag says."""
        return bool(self.is_ngr) or self.kind in (ResourceKind.LESR, ResourceKind.DDR)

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
    retired_from: date | None = None

    def sc_on(self, day: date) -> str | None:
        return next((t.sc_id for t in self.tenures if t.first_day <= day <= t.last_day), None)


LABELS = {
    "name": "Name",
    "kind": "Kind",
    "fuel": "Fuel",
    "pmin": "PMin (MW)",
    "pmax": "PMax (MW)",
    "min_up_minutes": "Minimum up time (minutes)",
    "min_down_minutes": "Minimum down time (minutes)",
    "max_daily_starts": "Daily starts",
    "has_storage": "Stores water or fuel",
    "rmr_condition_2": "Condition 2 RMR unit",
    "must_take": "Regulatory must-take",
    "lmp_option": "LMP option for default energy bids",
    "is_ra": "Resource adequacy resource",
    "nqc": "NQC (MW)",
    "ramp_rate": "Ramp rate (MW a minute)",
    "storage_mwh": "Usable storage (MWh)",
    "tested_mw": "Tested load change (MW)",
    "is_chp": "Combined heat and power",
    "regulation_only": "Regulation energy management",
    "dispatchable": "Dispatchable",
    "extremely_long_start": "Extremely long start",
    "balancing_area": "Balancing area",
    "as_certified": "Certified for ancillary services",
    "virtual_bidding": "Open to virtual bidding",
    "pseudo_tie": "Pseudo-tie",
    "pumped_storage": "Pumped storage",
    "metered_subsystem": "Metered subsystem",
    "is_ngr": "Non-generator resource",
    "ver_ngr": "Hybrid with a renewable part",
    "forecast": "Whose forecast",
    "ptid": "NYISO point identifier",
    "pnode": "Pricing node of the point of delivery",
    "implied_starts": "Implied starts",
}


def described(profile: Profile) -> dict[str, str]:
    """Every known value by its label, for showing what changed."""
    values = {label: getattr(profile, name, None) for name, label in LABELS.items()}
    values["Kind"] = ResourceKind(profile.kind).label
    for config in profile.configs:
        values[f"{config.config_id}: Configuration"] = "Registered"
        values |= {f"{config.config_id}: {LABELS[n]}": v for n, v in vars(config).items() if n in LABELS}
    for startup in profile.startups:
        name = f"{startup.config_id or 'Plant'}: Start-up segment {startup.segment}"
        values |= {f"{name} (minutes)": startup.minutes, f"{name} cost ($)": startup.cost}
    values |= {f"Transition {source} to {target}": "Listed" for source, target in profile.transitions}
    return {label: _text(value) for label, value in values.items() if value not in (None, "")}


def _text(value: object) -> str:
    if isinstance(value, bool):
        return "Yes" if value else "No"
    return plain(value) if isinstance(value, Decimal) else str(value)
