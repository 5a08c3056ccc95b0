from django.core.files.uploadedfile import SimpleUploadedFile

from masterfile.models import Batch
from masterfile.rules.ulpdt_workbook import ulpdt_workbook
from registrations.models import Ticket
from tests.world import api, book, faults, row, spots
from ulr_portal.jobs import queue


def finished(client, response):
    assert (response.status_code, response.json()["status"]) == (202, "queued")
    queue.drain()
    return client.get(response["Location"]).json()


def test_from_a_faulty_upload_to_a_limit_in_force(world):
    sc, iso = api(world.coordinator), api(world.reviewer)
    made = sc.post(
        "/api/v1/tickets/",
        {"title": "Permit", "reason": "300 starts", "intermittent": False, "auto_load": False},
    )
    ticket, number = made["Location"], made.json()["number"]

    faulty = book([row(end="2026-12-30"), row("PEEKER", 1.5)], number).sheets[0].rows[2:]
    upload = SimpleUploadedFile("plan.xlsx", ulpdt_workbook(faulty))
    plan = finished(sc, sc.post(f"{ticket}plan/", {"file": upload}, "multipart"))
    assert spots(plan["findings"]) == [
        ("end-not-month-end", "G3"),
        ("unknown-resource", "B4"),
        ("not-whole", "H4"),
    ]
    assert faults(sc.post(f"{ticket}transitions/", {"action": "submit"}))[1][0] == ("incomplete", "plan")

    rows = [row(doc_name=f"CIDI #{number:010} permit")]
    assert finished(sc, sc.post(f"{ticket}plan/", {"rows": rows}))["status"] == "valid"
    assert sc.post(f"{ticket}limitations/", {"dynamic": False, "basis": "air_permit"}).json() == {
        "answered": 1
    }
    document = {"file": SimpleUploadedFile("permit.pdf", b"%PDF made up"), "kind": "air_permit", "pages": "4"}
    attached = sc.post(f"{ticket}attachments/", document, "multipart")["Location"]
    for client, action, state in [
        (sc, "submit", "submitted"),
        (iso, "take", "in_review"),
        (iso, "ask", "needs_information"),
        (sc, "resubmit", "in_review"),
        (iso, "approve", "approved"),
    ]:
        assert (
            client.post(f"{ticket}transitions/", {"action": action, "note": "A note"}).json()["state"]
            == state
        )
    assert faults(iso.post(f"{ticket}transitions/", {"action": "approve"})) == (
        409,
        [("illegal-transition", None)],
    )
    download = iso.get(f"{attached}file/")
    assert (download.getvalue(), download["Content-Disposition"]) == (
        b"%PDF made up",
        'attachment; filename="permit.pdf"',
    )

    world.go_to("2026-03-09")
    approved = SimpleUploadedFile("approved.xlsx", sc.get(f"{ticket}plan/approved/").getvalue())
    batch = finished(
        sc, sc.post("/api/v1/batches/", {"file": approved, "comment": f"CIDI ticket {number}"}, "multipart")
    )
    assert (batch["status"], batch["findings"], batch["differences"]["added"]) == ("applied", [], 1)
    (difference,) = sc.get(f"/api/v1/batches/{batch['id']}/differences/").json()["results"]
    assert (difference["change"], difference["effective"]) == ("added", "2026-03-09")
    (limit,) = sc.get("/api/v1/limitations/", {"as_of": "2026-03-09"}).json()["results"]
    assert (limit["limitation"], limit["state"], limit["doc_name"]) == (
        "300",
        "in_force",
        f"CIDI ticket {number} permit",
    )


def test_an_idempotency_key_does_the_work_once(world):
    client, body, key = api(world.coordinator), {"rows": [row()], "comment": "1"}, {"Idempotency-Key": "k"}
    first, second = (client.post("/api/v1/batches/", body, headers=key) for _ in range(2))
    assert (second.status_code, second.json(), second["Location"]) == (202, first.json(), first["Location"])
    assert Batch.objects.count() == 1
    reused = client.post("/api/v1/batches/", body | {"comment": "2"}, headers=key)
    assert faults(reused) == (409, [("idempotency-key-reused", None)])
    assert api(world.other).post("/api/v1/batches/", body, headers=key).json()["id"] != first.json()["id"]


def test_a_stale_edit_is_refused(world):
    client, route = api(world.coordinator), f"/api/v1/tickets/{world.draft().number}/"
    seen = {"If-Match": client.get(route)["ETag"]}
    assert client.patch(route, {"title": "First"}, headers=seen).status_code == 200
    assert faults(client.patch(route, {"title": "Second"}, headers=seen)) == (412, [("stale", None)])
    assert (Ticket.objects.get().title, Ticket.objects.get().auto_load) == ("First", False)


def test_bad_requests_get_one_error_shape(world):
    client = api(world.coordinator)
    for body, expected in [
        ({"rows": [row()], "dryrun": True}, ("unknown-field", "non_field_errors")),
        ({"comment": "1"}, ("file-or-rows", "non_field_errors")),
        ({"rows": [{"colour": "red"}]}, ("unknown", "rows.0")),
    ]:
        assert faults(client.post("/api/v1/batches/", body)) == (400, [expected])
    assert faults(client.post("/api/v1/batches/", "{", content_type="application/json")) == (
        400,
        [("parse_error", None)],
    )
    assert faults(client.get("/api/v1/nothing/")) == (404, [("not_found", None)])
