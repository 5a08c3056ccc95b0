"""Made-up prices, and shorthand for pricing through the API."""

from decimal import Decimal

from tests.world import D, api
from ulr_portal.jobs import queue
from ulr_portal.trade_dates import DAY, add_months
from usage.rules.hours import first_hour, local

POWER = ["Interval Start", "Location", "LMP"]
COSTS = {"start_cost": 1500, "min_load_cost": 1100, "energy_cost": 38}
HOUR_AT_PMAX = 1100 + 30 * 38
"""What the world's peaker costs for an hour at 50 MW."""


def evenings(peak=200, year=2025, node="N"):
    """Each day has one dear hour, at 18:00. Every other is so cheap that nothing runs."""
    hours = map(local, range(first_hour(D(f"{year}-01-01")), first_hour(D(f"{year + 1}-01-01"))))
    return [POWER, *([hour.isoformat(), node, peak if hour.hour == 18 else -50] for hour in hours)]


def start_worth(peak=200):
    """What one evening earns the world's peaker."""
    return Decimal(peak * 50 - HOUR_AT_PMAX - 1500)


def gas(price, year=2025):
    return [["DATE", "GAS_PRICE"], *([D(f"{year}-01-01") + n * DAY, price] for n in range(365))]


def forwards(price, first="2026-01-01", months=24):
    return [["MONTH", "GAS_FORWARD"], *([f"{add_months(D(first), n):%m/%Y}", price] for n in range(months))]


class Desk:
    """A coordinator with a year of prices on file."""

    def __init__(self, world, send):
        self.client = api(world.coordinator)
        self.prices = send(evenings()).result["prices"]

    def set_costs(self, res_id="PEAKER", *costs):
        return self.client.post("/api/v1/unit-costs/", {"res_id": res_id, "costs": costs or [COSTS]})

    def ask(self, res_id="PEAKER", **more):
        return self.client.post(
            "/api/v1/opportunity-costs/", {"res_id": res_id, "prices": self.prices} | more
        )

    def price(self, res_id="PEAKER", *costs, **more):
        assert self.set_costs(res_id, *costs).status_code == 204
        response = self.ask(res_id, **more)
        assert response.status_code == 202, response.json()
        queue.drain()
        return self.client.get(response["Location"]).json()

    def feed(self, day):
        return self.client.get(f"/api/v1/market-feed/?trade_date={day}").json()

    def adders(self, day):
        return {
            (one["use_limit_type"], one["config_id"]): Decimal(one["amount"])
            for one in self.feed(day)["adders"]
        }

    def moves(self, day):
        return {(one["from"], one["to"]): Decimal(one["amount"]) for one in self.feed(day)["move_adders"]}
