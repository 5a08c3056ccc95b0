"""Choose the price scenarios and the fuel prices of one calculation, from what an SC has on file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from masterfile.rules.spans import Span
from ulr_portal.refusals import InvalidError
from ulr_portal.trade_dates import DAY
from ulr_portal.wording import listed
from usage.rules.forecasts import forecast, heat_rates, months_of, name_of
from usage.rules.forwards import Forward
from usage.rules.prices import Prices


@dataclass(frozen=True)
class Market:
    chosen: Prices
    years: Sequence[Prices]
    """The whole past years on file at its node, newest first."""
    gas: Mapping[date, float] = field(default_factory=dict)
    forwards: Mapping[date, Forward] = field(default_factory=dict)
    factors: Mapping[int, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Outlook:
    scenarios: dict[str, Prices]
    gas: dict[date, float]
    """For each day of the horizon. Empty for a unit that gives no fuel."""
    notes: list[str]


def outlook(market: Market, days: Span, burns_fuel: bool) -> Outlook:
    """Raises InvalidError."""
    unpriced = [month for month in months_of(days) if market.forwards.get(month, Forward()).gas is None]
    if burns_fuel and unpriced:
        message = (
            f"The unit's costs follow the gas price, and there is no gas forward for {_named(unpriced)}."
        )
        raise InvalidError(
            "no-forwards", f"{message} Upload forwards that reach the horizon's end.", "forwards"
        )
    gas = {}
    for offset in range((days.last - days.first).days + 1 if burns_fuel else 0):
        day = days.first + offset * DAY
        gas[day] = market.forwards[day.replace(day=1)].gas or 0
    chosen = market.chosen
    if chosen.on(days.first) and chosen.on(days.last):
        own = {"Your own prices": forecast(chosen, days, market.factors, {})}
        return Outlook(own, gas, ["The prices cover the horizon, so they are used as they are."])
    years = {name_of(year): year for year in market.years or [chosen]}
    rates = {name: heat_rates(year, market.gas) for name, year in years.items()} if not unpriced else {}
    usable = {name: year for name, year in rates.items() if year}
    scenarios = {
        name: forecast(past, days, market.factors, market.forwards, is_heat_rate=bool(usable))
        for name, past in (usable or years).items()
    }
    return Outlook(scenarios, gas, _notes(market, days, list(years), list(usable), unpriced))


def _notes(
    market: Market, days: Span, years: list[str], usable: list[str], unpriced: list[date]
) -> list[str]:
    notes = []
    has_gas_forwards = any(forward.gas for forward in market.forwards.values())
    if usable:
        notes.append(
            f"Prices are the implied heat rates of {listed(usable)}, times each month's gas forward."
        )
        if left_out := [name for name in years if name not in usable]:
            notes.append(f"{listed(left_out)} is left out, as some of its days have no gas price above zero.")
    elif has_gas_forwards and unpriced:
        notes.append(f"Past prices are replayed, as there is no gas forward for {_named(unpriced)}.")
    elif has_gas_forwards:
        notes.append(
            "Past prices are replayed, and do not follow the gas forwards: "
            "no past year has a gas price for each of its days."
        )
    with_power = {month for month, one in market.forwards.items() if (one.peak, one.off_peak) != (None, None)}
    unshifted = [month for month in months_of(days) if month not in with_power]
    if len(unshifted) < len(months_of(days)):
        but = f", except in {_named(unshifted)}" if unshifted else ""
        notes.append(f"Peak and off-peak hours are shifted to match the power forwards{but}.")
    return notes


def _named(months: Sequence[date]) -> str:
    return listed((f"{month:%B %Y}" for month in months), most=3)
