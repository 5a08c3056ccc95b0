from decimal import Decimal

from django.core.files.uploadedfile import SimpleUploadedFile

from masterfile.models import Resource
from masterfile.services.imports import import_resources
from tests.needs import real_data
from tests.world import D, api, browser, faults, row, spots

HEADER = b"RESOURCE_ID,PARENT_RESOURCE_ID,NET_DEPENDABLE_CAPACITY,ENERGY_SOURCE\n"


def test_the_real_capability_list_loads_and_a_turbine_gets_its_limit(world):
    data = real_data("generating-capability-list-2019.csv").read_bytes()
    first, second = import_resources(None, data, "sc_a"), import_resources(None, data, "SC_A")
    assert (first.added, first.child_units, first.findings) == (938, 337, [])
    assert (second.added, second.changed, second.unchanged) == (0, 0, 938)
    profile = world.resource("LARKSP_6_UNIT 2").profile_on(D("2026-03-02"))
    assert (profile.fuel, profile.pmin, profile.longest_startup) == ("GAS", None, None)
    world.register(row("larksp_6_unit 2"))
    assert world.in_force("2026-03-02", "LARKSP_6_UNIT 2") == [300]
    assert api(world.coordinator).get("/api/v1/resources/LARKSP_6_UNIT%202/").json()["use_limit"] == "Y"


def test_an_import_supersedes_from_today_and_moves_no_resource(world):
    result = import_resources(
        None, HEADER + b"PEAKER,PEAKER,48,SUN\nTHEIRS,,50,GAS\nKID,PEAKER,1,GAS\n", "SC_A"
    )
    assert (result.changed, result.unchanged, result.child_units, result.with_other_sc) == (1, 1, 1, 1)
    old, new = (world.resource().profile_on(D(day)) for day in ("2026-03-01", "2026-03-02"))
    assert (old.pmax, new.pmax, new.fuel, new.pmin) == (50, 48, "SOLAR", 20)
    assert world.resource("THEIRS").sc_on(D("2026-03-02")) == "SC_B"


def test_a_faulty_list_imports_nothing(world):
    data = HEADER + b"NEW_1,,5,GAS\nNEW_2,,big,GAS\n"
    assert spots(import_resources(None, data, "SC_C").findings) == [("bad-number", "C3")]
    body = {"file": SimpleUploadedFile("list.csv", data), "sc_id": "SC_C"}
    assert faults(api(world.administrator).post("/api/v1/resources/", body, "multipart")) == (
        400,
        [("bad-number", "file")],
    )
    assert not Resource.objects.filter(res_id="NEW_1").exists()


def test_the_admin_adds_a_resource_and_edits_it_from_a_date(world):
    client = browser(world.administrator)
    form = {
        "res_id": "new unit",
        "sc": "SC_A",
        "kind": "generator",
        "pmax": "10.5",
        "effective": "03/02/2026",
    }
    assert client.post("/admin/masterfile/resource/add/", form).status_code == 302
    resource = world.resource("NEW UNIT")
    page = f"/admin/masterfile/resource/{resource.pk}/change/"
    assert 'value="10.5"' in client.get(page).text
    assert (
        client.post(page, form | {"pmax": "12", "sc": "SC_B", "effective": "04/01/2026"}).status_code == 302
    )
    days = D("2026-03-31"), D("2026-04-01")
    assert [(resource.profile_on(d).pmax, resource.sc_on(d)) for d in days] == [
        (Decimal("10.5"), "SC_A"),
        (12, "SC_B"),
    ]


def test_a_total_below_the_list_is_no_resource(world):
    result = import_resources(None, HEADER + b"NEW_1,,48,WATER\nTotal,,48,\n", "SC_A")
    assert (result.added, spots(result.findings)) == (1, [("note-row", "A3")])
