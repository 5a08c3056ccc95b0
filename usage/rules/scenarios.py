"""Choose the price scenarios and the fuel prices of one calculation, from what an SC has on file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from statistics import median

from masterfile.rules.spans import Span, joined
from ulr_portal.refusals import InvalidError
from ulr_portal.trade_dates import DAY
from ulr_portal.wording import listed
from usage.rules.case import Case
from usage.rules.forecasts import forecast, heat_rates, months_of, name_of
from usage.rules.forwards import Forward
from usage.rules.prices import Prices

MOST_GAS_RATIO = 6
"""Forwards that differ more from past gas prices are taken to be in another unit, such as cents or therms."""


@dataclass(frozen=True)
class Market:
    chosen: Prices
    years: Sequence[Prices]
    """The whole past years on file at its node, newest first."""
    gas: Mapping[date, float] = field(default_factory=dict)
    forwards: Mapping[date, Forward] = field(default_factory=dict)
    factors: Mapping[int, float] = field(default_factory=dict)
    gas_years: Sequence[Prices] = ()
    """The whole past years of which each day has a gas price too."""


@dataclass(frozen=True)
class Outlook:
    scenarios: dict[str, Prices]
    gas: dict[date, float]
    """For each day of the horizon. Empty for a unit that gives no fuel."""
    notes: list[str]


def outlook(market: Market, days: Span, burns_fuel: bool) -> Outlook:
    """Raises InvalidError."""
    chosen = market.chosen
    is_own = bool(chosen.on(days.first) and chosen.on(days.last))
    has_gas_forwards = any(forward.gas for forward in market.forwards.values())
    follows_gas = has_gas_forwards and bool(market.gas_years) and not is_own
    gas = _forward_gas(market, days, burns_fuel) if burns_fuel or follows_gas else {}
    fuel = gas if burns_fuel else {}
    if is_own:
        own = {"Your own prices": forecast(chosen, days, market.factors, {})}
        return Outlook(own, fuel, ["The prices cover the horizon, so they are used as they are."])
    if follows_gas:
        past = [rates for year in market.gas_years if (rates := heat_rates(year, market.gas))]
        notes = _heat_rate_notes(market)
    else:
        past = list(market.years or [chosen])
        notes = [f"The prices of {listed(map(name_of, past))} are replayed."]
        if has_gas_forwards:
            notes.append("They do not follow the gas forwards, as no past year has a gas price for each day.")
    scenarios = {
        name_of(year): forecast(year, days, market.factors, market.forwards, is_heat_rate=follows_gas)
        for year in past
    }
    return Outlook(scenarios, fuel, [*notes, *_shift_notes(market, days)])


def _forward_gas(market: Market, days: Span, burns_fuel: bool) -> dict[date, float]:
    """For each day of the horizon."""
    by_month = {month: market.forwards.get(month, Forward()).gas for month in months_of(days)}
    if unpriced := [month for month, price in by_month.items() if price is None]:
        otherwise = "" if burns_fuel else ", or replay past prices as they were"
        fix = f"Upload forwards that reach the horizon's end{otherwise}."
        raise InvalidError(
            "no-forwards", f"There is no gas forward for {_named(unpriced)}. {fix}", "forwards"
        )
    all_days = (days.first + offset * DAY for offset in range((days.last - days.first).days + 1))
    gas = {day: by_month[day.replace(day=1)] or 0 for day in all_days}
    _must_be_in_one_unit(market.gas, gas)
    return gas


def _must_be_in_one_unit(past: Mapping[date, float], coming: Mapping[date, float]) -> None:
    before = median(past.values()) if past else 0
    after = median(coming.values())
    if before > 0 and not 1 / MOST_GAS_RATIO <= after / before <= MOST_GAS_RATIO:
        message = f"Past gas prices are about ${before:,.2f}, and the forwards about ${after:,.2f}."
        raise InvalidError("gas-units-differ", f"{message} Upload both in dollars per MMBtu.", "forwards")


def _heat_rate_notes(market: Market) -> list[str]:
    names = listed(map(name_of, market.gas_years))
    notes = [f"Prices are the implied heat rates of {names}, times each month's gas forward."]
    used = [Span(year.first_day, year.last_day) for year in market.gas_years]
    on_file = joined(Span(year.first_day, year.last_day) for year in market.years)
    if left_out := [str(piece) for days in on_file for piece in days.without(used)]:
        why = "as they make no whole year with gas prices above zero"
        notes.append(f"The power prices of {listed(left_out)} are left out, {why}.")
    return notes


def _shift_notes(market: Market, days: Span) -> list[str]:
    with_power = {month for month, one in market.forwards.items() if (one.peak, one.off_peak) != (None, None)}
    unshifted = [month for month in months_of(days) if month not in with_power]
    if len(unshifted) == len(months_of(days)):
        return []
    but = f", except in {_named(unshifted)}" if unshifted else ""
    return [f"Peak and off-peak hours are shifted to match the power forwards{but}."]


def ghg_notes(case: Case) -> list[str]:
    """Greenhouse gas counts only with both a price and a rate."""
    if not case.burns_fuel or case.ghg_cost:
        return []
    if case.ghg_price:
        return ["The greenhouse gas price is not used, as the unit's costs give no tonnes per MMBtu."]
    return ["Greenhouse gas costs nothing here, as no price was given."] if case.plant.co2_rate else []


def _named(months: Sequence[date]) -> str:
    return listed((f"{month:%B %Y}" for month in months), most=3)
