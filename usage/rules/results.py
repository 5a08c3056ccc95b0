"""What a calculation finds, and its JSON. Pages import this, so it does without numpy."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from statistics import fmean
from typing import Any, Self

from masterfile.rules.ulpdt import LimitType

NOTICE = "This is an estimate on the prices that you supplied. It is not CAISO's figure."
WIDEST_BOUNDS = 0.01
"""The share by which an unproven adder's bounds may differ if it is to be published."""

Range = tuple[float, float]


def _range(given: Sequence[float] | None) -> Range | None:
    return (given[0], given[1]) if given else None


@dataclass(frozen=True)
class Adder:
    """The price of one type of use, on the whole plant or on one configuration."""

    type: str
    config_id: str = ""
    amount: float | None = None
    reason: str = ""
    """Why there is no amount."""
    profit_with_one_fewer: float | None = None
    proven: bool = True
    bounds: Range | None = None
    """The true adder lies between these."""
    spread: Range | None = None
    """The lowest and the highest scenario's amount."""

    @property
    def is_publishable(self) -> bool:
        if self.amount is None:
            return False
        if self.proven:
            return True
        if self.bounds is None:
            return False
        low, high = self.bounds
        return high - low <= WIDEST_BOUNDS * high

    @property
    def published(self) -> float | None:
        """The amount, if it is sure enough to bid with."""
        return self.amount if self.is_publishable else None

    def detail(self) -> dict[str, Any]:
        """Its JSON, without the type and the configuration."""
        if self.amount is None:
            return {"adder": None, "reason": self.reason}
        detail = {
            "adder": self.amount,
            "profit_with_one_fewer": self.profit_with_one_fewer,
            "proven": self.proven,
            "bounds": self.bounds and list(self.bounds),
        }
        if self.spread:
            detail["spread"] = list(self.spread)
        return detail

    def as_dict(self) -> dict[str, Any]:
        return {"type": self.type, "config_id": self.config_id} | self.detail()

    @classmethod
    def from_dict(cls, given: Mapping[str, Any]) -> Self:
        return cls(
            type=given["type"],
            config_id=given.get("config_id", ""),
            amount=given["adder"],
            reason=given.get("reason", ""),
            profit_with_one_fewer=given.get("profit_with_one_fewer"),
            proven=given.get("proven", True),
            bounds=_range(given.get("bounds")),
            spread=_range(given.get("spread")),
        )


@dataclass(frozen=True)
class MoveAdder:
    """A start-up or a transition of an MSG, with what its implied starts cost."""

    source: str | None
    """None is offline."""
    target: str
    implied_starts: int
    amount: float | None = None

    def priced(self, adders: Iterable[Adder]) -> Self:
        """Its implied starts, times the plant's start adder plus its target configuration's."""
        applying = [
            adder
            for adder in adders
            if adder.type == LimitType.START
            and adder.config_id in ("", self.target)
            and adder.amount is not None
        ]
        if not applying or not all(adder.is_publishable for adder in applying):
            return replace(self, amount=None)
        each = sum(adder.amount or 0 for adder in applying)
        return replace(self, amount=round(self.implied_starts * each, 2))

    def as_dict(self) -> dict[str, Any]:
        return {
            "from": self.source,
            "to": self.target,
            "implied_starts": self.implied_starts,
            "adder": self.amount,
        }

    @classmethod
    def from_dict(cls, given: Mapping[str, Any]) -> Self:
        return cls(given["from"], given["to"], given["implied_starts"], given["adder"])


@dataclass(frozen=True)
class MonthUse:
    """What the best schedule uses in one month."""

    month: date
    starts: float
    run_hours: float
    energy_mwh: float

    def as_dict(self) -> dict[str, float]:
        return {"starts": self.starts, "run_hours": self.run_hours, "energy_mwh": self.energy_mwh}


@dataclass(frozen=True)
class StartCurve:
    remaining: int
    values: tuple[float, ...]
    """What the first start adds to the profit, then the second, and so on."""

    def as_dict(self) -> dict[str, Any]:
        return {"remaining": self.remaining, "values": list(self.values)}


@dataclass(frozen=True)
class Scenario:
    name: str
    profit: float
    adders: tuple[Adder, ...]

    def as_dict(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "profit": self.profit,
            "adders": [adder.as_dict() for adder in self.adders],
        }

    @classmethod
    def from_dict(cls, given: Mapping[str, Any]) -> Self:
        return cls(given["name"], given["profit"], tuple(map(Adder.from_dict, given["adders"])))


@dataclass(frozen=True)
class Estimate:
    profit: float
    profit_bounds: Range
    proven: bool
    method: str
    adders: tuple[Adder, ...]
    """The whole plant's, one for each type of limit, and then the configurations'."""
    moves: tuple[MoveAdder, ...] = ()
    hours: int = 0
    months: tuple[MonthUse, ...] = ()
    start_curve: StartCurve | None = None
    scenarios: tuple[Scenario, ...] = ()

    def as_dict(self) -> dict[str, Any]:
        """The result as it is printed, stored and served."""
        plant = [adder for adder in self.adders if not adder.config_id]
        return {
            "profit": self.profit,
            "adders": {adder.type: adder.published for adder in plant},
            "proven": self.proven,
            "profit_bounds": list(self.profit_bounds),
            "method": self.method,
            "details": {adder.type: adder.detail() for adder in plant},
            "config_adders": [adder.as_dict() for adder in self.adders if adder.config_id],
            "moves": [move.as_dict() for move in self.moves],
            "hours": self.hours,
            "months": {f"{use.month:%Y-%m}": use.as_dict() for use in self.months},
            "start_curve": self.start_curve.as_dict() if self.start_curve else None,
            "scenarios": [scenario.as_dict() for scenario in self.scenarios],
            "notice": NOTICE,
        }

    @classmethod
    def from_dict(cls, given: Mapping[str, Any]) -> Self:
        """A result stored in format 1 has no `config_adders`, `moves` or `scenarios`."""
        adders = [Adder.from_dict({"type": kind} | detail) for kind, detail in given["details"].items()]
        adders += map(Adder.from_dict, given.get("config_adders", ()))
        months = [
            MonthUse(date.fromisoformat(f"{month}-01"), **use) for month, use in given["months"].items()
        ]
        curve = given["start_curve"]
        low, high = given["profit_bounds"]
        return cls(
            profit=given["profit"],
            profit_bounds=(low, high),
            proven=given["proven"],
            method=given["method"],
            adders=tuple(adders),
            moves=tuple(map(MoveAdder.from_dict, given.get("moves", ()))),
            hours=given["hours"],
            months=tuple(sorted(months, key=lambda use: use.month)),
            start_curve=StartCurve(curve["remaining"], tuple(curve["values"])) if curve else None,
            scenarios=tuple(map(Scenario.from_dict, given.get("scenarios", ()))),
        )


