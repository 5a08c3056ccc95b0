import io

import openpyxl
import pytest
from django.core.files.base import ContentFile

from masterfile.models import PlanRow, ValueUpdate
from masterfile.services import batches, updates
from masterfile.services.loading import load_plan
from tests.world import D, api, browser, faults, row, spots
from ulr_portal.jobs import queue
from ulr_portal.refusals import ConflictError

WHY = {"justification": "A new forecast"}


def test_an_approved_plan_loads_and_loading_it_again_changes_nothing(world):
    ticket = world.approve(world.draft())
    assert world.in_force("2026-03-02") == []
    first, second = world.send(ticket), world.send(ticket)
    assert (first.status, first.counts["added"]) == ("applied", 1)
    assert (second.status, second.counts["added"], second.counts["unchanged"]) == ("applied", 0, 1)
    days = ("2026-03-01", "2026-03-02", "2026-12-31", "2027-01-01")
    assert [world.in_force(day) for day in days] == [[], [300], [300], []]


def test_a_batch_waits_for_the_flag(world):
    ticket = world.approve(world.draft(), effective=None)
    assert spots(world.send(ticket).findings) == [("flag-not-effective", "B3")]
    world.go_to("2026-03-09")
    assert world.notices()[-1] == f"Load the plan of ticket {ticket.number} by 03/16/2026"
    assert world.send(ticket).status == "applied"


def test_the_portal_loads_the_plan_on_the_day_when_asked_to(world):
    world.approve(world.draft(auto_load=True), effective=None)
    world.go_to("2026-03-06")
    assert not PlanRow.objects.exists()
    world.go_to("2026-03-09")
    world.go_to("2026-03-09")
    assert world.in_force("2026-03-09") == [300]


@pytest.mark.parametrize(
    ("cells", "options", "expected"),
    [
        ({}, {"comment": "Annual plan"}, ("ticket-not-in-comment", None)),
        ({"limitation": 301}, {}, ("fixed-value-changed", "H3")),
        ({"limitation": None}, {}, ("required", "H3")),
        ({"use_limit_type": "ENERGY"}, {}, ("not-registered", "D3")),
        ({"start": "2026-02-01", "end": "2027-01-31"}, {}, ("not-registered", "F3")),
        ({"res_id": "STEAM"}, {}, ("flag-not-effective", "B3")),
        ({"res_id": "THEIRS"}, {}, ("unknown-resource", "B3")),
    ],
)
def test_one_bad_row_keeps_the_whole_batch_out(world, cells, options, expected):
    ticket = world.approve(world.draft(row(), row("PEAKER 2")))
    batch = world.send(ticket, row(**cells), row("PEAKER 2"), **options)
    assert (batch.status, spots(batch.findings)) == ("rejected", [expected])
    assert not PlanRow.objects.exists()


def test_a_crash_while_writing_leaves_nothing_and_the_sender_is_told(world, monkeypatch, settings):
    settings.JOB_RETRY_SECONDS = 0
    ticket = world.approve(world.draft())
    monkeypatch.setattr("masterfile.services.loading.record_all", lambda events: 1 / 0)
    batch = world.send(ticket)
    assert (batch.status, spots(batch.findings), batch.job.attempts) == (
        "failed",
        [("not-processed", None)],
        3,
    )
    assert not PlanRow.objects.exists()
    assert world.notices()[-1] == f"{batch} could not be processed, and changed nothing"


def test_a_job_that_runs_twice_writes_once(world):
    batch = world.send(world.approve(world.draft()))
    load_plan(batch, batch.book(), lambda *progress: None)
    batch.refresh_from_db()
    assert (batch.counts["added"], PlanRow.objects.count()) == (1, 1)


def test_a_dry_run_shows_differences_and_can_then_be_sent(world):
    batch = world.send(world.approve(world.draft()), dry_run=True)
    assert (batch.status, batch.counts["added"], PlanRow.objects.count()) == ("checked", 1, 0)
    batches.send_again(world.coordinator, batch)
    queue.drain()
    assert world.in_force("2026-03-02") == [300]


def test_ended_rows_stay_on_the_ticket_and_blank_ones_wait(world):
    months = [
        ("2026-01-01", "2026-01-31", 10),
        ("2026-03-01", "2026-03-31", 30),
        ("2026-04-01", "2026-04-30", None),
    ]
    rows = [
        row(limitation=value, granularity="MONTHLY", start=start, end=end) for start, end, value in months
    ]
    ticket = world.register(*rows, dynamic=True)
    assert [r.limitation for r in PlanRow.objects.all()] == [30]
    assert spots(world.send(ticket, rows[0]).findings) == [("ended", "G3")]
    assert world.send(ticket, rows[2]).counts["waiting"] == 1
    world.go_to("2026-04-02")
    assert world.send(ticket, rows[1]).counts["unchanged"] == 1


