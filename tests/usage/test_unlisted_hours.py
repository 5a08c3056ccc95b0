"""A file of running hours only asks whether the other hours were off."""

import pytest

from tests.usage.files import HOURS, evening_runs, gauge, saved
from tests.world import api, browser, faults, problems, row, spots
from ulr_portal.jobs import queue
from usage.models import OperatingMonth, Upload
from usage.services import uploads
from usage.services.cems import map_unit

CEMS = ["ORISPL_CODE", "UNITID", "OP_DATE", "OP_HOUR", "OP_TIME", "GLOAD (MW)"]
RUNS = evening_runs(with_idle_hours=False)
IDLE_HOURS = 31 * 20
QUESTION = ("running-hours-only", "B2")


@pytest.fixture
def registered(world):
    world.go_to("2026-01-02")
    world.register(row(), row("STEAM"))
    world.go_to("2026-03-02")


def january(world, res_id="PEAKER"):
    """The starts, and the hours that are missing."""
    found = gauge(world, "2026-02-01", res_id)
    return found.used, found.missing_hours


def test_it_asks_and_leaves_gaps_until_it_is_answered(world, registered, send):
    upload = send(RUNS)
    assert spots(upload.findings) == [QUESTION]
    assert "the other 620 hours from 01/01/2026 to 01/31/2026" in upload.findings[0]["message"]
    assert "say whether the other hours were off" in upload.summary
    assert gauge(world, "2026-02-01").is_lower_bound


@pytest.mark.parametrize(
    ("answer", "expected", "findings"), [("off", (31, 0), []), ("unknown", (0, IDLE_HOURS), [("gap", "B6")])]
)
def test_it_is_answered_over_the_api(world, registered, send, answer, expected, findings):
    client = api(world.coordinator)
    answered = client.post(f"/api/v1/uploads/{send(RUNS).pk}/resend/", {"unlisted_hours": answer})
    queue.drain()
    assert spots(client.get(answered["Location"]).json()["findings"]) == findings
    assert january(world) == expected


def test_the_answer_may_come_with_the_rows(world, registered):
    rows = [dict(zip(HOURS, cells, strict=True)) for cells in RUNS[1:]]
    api(world.coordinator).post("/api/v1/usage/", {"rows": rows, "unlisted_hours": "off"})
    queue.drain()
    assert january(world) == (31, 0)


def test_it_is_answered_in_the_browser_and_a_wrong_answer_is_taken_back(world, registered, send):
    client = browser(world.coordinator)
    asked = send(RUNS).get_absolute_url()
    assert "Were the other hours off?" in client.get(asked).text
    answered = client.post(asked, {"unlisted_hours": "off"}).url
    queue.drain()
    assert january(world) == (31, 0)
    assert "Make them gaps again" in client.get(answered).text
    client.post(answered, {"unlisted_hours": "unknown"})
    queue.drain()
    assert january(world) == (0, IDLE_HOURS)


def test_another_answer_is_refused(world, send):
    upload = send(RUNS)
    response = api(world.coordinator).post(f"/api/v1/uploads/{upload.pk}/resend/", {"unlisted_hours": "idle"})
    assert faults(response) == (400, [("invalid_choice", "unlisted_hours")])
    refused = problems(uploads.send_again, world.coordinator, upload, unlisted_hours="idle")
    assert refused == [("invalid_choice", "unlisted_hours")]
    assert (
        browser(world.coordinator).post(upload.get_absolute_url(), {"unlisted_hours": "x"}).status_code == 400
    )
    assert Upload.objects.count() == 1


def test_sending_it_again_changes_nothing(send):
    assert send(RUNS, unlisted_hours="off").result["recorded_off"] == IDLE_HOURS
    before = list(OperatingMonth.objects.values())
    again = send(RUNS, unlisted_hours="off")
    assert (again.summary, again.findings) == ("0 added, 0 changed, 124 unchanged.", [])
    assert list(OperatingMonth.objects.values()) == before


def test_each_file_speaks_only_for_its_own_days(world, registered, send):
    first = evening_runs(days=[5, 7], with_idle_hours=False)
    second = evening_runs(days=[20], with_idle_hours=False)
    assert [finding["code"] for finding in send(first, second, unlisted_hours="off").findings] == ["gap"]
    assert january(world) == (3, (31 - 4) * 24)


def test_no_hour_after_todays_last_row_is_taken_as_off(send):
    upload = send([HOURS, ["PEAKER", "2026-03-02 06:00", 10]], unlisted_hours="off")
    assert upload.result["recorded_off"] == 6


def test_a_day_on_which_the_clocks_go_back_has_25_hours(send):
    upload = send([HOURS, ["PEAKER", "2025-11-02 17:00", 10]], unlisted_hours="off")
    assert upload.result["recorded_off"] == 24


def test_running_hours_sent_earlier_are_kept_and_told_of(world, registered, send):
    send([HOURS, ["PEAKER", "2026-01-10 06:00", 10]])
    upload = send(RUNS, unlisted_hours="off")
    assert spots(upload.findings) == [("running-hours-kept", "B2")]
    assert "01/10/2026 06:00" in upload.findings[0]["message"]
    assert january(world) == (32, 0)


def test_a_run_from_the_first_midnight_needs_the_hour_before(world, registered, send):
    rows = [HOURS, ["PEAKER", "2026-01-05 00:00", 10], ["PEAKER", "2026-01-05 17:00", 10]]
    assert spots(send(rows, unlisted_hours="off").findings) == [("first-run-no-start", "B2")]
    assert january(world)[0] == 1
    send([HOURS, ["PEAKER", "2026-01-04 23:00", 0]])
    assert send(rows, unlisted_hours="off").findings == []
    assert january(world)[0] == 2


def test_a_mistyped_year_does_not_become_years_of_idle_hours(send):
    upload = send([*RUNS, ["PEAKER", "2016-01-31 17:00", 10]], unlisted_hours="off")
    assert (upload.status, spots(upload.findings)) == ("rejected", [("out-of-range", "B126")])


def test_a_corrected_file_keeps_the_answer(world, registered, send):
    rejected = send([*RUNS, ["PEAKER", "2026-01-31 21:00", "lots"]], unlisted_hours="off")
    uploads.send_corrected(world.coordinator, rejected, {rejected.finding_list()[0].place: "10"})
    queue.drain()
    assert january(world) == (31, 0)


def test_a_cems_units_off_hours_follow_its_mapping_and_spare_unreported_hours(world, registered, send):
    map_unit(world.coordinator, "1:A", "PEAKER")
    rows = [CEMS, *([1, "A", "01-15-2026", hour, time, 20] for hour, time in ((5, 1), (9, ""), (17, 0.5)))]
    assert spots(send(rows).findings) == [("running-hours-only", "C2")]
    send(rows, unlisted_hours="off")
    assert january(world) == (2, 744 - 23)
    map_unit(world.coordinator, "1:A", "STEAM")
    assert january(world, "STEAM") == (2, 744 - 23)
    assert january(world) == (None, 744)


@pytest.mark.parametrize(
    ("flags", "starts", "findings"),
    [
        ([], None, [QUESTION]),
        (["--unlisted-hours", "off"], 31, []),
        (["--unlisted-hours", "unknown"], 0, [("gap", "B6")]),
    ],
)
def test_the_command_asks_too(run, tmp_path, flags, starts, findings):
    result = run("usage", saved(tmp_path, RUNS), *flags)
    assert spots(result["findings"]) == findings
    use = result["units"]["PEAKER"]
    assert (use["starts"], use["run_hours"], list(use["months"])) == (starts, 124, ["2026-01"])
