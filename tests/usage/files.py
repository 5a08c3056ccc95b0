"""Made-up operation, as the rows of a file, and a way to read what it comes to."""

from functools import partial

from masterfile.rules.implied_starts import with_implied_starts
from masterfile.services.resources import revise
from tests.world import D
from ulr_portal.sheets.writing import write_csv
from usage.records import gauges

HOURS = ["RES_ID", "INTERVAL_START", "MWH", "CONFIG_ID"]
BALANCES = ["RES_ID", "MONTH", "STARTS", "RUN_HOURS", "MWH", "THROUGH", "CONFIG_ID"]
JANUARY = range(1, 32)


def evening_runs(res_id="PEAKER", days=JANUARY, config_id="", with_idle_hours=True):
    """One run a day in January 2026, from 17:00 to 21:00, at 10 MWh an hour."""
    rows = [HOURS]
    for day in days:
        for hour in range(24):
            start = f"2026-01-{day:02} {hour:02}:00"
            if 17 <= hour <= 20:
                rows.append([res_id, start, 10, config_id])
            elif with_idle_hours:
                rows.append([res_id, start, 0, ""])
    return rows


def balance(res_id, month, starts=None, run_hours=None, through=None, config_id=None):
    return [res_id, month, starts, run_hours, None, through, config_id]


def saved(folder, rows, name="use.csv"):
    path = folder / name
    path.write_bytes(write_csv(rows))
    return path


def gauge(world, day, res_id="PEAKER", config_id=""):
    found = gauges([world.resource(res_id).pk], D(day))
    [wanted] = [one for one in found if one.limit.config_id == config_id]
    return wanted


def set_implied_starts(world, day, *values, res_id="MSG"):
    edit = partial(with_implied_starts, dict(zip(("C1", "C2", "C3"), values, strict=True)))
    revise(None, {world.resource(res_id).pk: edit}, D(day), "a test")
