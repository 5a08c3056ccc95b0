"""Read what an SC has on file of the markets: past power and gas prices, and forwards."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from ulr_portal.refusals import InvalidError
from usage.models import ForwardCurve, GasSeries, PriceSeries
from usage.rules.forecasts import days_with_gas, past_years
from usage.rules.scenarios import Market

MOST_UPLOADS = 120
"""The newest that are read of one node or region: ten years of monthly files."""


@dataclass(frozen=True)
class Basis:
    """What a calculation stands on, besides the Master File."""

    series: PriceSeries
    gas: GasSeries | None = None
    forwards: ForwardCurve | None = None
    as_replayed: bool = False
    factors: Sequence[float] = ()
    margin: float = 0
    ghg_price: float = 0

    @cached_property
    def market(self) -> Market:
        at_node = PriceSeries.objects.filter(sc=self.series.sc_id, node=self.series.node).select_related(
            "upload"
        )
        past = [series.prices for series in at_node[:MOST_UPLOADS] if not series.is_forecast]
        uploads = [self.series.prices] if self.series.is_forecast else past[::-1]
        gas = gas_history(self.gas)
        return Market(
            chosen=self.series.prices,
            years=past_years(uploads),
            gas_years=past_years(uploads, days_with_gas(gas)),
            gas=gas,
            forwards=self.forwards.forwards if self.forwards else {},
            factors=dict(enumerate(self.factors, 1)),
        )

    def refreshed(self) -> "Basis":
        """With the newest prices and forwards that are on file for the same node and region."""
        series = PriceSeries.objects.filter(sc=self.series.sc_id, node=self.series.node)[0]
        # A month's download adds to the years on file, and a forecast is used only where one was chosen.
        if series.hours < self.series.hours or series.is_forecast != self.series.is_forecast:
            series = self.series
        gas = self.gas or (None if self.as_replayed else only_region(series))
        forwards = None if self.as_replayed else newest_forwards(series) or self.forwards
        return Basis(series, gas, forwards, self.as_replayed, self.factors, self.margin, self.ghg_price)


def gas_history(gas: GasSeries | None) -> dict[date, float]:
    found: dict[date, float] = {}
    if gas:
        for series in list(GasSeries.objects.filter(sc=gas.sc_id, region=gas.region)[:MOST_UPLOADS])[::-1]:
            found |= series.prices
    return found


def newest_forwards(series: PriceSeries) -> ForwardCurve | None:
    return ForwardCurve.objects.filter(sc=series.sc_id, node__in=[series.node, ""]).first()


def only_region(series: PriceSeries) -> GasSeries | None:
    """The newest gas prices, unless they are for several regions."""
    on_file = GasSeries.objects.filter(sc=series.sc_id).defer("values")
    return on_file.first() if len(set(on_file.values_list("region", flat=True))) == 1 else None


def chosen_basis(
    sc_ids: Sequence[str],
    prices: int,
    monthly_factors: Sequence[float],
    margin: float,
    gas: int | None = None,
    forwards: int | None = None,
    ghg_price: float = 0,
    as_replayed: bool = False,
) -> Basis:
    """Gas prices and forwards that are not named are the newest on file. Raises InvalidError."""
    series = PriceSeries.objects.filter(sc__in=sc_ids, pk=prices).first()
    if series is None:
        raise InvalidError("unknown-prices", "Choose prices that you have uploaded.", "prices")
    if len(monthly_factors) not in (0, 12) or not all(0 <= factor <= 100 for factor in monthly_factors):
        message = "Give twelve factors from 0 to 100, January first, or none."
        raise InvalidError("bad-factors", message, "monthly_factors")
    if not 0 <= margin < 1:
        raise InvalidError("out-of-range", "Give a share from 0 to 0.99.", "margin")
    if not 0 <= ghg_price <= 10_000:
        raise InvalidError("out-of-range", "Give dollars per tonne, from 0 to 10,000.", "ghg_price")
    if as_replayed:
        if gas or forwards:
            message = "Replayed prices use no gas prices or forwards. Choose one or the other."
            raise InvalidError("replayed-or-forward", message, "as_replayed")
        return Basis(series, None, None, True, monthly_factors, margin, ghg_price)
    curve = _forwards(series, forwards)
    history = _gas(series, gas, is_needed=curve is not None)
    return Basis(series, history, curve, False, monthly_factors, margin, ghg_price)


def _forwards(series: PriceSeries, pk: int | None) -> ForwardCurve | None:
    if pk is None:
        return newest_forwards(series)
    curve = ForwardCurve.objects.filter(sc=series.sc_id, pk=pk).first()
    if curve is None:
        raise InvalidError("unknown-forwards", "Choose forwards that you have uploaded.", "forwards")
    if curve.node not in ("", series.node):
        message = (
            f"These forwards are for {curve.node}, and the prices for {series.node}. Choose ones that match."
        )
        raise InvalidError("other-node", message, "forwards")
    return curve


def _gas(series: PriceSeries, pk: int | None, is_needed: bool) -> GasSeries | None:
    on_file = GasSeries.objects.filter(sc=series.sc_id)
    found = only_region(series) if pk is None else on_file.filter(pk=pk).first()
    if found is None and pk is not None:
        raise InvalidError("unknown-gas", "Choose gas prices that you have uploaded.", "gas")
    if found is None and is_needed and on_file.exists():
        raise InvalidError("which-gas", "You have gas prices for several regions. Choose the unit's.", "gas")
    return found
