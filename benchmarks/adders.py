"""The exact methods against HiGHS, over a year of made-up prices or the price files given."""

import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from datetime import date
from math import exp
from multiprocessing import get_context
from pathlib import Path
from random import Random
from statistics import median

from benchmarks.figures import Targets, seconds
from ulr_portal.sheets.bundles import read_paths
from usage.rules.case import Allowance, Case, Level, Plant
from usage.rules.dispatch import milp
from usage.rules.dispatch.problem import Schedule, problem_of
from usage.rules.hours import first_hour
from usage.rules.opportunity import price_limits
from usage.rules.prices import Prices, read_prices
from usage.rules.results import Estimate

TIME_LIMIT = 60
ROUNDS = 3
MOST_MEGABYTES = 1000

COMBINED_CYCLE = Plant(
    (
        Level("C1", 90, 180, 9000, 3800, 30, implied_starts=1),
        Level("C2", 190, 370, 17000, 7400, 29, implied_starts=2),
        Level("C3", 300, 560, 26000, 11500, 30, implied_starts=3),
    ),
    min_up=4,
    min_down=3,
)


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


def limit_of(kind: str, amount: int, granularity: str = "ANNUALLY") -> Allowance:
    return Allowance(kind, granularity, amount, amount)


PEAKER = case_of("START", 0).plant
STARTS_ALONE = "100 starts a year"
WORK = {
    STARTS_ALONE: (case_of("START", 100), 50),
    "500 run-hours a year": (case_of("RUNHOURS", 500), 20),
    "12 starts a month inside 100 a year": (
        Case(PEAKER, (limit_of("START", 100), limit_of("START", 12, "MONTHLY"))),
        10,
    ),
    "20 starts with 700 run-hours": (Case(PEAKER, (limit_of("START", 20), limit_of("RUNHOURS", 700))), 10),
    "an MSG with 150 starts": (Case(COMBINED_CYCLE, (limit_of("START", 150),)), 30),
}
"""Each case, and how many times faster than HiGHS it must be."""


@dataclass(frozen=True)
class Measured:
    result: Estimate
    seconds: float
    megabytes: float


def measure(case: Case, prices: Prices) -> Measured:
    """The time includes the plan by month and the value curve. The memory is the whole process's peak."""
    result = price_limits(case, prices, TIME_LIMIT)
    taken = median(seconds(lambda: price_limits(case, prices, TIME_LIMIT)) for _ in range(ROUNDS))
    return Measured(result, taken, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)


def measure_apart(case: Case, prices: Prices) -> Measured:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(measure, case, prices).result()


def with_one_fewer(case: Case, kind: str) -> Case:
    limits = [replace(one, remaining=one.remaining - 1) if one.type == kind else one for one in case.limits]
    return replace(case, limits=tuple(limits))


def by_highs(case: Case, prices: Prices) -> tuple[Schedule, float]:
    """A time-out counts as its limit."""
    problem = problem_of(case, prices)
    found = []
    taken = seconds(lambda: found.append(milp.best_schedule(problem, TIME_LIMIT)))
    return found[0], min(taken, TIME_LIMIT)


def time_highs(case: Case, prices: Prices, ours: Estimate) -> tuple[float, int]:
    """The seconds of the solves that the adders take, and how many timed out. They must agree with ours."""
    profits = {case: ours.profit}
    for adder in ours.adders:
        profits[with_one_fewer(case, adder.type)] = adder.profit_with_one_fewer
    total = 0.0
    time_outs = 0
    for solved, profit in profits.items():
        schedule, taken = by_highs(solved, prices)
        assert schedule.profit - 0.01 <= profit <= schedule.bound + 0.01
        total += taken
        time_outs += not schedule.is_proven
    return total, time_outs


def main() -> None:
    targets = Targets()
    year = read_prices(read_paths(map(Path, sys.argv[1:]))).prices if sys.argv[1:] else made_up_prices()
    assert year, "the prices have errors"
    # A child's peak memory begins at its parent's, so these all come before HiGHS has run.
    measured = {name: measure_apart(case, year) for name, (case, _) in WORK.items()}
    peer_seconds = {}
    for name, (case, times) in WORK.items():
        ours = measured[name]
        assert ours.result.proven
        peer_seconds[name], time_outs = time_highs(case, year, ours.result)
        targets.faster(f"{name} (HiGHS time-outs: {time_outs})", ours.seconds, peer_seconds[name], times)
        targets.hold(f"{name}, memory", f"{ours.megabytes:.0f} MB", ours.megabytes < MOST_MEGABYTES)
    fleet = [case_of("START", 50 + n % 100, 30 + n / 10) for n in range(200)]
    taken = seconds(lambda: [price_limits(case, year, TIME_LIMIT) for case in fleet])
    pairs = taken / peer_seconds[STARTS_ALONE]
    targets.hold(
        "200 start-limited resources", f"{taken:.1f} s, {pairs:.1f} pairs of solves (at most 5)", pairs <= 5
    )
    targets.finish()


if __name__ == "__main__":
    main()
