"""Opening balances beside hours, and those of configurations beside the plant's."""

import pytest
from django.urls import reverse

from tests.usage.files import BALANCES, balance, evening_runs, gauge, saved
from tests.world import api, browser, row, spots, workbook

PLANT_UNKNOWN = "plant-total-unknown"


@pytest.fixture
def staged(world):
    world.go_to("2026-01-02")
    world.register(*(row("MSG", 2000, use_limit_type="RUNHOURS", config_id=name) for name in ("", "C1")))
    world.go_to("2026-03-02")


@pytest.fixture
def peaker(world):
    world.go_to("2026-01-02")
    world.register()
    world.go_to("2026-03-02")


def of_configuration(config_id, run_hours, through=None, month="01/2026"):
    return balance("MSG", month, run_hours=run_hours, through=through, config_id=config_id)


def test_one_configurations_balance_leaves_the_plant_unknown(world, staged, send):
    upload = send([BALANCES, of_configuration("C1", 100)])
    assert spots(upload.findings) == [(PLANT_UNKNOWN, "B2")]
    assert "C2 and C3" in upload.findings[0]["fix"]
    assert gauge(world, "2026-02-01", "MSG").used is None
    assert gauge(world, "2026-02-01", "MSG", "C1").used == 100


@pytest.mark.parametrize(("through", "used", "warnings"), [(None, 150, 0), ("01/20/2026", None, 3)])
def test_every_configurations_balance_adds_up_for_the_same_days(world, staged, send, through, used, warnings):
    rows = [of_configuration("C1", 100), of_configuration("C2", 50), of_configuration("C3", 0, through)]
    upload = send([BALANCES, *rows])
    assert [finding["code"] for finding in upload.findings] == [PLANT_UNKNOWN] * warnings
    assert gauge(world, "2026-02-01", "MSG").used == used


def test_the_plants_own_balance_holds_over_the_sum(world, staged, send):
    rows = [of_configuration(name, 10) for name in ("C1", "C2", "C3")]
    assert send([BALANCES, *rows, of_configuration("", 45)]).findings == []
    assert gauge(world, "2026-02-01", "MSG").used == 45


def test_a_period_with_an_unknown_month_is_shown_as_a_lower_bound(world, staged, send):
    send([BALANCES, of_configuration("C1", 600), of_configuration("", 20, month="02/2026")])
    results = api(world.coordinator).get("/api/v1/usage/?as_of=2026-03-01").json()["results"]
    [plant] = [result for result in results if not result["config_id"]]
    assert (plant["used"], plant["is_lower_bound"], plant["missing_hours"]) == ("20", True, 744)
    client = browser(world.coordinator)
    page = client.get(reverse("resource-use", args=[world.resource("MSG").pk])).text
    assert "At least 20<" in page
    assert "At most 1,980<" in page
    assert "This balance is for C1 alone" in page
    assert "Lasts" not in page
    assert "Lasts" not in client.get(reverse("usage")).text


def test_a_period_that_is_all_on_file_is_no_lower_bound(world, peaker, send):
    send([BALANCES, balance("PEAKER", "01/2026", 31)])
    assert not gauge(world, "2026-01-31").is_lower_bound
    assert not gauge(world, "2026-02-01").is_lower_bound
    assert gauge(world, "2026-02-02").missing_hours == 24


@pytest.mark.parametrize(
    ("days", "starts", "on_the_25th", "in_all", "findings"),
    [
        (range(1, 32), 31, 25, 31, []),
        (range(1, 32), 40, 25, 31, [("balance-differs", "B2")]),
        (range(1, 26), 40, 25, 40, []),
        (range(1, 26), 5, 25, 25, [("balance-differs", "B2")]),
        (range(21, 32), 40, 5, 40, []),
    ],
)
def test_a_balance_does_not_hide_hours(world, peaker, send, days, starts, on_the_25th, in_all, findings):
    send(evening_runs(days=days))
    upload = send([BALANCES, balance("PEAKER", "01/2026", starts)])
    assert spots(upload.findings) == findings
    assert gauge(world, "2026-01-25").used == on_the_25th
    after = gauge(world, "2026-02-01")
    assert (after.used, after.missing_hours) == (in_all, 0)


def test_hours_that_name_no_configuration_do_not_overrule_a_configurations_balance(world, staged, send):
    send(evening_runs("MSG"))
    assert gauge(world, "2026-02-01", "MSG", "C1").missing_hours == 124
    assert send([BALANCES, of_configuration("C1", 100)]).findings == []
    assert gauge(world, "2026-02-01", "MSG", "C1").used == 100
    assert gauge(world, "2026-02-01", "MSG").used == 124


def test_hours_after_a_balances_last_day_are_added_to_it(world, peaker, send):
    send([BALANCES, balance("PEAKER", "01/2026", 20, through="01/15/2026")], evening_runs(days=range(11, 32)))
    assert gauge(world, "2026-02-01").used == 20 + 16


def test_hours_that_overrule_a_saved_balance_say_so(world, peaker, send):
    send([BALANCES, balance("PEAKER", "01/2026", 40)])
    assert spots(send(evening_runs()).findings) == [("balance-differs", None)]


def test_the_command_gives_no_plant_total_from_one_configuration(run, tmp_path):
    rows = [BALANCES, of_configuration("C1", 100), of_configuration("", 20, month="02/2026")]
    result = run("usage", saved(tmp_path, rows))
    assert spots(result["findings"]) == [(PLANT_UNKNOWN, "B2")]
    use = result["units"]["MSG"]
    assert use["run_hours"] is None
    assert [month["run_hours"] for month in use["months"].values()] == [None, 20]


def test_the_command_adds_up_the_configurations_that_a_grdt_lists(run, tmp_path):
    grdt = tmp_path / "grdt.xlsx"
    configurations = [["RES_ID", "CONFIG_ID", "IMPLIED_STRTS"], ["MSG", "C1", 1], ["MSG", "C2", 2]]
    grdt.write_bytes(workbook({"MSG_CONFIG": configurations}))
    path = saved(tmp_path, [BALANCES, of_configuration("C1", 100), of_configuration("C2", 50)])
    assert run("usage", path, "--grdt", grdt)["units"]["MSG"]["run_hours"] == 150
