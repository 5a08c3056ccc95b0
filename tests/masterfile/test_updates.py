"""Dynamic values: ahead of their term, at the end of their row, and by mistake."""

import re
from decimal import Decimal

import pytest

from masterfile.models import Batch, ValueUpdate
from masterfile.rules.doc_names import names_another_document, says_dynamic
from masterfile.services import updates
from masterfile.services.resources import assign
from tests.registrations.stories import monthly_energy, renew, stretches
from tests.world import D, api, browser, faults, row, spots, unit
from ulr_portal.jobs import queue

WHY = {"justification": "A new forecast"}


def january(value):
    return monthly_energy(value)[0] | {"start": "2027-01-01", "end": "2027-01-31"}


def renewed_in_october(world):
    world.register(*monthly_energy(), dynamic=True)
    world.go_to("2026-10-15")
    return renew(world)


def test_next_terms_value_is_updated_ahead_of_its_first_day(world):
    renewal = renewed_in_october(world)
    world.go_to("2026-12-01")
    assert world.send(renewal, january(1000), **WHY).status == "applied"
    world.go_to("2027-01-01")
    assert stretches(world, "2026-12-01", "2027-02-01") == [
        ("2026-12-01", [5000]),
        ("2027-01-01", [1000]),
        ("2027-02-01", [5000]),
    ]
    assert not Batch.objects.filter(status="rejected").exists()


def test_the_approved_value_holds_while_an_update_of_an_unloaded_row_waits(world):
    renewal = renewed_in_october(world)
    world.go_to("2026-12-29")
    world.send(renewal, january(1000), **WHY)
    world.go_to("2027-01-01")
    assert stretches(world, "2027-01-01", "2027-01-31") == [("2027-01-01", [5000]), ("2027-01-06", [1000])]
    updates.decline(world.reviewer, ValueUpdate.objects.get(), "No support")
    assert stretches(world, "2027-01-01", "2027-01-31") == [("2027-01-01", [5000])]


def test_next_terms_value_is_updated_from_the_resource_page(world):
    renewed_in_october(world)
    client = browser(world.coordinator)
    page = client.get(world.resource().get_absolute_url()).text
    client.post(re.search(r'href="(/limits/approved/\d+/value/)"', page)[1], {"limitation": "1000"} | WHY)
    queue.drain()
    assert world.in_force("2027-01-01") == [1000]


def test_an_update_takes_effect_on_its_rows_last_day_at_the_latest(world):
    ticket = world.register(*monthly_energy(), dynamic=True)
    world.go_to("2026-03-26")
    batch = world.send(ticket, monthly_energy(2000)[2], **WHY)
    assert batch.differences[0][2] == "2026-03-31"
    world.go_to("2026-04-02")
    assert stretches(world, "2026-03-26", "2026-04-01") == [
        ("2026-03-26", [5000]),
        ("2026-03-31", [2000]),
        ("2026-04-01", [5000]),
    ]
    assert ValueUpdate.objects.get().state == "effective"


def test_an_update_takes_effect_before_its_term_ends(world):
    ticket = world.register(row(end="2027-12-31"), dynamic=True)
    world.go_to("2026-12-29")
    world.send(ticket, row(limitation=200, end="2027-12-31"), **WHY)
    assert world.in_force("2026-12-31") == [200]


@pytest.mark.parametrize("cited", ["registration", "renewal"])
def test_an_update_of_a_row_that_a_renewal_lists_again_holds_in_both_terms(world, cited):
    tickets = {"registration": world.register(row(end="2027-12-31"), dynamic=True)}
    tickets["renewal"] = renew(world)
    world.send(tickets[cited], row(limitation=200, end="2027-12-31"), **WHY)
    assert stretches(world, "2026-03-02", "2027-12-31") == [("2026-03-02", [300]), ("2026-03-09", [200])]
    updates.bring_forward(world.reviewer, ValueUpdate.objects.get(), D("2026-03-04"), "Urgent")
    assert stretches(world, "2026-03-02", "2027-12-31") == [("2026-03-02", [300]), ("2026-03-04", [200])]
    updates.cancel(world.coordinator, ValueUpdate.objects.get())
    assert stretches(world, "2026-03-02", "2027-12-31") == [("2026-03-02", [300])]


