"""Two years of power and gas prices, forwards, and adders for a peaker, a combined cycle and a battery."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from math import cos, exp, pi
from random import Random
from typing import Any

from masterfile.models import Resource
from registrations.demo.operating import PEAKER, send_rows
from registrations.demo.reviewing import answer_for_turbines
from registrations.demo.stage import Stage, yearly
from ulr_portal.jobs import queue
from ulr_portal.trade_dates import DAY
from usage.markets import chosen_basis
from usage.models import PriceSeries
from usage.rules.hours import first_hour, local
from usage.services import back_tests, calculations, costs, fleets

COMBINED_CYCLE = "BLUFF_CC_1"
BATTERY = "BLUFF_BATTERY_1"
NODE = "MADE_UP_NODE"


def _gas_price(day: date) -> float:
    """It is dearest in winter."""
    return round(3.4 + 0.5 * cos((day.month - 1) * pi / 6), 2)


def _power_prices(first: date, stop: date) -> Iterator[list[Any]]:
    """An evening peak that varies by day, and a dip at noon."""
    chance = Random(2)
    tightness = 1.0
    for start in map(local, range(first_hour(first), first_hour(stop))):
        if start.hour == 0:
            tightness = chance.lognormvariate(0, 0.6)
        peak, dip = (exp(-(((start.hour - hour) / 2.2) ** 2)) for hour in (18.5, 12))
        price = 38 + 48 * tightness * peak - 26 * dip + 5 * cos(start.month * pi / 3) + chance.gauss(0, 2)
        yield [start.isoformat(" "), NODE, round(price, 2)]


def _upload_markets(stage: Stage) -> None:
    first, stop = stage.month(-24), stage.month(0)
    power = _power_prices(first, stop)
    send_rows(stage.coordinator, "Prices", [["Interval Start", "Location", "LMP"], *power])
    days = (first + n * DAY for n in range((stop - first).days))
    gas = ([day, _gas_price(day), "MADE_UP_REGION"] for day in days)
    send_rows(stage.coordinator, "Gas prices", [["DATE", "GAS_PRICE", "REGION"], *gas])
    months = map(stage.month, range(-1, 25))
    forwards = ([f"{month:%m/%Y}", round(_gas_price(month) + 0.2, 2)] for month in months)
    send_rows(stage.coordinator, "Gas forwards", [["MONTH", "GAS_FORWARD"], *forwards])


def _combined_cycle_for_next_year(stage: Stage) -> None:
    """Its limit has not begun, and its costs follow the gas price."""
    new_year = date(stage.today.year + 1, 1, 1)
    rows = [yearly(COMBINED_CYCLE, "START", 120, new_year)]
    ticket = stage.draft(
        "Next year's turbine starts, Bluff Combined Cycle", rows, statements={"auto_load": True}
    )
    answer_for_turbines(ticket, COMBINED_CYCLE, counts_turbines=True)
    stage.approve(ticket, effective=new_year, early_reason="Made up: the permit starts with the year.")
    levels = [
        {
            "config_id": f"{turbines}X1",
            "start_cost": Decimal(6000 * turbines),
            "min_load_cost": Decimal(500 * turbines),
            "energy_cost": Decimal(6),
            "start_fuel": Decimal(900 * turbines),
            "min_load_fuel": Decimal(min_load_fuel),
            "heat_rate": Decimal("7.4"),
            "co2_rate": Decimal("0.053"),
        }
        for turbines, min_load_fuel in ((1, 1050), (2, 2100), (3, 3900))
    ]
    costs.set_costs(stage.coordinator, COMBINED_CYCLE, levels)


def _battery(stage: Stage) -> None:
    start = stage.month(-9)
    with stage.on(start - 20 * DAY):
        rows = [yearly(BATTERY, "ENERGY", 5000, start)]
        title = "Warranty throughput, Bluff Battery"
        answers: dict[str, Any] = {
            "basis": "design",
            "documents": ("design",),
            "statements": {"auto_load": True},
        }
        stage.approve(stage.draft(title, rows, **answers), effective=start)
    stage.pass_to(start)
    figures = {"start_cost": 0, "min_load_cost": 0, "energy_cost": Decimal(5), "efficiency": Decimal("0.86")}
    costs.set_costs(stage.coordinator, BATTERY, [figures])


def markets_and_adders(stage: Stage) -> None:
    actor = stage.coordinator
    _upload_markets(stage)
    prices = PriceSeries.objects.get().pk
    _combined_cycle_for_next_year(stage)
    _battery(stage)
    fleets.price_fleet(actor, prices, [COMBINED_CYCLE, BATTERY, "MESA_PEAKER_2"], ghg_price=30)
    queue.drain()
    figures = {"start_cost": Decimal(1500), "min_load_cost": Decimal(1500), "energy_cost": Decimal(48)}
    costs.set_costs(actor, PEAKER, [figures])
    with stage.on(20):  # An earlier run gives the adder a history.
        basis = chosen_basis(actor.sc_ids, prices, monthly_factors=(), margin=0)
        calculations.begin(None, Resource.objects.get(res_id=PEAKER), basis, first_day=None)
    newest = calculations.calculate(actor, PEAKER, prices)
    queue.drain()
    back_tests.request(actor, newest)
    queue.drain()
