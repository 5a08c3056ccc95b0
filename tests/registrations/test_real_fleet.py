"""CAISO's gas turbines of 2019, through one ticket, a second limit for some, and a renewal."""

import csv
from collections import Counter

from masterfile.models import PlanRow
from masterfile.services.imports import import_resources
from tests.needs import real_data
from tests.registrations.stories import renew, run_hours
from tests.world import D, row
from ulr_portal.trade_dates import DAY


def gas_turbines(path):
    with path.open(newline="") as file:
        return [
            unit["RESOURCE_ID"]
            for unit in csv.DictReader(file)
            if (unit["UNIT_TYPE"], unit["ENERGY_SOURCE"]) == ("COMBUSTION TURBINE", "NATURAL GAS")
            and unit["PARENT_RESOURCE_ID"] in ("", unit["RESOURCE_ID"])
        ]


def test_every_gas_turbine_is_in_force_on_every_day_of_the_second_year(world):
    path = real_data("generating-capability-list-2019.csv")
    import_resources(None, path.read_bytes(), "SC_A")
    turbines = gas_turbines(path)
    with_run_hours = turbines[::3]
    assert (len(set(turbines)), len(with_run_hours)) == (111, 37)

    world.register(*map(row, turbines))
    world.go_to("2026-06-15")
    world.register(*map(run_hours, with_run_hours))
    world.go_to("2026-10-15")
    renew(world, *turbines)
    for day in ("2027-01-01", "2027-07-01", "2027-12-31"):
        world.go_to(day)

    expected = Counter((name, "START", 300) for name in turbines)
    expected += Counter((name, "RUNHOURS", 2000) for name in with_run_hours)
    for day in (D("2027-01-01") + n * DAY for n in range(365)):
        rows = PlanRow.objects.in_force(day).values_list("resource__res_id", "use_limit_type", "limitation")
        assert Counter(rows) == expected, day
    assert not any("lapsed" in subject for subject in world.notices())