def test_a_dynamic_value_changes_five_business_days_after_a_justified_batch(world):
    ticket = world.register(dynamic=True)
    assert spots(world.send(ticket, row(limitation=250)).findings) == [("justification-required", "H3")]
    assert world.send(ticket, row(limitation=250), **WHY).counts["changed"] == 1
    assert [world.in_force(day) for day in ("2026-03-08", "2026-03-09")] == [[300], [250]]


def test_a_reviewer_declines_an_update(world):
    ticket = world.register(dynamic=True)
    world.send(ticket, row(limitation=250), **WHY)
    updates.decline(world.reviewer, ValueUpdate.objects.get(), "No support")
    assert world.in_force("2026-06-01") == [300]
    assert "was declined" in world.notices()[-1]
    with pytest.raises(ConflictError, match="declined already"):
        updates.decline(world.reviewer, ValueUpdate.objects.get(), "Again")


def test_bringing_an_update_forward_supersedes_an_earlier_one(world):
    ticket = world.register(dynamic=True)
    world.send(ticket, row(limitation=250), **WHY)
    world.go_to("2026-03-03")
    world.send(ticket, row(limitation=200), **WHY)
    route, client = f"/api/v1/updates/{ValueUpdate.objects.first().pk}/review/", api(world.reviewer)
    body = {"action": "bring_forward", "reason": "Urgent"}
    assert faults(client.post(route, body | {"effective": "2026-03-01"})) == (
        400,
        [("bad-effective-date", "effective")],
    )
    assert client.post(route, body | {"effective": "2026-03-04"}).status_code == 200
    assert [world.in_force(f"2026-03-{day:02}") for day in (3, 4, 9, 10)] == [[300], [200], [200], [200]]
    assert [update.state for update in ValueUpdate.objects.all()] == ["waiting", "superseded"]


def test_a_new_approval_supersedes_the_old_row_and_the_past_stays(world):
    old = world.register()
    world.go_to("2026-06-01")
    world.register(row(limitation=280))
    assert [world.in_force(day) for day in ("2026-05-31", "2026-06-01")] == [[300], [280]]
    assert spots(world.send(old).findings) == [("fixed-value-changed", "H3"), ("not-registered", "K3")]


def test_an_old_approval_loaded_late_gives_way_to_the_new_one(world):
    old = world.approve(world.draft())
    world.register(row(limitation=100, start="2026-07-01", end="2027-06-30"))
    assert world.send(old).status == "applied"
    assert [world.in_force(day) for day in ("2026-06-30", "2026-07-01")] == [[300], [100]]


@pytest.mark.parametrize("form", ["xlsx", "csv"])
def test_exported_limits_upload_with_no_differences(world, form):
    ticket = world.register(row(), row("MSG", 12.5, config_id="C2", use_limit_type="ENERGY"), dynamic=True)
    world.send(ticket, row(limitation=250), **WHY)
    content = browser(world.coordinator).get("/limits/", {"export": form}).getvalue()
    batch = batches.submit_batch(world.coordinator, ContentFile(content, "x"), comment=str(ticket.number))
    queue.drain()
    batch.refresh_from_db()
    assert (batch.findings, batch.counts["unchanged"], batch.row_count) == ([], 2, 2)


def test_the_template_offers_own_resources_and_has_no_row_to_delete(world):
    workbook = openpyxl.load_workbook(
        io.BytesIO(api(world.coordinator).get("/api/v1/templates/ulpdt/").getvalue())
    )
    sheet = workbook["ULPDT"]
    assert (sheet.max_row, sheet["B2"].value, sheet.column_dimensions["B"].number_format) == (
        2,
        "RES_ID",
        "@",
    )
    assert '"START,RUNHOURS,ENERGY,OTHER"' in [
        rule.formula1 for rule in sheet.data_validations.dataValidation
    ]
    assert [cell.value for cell in workbook["Lists"]["B"]][1:] == ["MSG", "PEAKER", "PEAKER 2", "STEAM"]


def test_the_marked_workbook_marks_the_bad_cell_alone(world):
    batch = world.send(world.approve(world.draft()), row(limitation=301))
    content = browser(world.coordinator).get(f"/batches/{batch.pk}/findings/").getvalue()
    sheet = openpyxl.load_workbook(io.BytesIO(content))["ULPDT"]
    assert [cell.coordinate for cells in sheet.rows for cell in cells if cell.comment] == ["H3"]
    assert "fixed at 300 starts a year" in sheet["H3"].comment.text


def test_the_master_file_is_read_as_of_any_day(world):
    world.register()
    client = api(world.coordinator)
    for day, flag, rows in (("2026-03-01", "N", 0), ("2026-12-31", "Y", 1), ("2027-01-01", "N", 0)):
        assert client.get("/api/v1/resources/peaker/", {"as_of": day}).json()["use_limit"] == flag
        assert client.get("/api/v1/limitations/", {"as_of": day}).json()["count"] == rows
    assert faults(client.get("/api/v1/limitations/", {"as_of": "soon"})) == (400, [("invalid", "as_of")])
    assert world.resource().terms.get().last_day == D("2026-12-31")
