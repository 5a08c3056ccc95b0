"""The exact fast paths against two HiGHS solves, over a year of made-up prices or the price files given."""

import sys
from datetime import date
from math import exp
from pathlib import Path
from random import Random
from statistics import median

from benchmarks.figures import Targets, seconds
from ulr_portal.sheets.bundles import read_paths
from usage.rules.case import Allowance, Case, Level, Plant
from usage.rules.dispatch import milp
from usage.rules.dispatch.problem import problem_of
from usage.rules.hours import first_hour
from usage.rules.opportunity import estimate
from usage.rules.prices import Prices, read_prices

TIME_LIMIT, ROUNDS = 600, 3


def made_up_prices() -> Prices:
    chance = Random(1)
    peaks = [chance.lognormvariate(3.4, 0.8) for _ in range(365)]
    values = (
        30 + peaks[n // 24] * exp(-(((n % 24 - 18.5) / 2.5) ** 2)) + chance.gauss(0, 4) for n in range(8760)
    )
    return Prices("MADE_UP", first_hour(date(2027, 1, 1)), list(values))


def case_of(kind: str, remaining: int, energy_cost: float = 38) -> Case:
    plant = Plant((Level("", 20, 48, 1500, 1100, energy_cost),), min_up=2, min_down=2)
    return Case(plant, (Allowance(kind, "ANNUALLY", remaining, remaining),))


def compare(targets: Targets, prices: Prices, kind: str, remaining: int, times: int) -> float:
    """Returns the time of the two solves. Ours also plans the months, and for starts draws the curve."""
    case, profits = case_of(kind, remaining), []
    problems = [problem_of(case_of(kind, amount), prices) for amount in (remaining, remaining - 1)]
    pair = seconds(
        lambda: profits.extend(milp.best_schedule(problem, TIME_LIMIT).profit for problem in problems)
    )
    assert abs(estimate(case, prices, TIME_LIMIT)["adders"][kind] - (profits[0] - profits[1])) < 0.01
    ours = median(seconds(lambda: estimate(case, prices, TIME_LIMIT)) for _ in range(ROUNDS))
    targets.faster(f"a year's {kind} adder", ours, pair, times)
    return pair


if __name__ == "__main__":
    results = Targets()
    year = read_prices(read_paths(map(Path, sys.argv[1:]))).prices if sys.argv[1:] else made_up_prices()
    assert year, "the prices have errors"
    two_solves = compare(results, year, "START", 100, 50)
    compare(results, year, "RUNHOURS", 500, 5)
    fleet = [case_of("START", 50 + n % 100, 30 + n / 10) for n in range(200)]
    taken = seconds(lambda: [estimate(case, year, TIME_LIMIT) for case in fleet])
    results.hold(
        "200 start-limited resources",
        f"{taken / two_solves:.1f} pairs of solves (at most 5)",
        taken <= 5 * two_solves,
    )
    results.finish()
