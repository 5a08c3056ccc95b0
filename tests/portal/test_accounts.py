import re

import pytest
from rest_framework.test import APIClient

from tests.servers import command
from tests.world import browser, faults
from ulr_portal.audit.models import AppendOnlyError, Event


def test_a_token_is_shown_once_and_stops_working_when_revoked(world):
    page = browser(world.coordinator)
    token = re.search(r'id="new-token">(\w+)<', page.post("/tokens/", {"name": "Script", "days": 30}).text)[1]
    client = APIClient(headers={"Authorization": f"Bearer {token}"})
    assert client.get("/api/v1/me/").json()["sc_ids"] == ["SC_A"]
    listing = page.get("/tokens/").text
    assert token not in listing
    page.post(re.search(r"/tokens/\d+/revoke/", listing)[0])
    assert faults(client.get("/api/v1/me/")) == (401, [("authentication_failed", None)])


def test_nobody_signs_up(db, client):
    assert "Sign Up Closed" in client.post("/accounts/signup/", {"username": "new"}).text


def test_the_audit_trail_records_set_up_and_only_grows(world):
    browser(world.administrator).post("/admin/accounts/company/add/", {"name": "A new company"})
    event = Event.objects.first()
    assert (event.by, event.changes["name"]) == ("administrator", [None, "A new company"])
    for change in (
        event.save,
        event.delete,
        Event.objects.all().delete,
        lambda: Event.objects.update(summary=""),
    ):
        with pytest.raises(AppendOnlyError):
            change()


def test_a_first_start_from_the_command_line(tmp_path):
    listing = tmp_path / "list.csv"
    listing.write_text("RESOURCE_ID,PARENT_RESOURCE_ID,NET_DEPENDABLE_CAPACITY\nUNIT 1,,5\n")
    assert command(tmp_path, "import-resources", listing, "--sc", "NEW").stdout.startswith(
        "1 resource: 1 added"
    )
    key = (tmp_path / "secret-key").read_text()
    assert command(tmp_path, "create-admin", "chief", stdin="a long made-up phrase\n").returncode == 0
    assert re.fullmatch(r"\w{40,}\n", command(tmp_path, "create-token", "chief").stdout)
    refused = command(tmp_path, "demo")
    assert (refused.returncode, "holds real data" in refused.stderr) == (1, True)
    assert len(key) > 50
    assert (tmp_path / "secret-key").read_text() == key