def mean_of(by_name: Mapping[str, Estimate]) -> Estimate:
    """The mean of one case's estimates over one horizon, each on the prices of its own scenario."""
    estimates = list(by_name.values())
    adders = mean_adders([one.adders for one in estimates])
    months = zip(*(one.months for one in estimates), strict=True)
    return Estimate(
        profit=_mean(one.profit for one in estimates),
        profit_bounds=_mean_range([one.profit_bounds for one in estimates]),
        proven=all(one.proven for one in estimates),
        method="; ".join(dict.fromkeys(one.method for one in estimates)),
        adders=adders,
        moves=tuple(move.priced(adders) for move in estimates[0].moves),
        hours=estimates[0].hours,
        months=tuple(map(_mean_month, months)),
        start_curve=_mean_curve([one.start_curve for one in estimates if one.start_curve]),
        scenarios=tuple(Scenario(name, one.profit, one.adders) for name, one in by_name.items()),
    )


def mean_adders(by_scenario: Sequence[Sequence[Adder]]) -> tuple[Adder, ...]:
    return tuple(map(_mean_adder, zip(*by_scenario, strict=True)))


def _mean_adder(adders: Sequence[Adder]) -> Adder:
    for adder in adders:
        if adder.amount is None:
            return adder
    amounts = [adder.amount or 0 for adder in adders]
    bounds = [adder.bounds or (amount, amount) for adder, amount in zip(adders, amounts, strict=True)]
    return replace(
        adders[0],
        amount=_mean(amounts),
        profit_with_one_fewer=_mean(adder.profit_with_one_fewer or 0 for adder in adders),
        proven=all(adder.proven for adder in adders),
        bounds=_mean_range(bounds),
        spread=(min(amounts), max(amounts)) if len(adders) > 1 else None,
    )


def _mean_month(uses: Sequence[MonthUse]) -> MonthUse:
    return MonthUse(
        uses[0].month,
        starts=_mean(use.starts for use in uses),
        run_hours=_mean(use.run_hours for use in uses),
        energy_mwh=_mean(use.energy_mwh for use in uses),
    )


def _mean_curve(curves: Sequence[StartCurve]) -> StartCurve | None:
    if not curves:
        return None
    by_start = zip(*(curve.values for curve in curves), strict=True)
    return StartCurve(curves[0].remaining, tuple(map(_mean, by_start)))


def _mean_range(ranges: Sequence[Range]) -> Range:
    return _mean(low for low, _ in ranges), _mean(high for _, high in ranges)


def _mean(values: Iterable[float]) -> float:
    return round(fmean(values), 2)


@dataclass(frozen=True)
class Run:
    """One way of bidding through a past year."""

    profit: float
    runs_out: date | None
    """The first day on which a limit other than a daily one is spent."""

    def as_dict(self) -> dict[str, Any]:
        return {"profit": self.profit, "runs_out": self.runs_out and self.runs_out.isoformat()}

    @classmethod
    def from_dict(cls, given: Mapping[str, Any]) -> Self:
        day = given["runs_out"]
        return cls(given["profit"], date.fromisoformat(day) if day else None)


@dataclass(frozen=True)
class MonthAdders:
    month: date
    adders: tuple[Adder, ...]

    def as_dict(self) -> dict[str, Any]:
        return {"month": self.month.isoformat(), "adders": [adder.as_dict() for adder in self.adders]}

    @classmethod
    def from_dict(cls, given: Mapping[str, Any]) -> Self:
        return cls(date.fromisoformat(given["month"]), tuple(map(Adder.from_dict, given["adders"])))


@dataclass(frozen=True)
class BackTest:
    first_day: date
    last_day: date
    without: Run
    with_adder: Run
    best_profit: float
    """With every price known in advance."""
    months: tuple[MonthAdders, ...]
    is_proven: bool

    def as_dict(self) -> dict[str, Any]:
        return {
            "first_day": self.first_day.isoformat(),
            "last_day": self.last_day.isoformat(),
            "without": self.without.as_dict(),
            "with_adder": self.with_adder.as_dict(),
            "best_profit": self.best_profit,
            "months": [month.as_dict() for month in self.months],
            "proven": self.is_proven,
        }

    @classmethod
    def from_dict(cls, given: Mapping[str, Any]) -> Self:
        return cls(
            first_day=date.fromisoformat(given["first_day"]),
            last_day=date.fromisoformat(given["last_day"]),
            without=Run.from_dict(given["without"]),
            with_adder=Run.from_dict(given["with_adder"]),
            best_profit=given["best_profit"],
            months=tuple(map(MonthAdders.from_dict, given["months"])),
            is_proven=given["proven"],
        )