def test_a_hundredfold_update_warns_both_sides_and_can_be_cancelled(world):
    world.add(unit("BIG", pmax=Decimal(120)))
    ticket = world.register(*monthly_energy(19_000, "BIG"), dynamic=True)
    batch = world.send(ticket, monthly_energy(1_900_000, "BIG")[3], **WHY)
    assert sorted(spots(batch.findings)) == [("large-change", "H3"), ("never-binds", "H3")]
    for user in (world.coordinator, world.reviewer):
        assert f"Check batch {batch.pk}: 1 value changes tenfold or more" in world.notices(user)
    page = browser(world.coordinator).get(batch.get_absolute_url()).text
    assert "Nothing more is needed" not in page
    assert "See or cancel the updates" in page

    client = api(world.coordinator)
    (update,) = client.get("/api/v1/updates/", {"batch": batch.pk}).json()["results"]
    assert update["large_change"] is True
    route = f"/api/v1/updates/{update['id']}/cancel/"
    assert api(world.other).post(route).status_code == 404
    assert client.post(route).json()["state"] == "cancelled"
    assert faults(client.post(route)) == (409, [("not-waiting", None)])
    assert world.in_force("2026-04-15", "BIG") == [19_000]


@pytest.mark.parametrize(("value", "warned"), [(500, True), (501, False), (36_000, False)])
def test_a_change_is_large_from_tenfold_on_in_either_direction(world, value, warned):
    ticket = world.register(*monthly_energy(), dynamic=True)
    findings = spots(world.send(ticket, monthly_energy(value)[3], **WHY).findings)
    assert findings == ([("large-change", "H3")] if warned else [])


def test_cancelling_the_second_of_two_updates_brings_the_first_back(world):
    ticket = world.register(dynamic=True)
    world.send(ticket, row(limitation=250), **WHY)
    world.send(ticket, row(limitation=200), **WHY)
    updates.cancel(world.coordinator, ValueUpdate.objects.first())
    assert stretches(world, "2026-03-02", "2026-04-01") == [("2026-03-02", [300]), ("2026-03-09", [250])]


@pytest.mark.parametrize(
    ("name", "is_another"),
    [
        ("CIDI #0002890 Air Permit (dynamic), pp. 11-12 and 14", False),
        ("CIDI ticket 2890 permit, section B.4(a)", False),
        ("CIDI ticket 2890", False),
        ("CIDI ticket 2890 air permit, revision 2", True),
        ("CIDI ticket 2890 water license, page 10", True),
    ],
)
def test_a_name_with_new_words_is_another_document(name, is_another):
    assert names_another_document(name, "CIDI ticket 2890 air permit, page 10") is is_another


def test_a_batch_that_names_another_document_is_offered_a_ticket(world):
    ticket = world.register(dynamic=True)
    batch = world.send(ticket, row(limitation=250, doc_name=f"CIDI ticket {ticket.number} decree"), **WHY)
    assert spots(batch.findings) == [("not-registered", "K3")]
    assert api(world.coordinator).post("/api/v1/tickets/from-batch/", {"batch": batch.pk}).status_code == 201


def test_a_new_sc_learns_nothing_of_the_old_document_name(world):
    ticket = world.register(row(doc_name="secret permit"), dynamic=True)
    assign(world.administrator, world.resource(), world.other_sc, D("2026-03-03"))
    world.go_to("2026-03-03")
    batch = world.send(ticket, row(limitation=250, sc_id="SC_B"), by=world.other, **WHY)
    assert (batch.status, batch.findings) == ("applied", [])


@pytest.mark.parametrize(
    ("name", "dynamic"),
    [
        ("permit, FIXED", False),
        ("order (dynamic)", True),
        ("fixed-bed permit", None),
        ("fixed or dynamic", None),
    ],
)
def test_doc_name_says_fixed_or_dynamic(name, dynamic):
    assert says_dynamic(name) is dynamic
