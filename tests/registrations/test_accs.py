from decimal import Decimal

import pytest
from django.core.files.base import ContentFile

from masterfile.models import Acc
from masterfile.rules.co_location import BARRING_FLAGS, check_schedule
from masterfile.services.batches import submit_batch
from masterfile.services.resources import assign
from registrations.kinds import kind_of
from registrations.models import Confirmation
from registrations.services import confirmations, details, workflow
from tests.portal.test_routes import text_of
from tests.registrations.acc_site import FIT, change, confirm, draft, missing, with_members
from tests.world import D, api, at_once, browser, faults, problems, row, spots, unit
from ulr_portal.jobs import queue
from ulr_portal.sheets.writing import write_csv
from usage.models import PriceSeries
from usage.services import calculations, costs, uploads


@pytest.fixture
def site(world):
    return with_members(world)


@pytest.mark.parametrize(
    ("bad", "good", "words"),
    [
        ({"max_mw": "0"}, {"max_mw": "1"}, "maximum above zero"),
        ({"min_mw": "1"}, {"min_mw": "0"}, "minimum of zero or less"),
        ({"min_mw": ""}, {"min_mw": "0"}, 'Answer "Minimum (MW)"'),
        ({"first_day": "2026-03-01"}, {"first_day": "2026-03-02"}, "starts in the past"),
        ({"last_day": "2026-03-01"}, {"last_day": "2026-03-02"}, "ends before it starts"),
        ({"members": "WIND, wind"}, {"members": "wind, sun"}, "at least two resources"),
        ({"balancing_area": "PACW"}, {"balancing_area": "ciso"}, "SUN is in the balancing area CISO"),
        ({"pnode": ""}, {"pnode": "mesa_n1"}, 'Answer "Pricing node (pnode)"'),
        ({"pnode": "N2"}, {"pnode": "MESA_N1"}, "SUN delivers at the pnode MESA_N1, and the ACC is at N2"),
        ({"replaces": "ACC_0"}, {"replaces": ""}, "no resource in a running ACC"),
    ],
)
def test_the_terms(site, bad, good, words):
    ticket = draft(site, **bad)
    assert words in missing(ticket)
    details.answer(site.coordinator, ticket, good)
    assert missing(ticket) == ""


@pytest.mark.parametrize(
    "fields", [*({flag: True} for flag in BARRING_FLAGS), {"kind": "msg"}, {"kind": "pdr"}], ids=str
)
def test_a_barred_member_even_from_a_later_day(site, fields):
    change(site, "SUN", "2026-06-01", **fields)
    assert missing(draft(site, last_day="2026-05-31")) == ""
    assert "SUN cannot be co-located" in missing(draft(site))


def test_an_id_is_unique_and_a_resource_is_in_one_acc_at_a_time(site):
    site.approve(draft(site, last_day="2026-12-31"))
    again = {"acc_id": "ACC_2", "members": "SUN, SPARE"}
    assert "ACC_1 is taken" in missing(draft(site, first_day="2027-01-01"))
    assert "SUN is in ACC_1" in missing(draft(site, **again, first_day="2026-12-31"))
    site.approve(draft(site, **again, first_day="2027-01-01"))
    assert list(Acc.objects.values_list("poi", flat=True)) == ["Mesa 230"] * 2


def test_two_approvals_cannot_both_take_a_resource(threaded_world):
    world = threaded_world
    world.add(*(unit(name, **FIT) for name in ("WIND", "SUN")))
    tickets = [world.review(draft(world, acc_id=name)) for name in ("A", "B")]
    results = at_once(*(lambda t=t: workflow.act(world.reviewer, t, "approve") for t in tickets))
    assert (sorted(getattr(result, "code", "") for result in results), Acc.objects.count()) == (
        ["", "acc-in-another"],
        1,
    )


def test_an_opportunity_cost_and_co_location_bar_each_other(site):
    site.register(row("SUN"))
    adder = (site.reviewer, "SUN", "START", Decimal(5), D("2026-04-01"), D("2026-04-30"), "Agreed")
    costs.record_adder(*adder)
    ticket = draft(site)
    assert "SUN has an opportunity cost" in missing(ticket)
    costs.withdraw_adders(site.reviewer, site.resource("SUN"))
    site.approve(ticket)
    prices = [["Interval Start", "LMP"], ["2026-01-01 00:00", 1]]
    uploads.submit(site.coordinator, [ContentFile(write_csv(prices), "a.csv")])
    queue.drain()
    costs.set_costs(site.coordinator, "SUN", [{"start_cost": 1, "min_load_cost": 1, "energy_cost": 1}])
    refusal = [("acc-opportunity-cost", "res_id")]
    assert problems(calculations.calculate, site.coordinator, "SUN", PriceSeries.objects.get().pk) == refusal
    assert problems(costs.record_adder, *adder) == refusal


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({"RES_ID": "SUN", "AS_CERT": "Y"}, [("acc-barred", "A2")]),
        ({"RES_ID": "SPARE", "AS_CERT": "Y"}, []),
        ({"RES_ID": "SPARE", "VER_NGR_FF": "Y"}, [("hybrid-flag", "B2")]),
        ({"RES_ID": "SPARE", "VER_NGR_FF": "N", "NGR_FF": "Y"}, [("bad-choice", "B2")]),
        (
            {"RES_ID": "SPARE", "VER_NGR_FF": "Q", "NGR_FF": "Y", "FORECAST_SELECTION_FF": "SC"},
            [("hybrid-flag", "B2")],
        ),
        ({"RES_ID": "SPARE", "VER_NGR_FF": "Q", "NGR_FF": "Y", "FORECAST_SELECTION_FF": "ISO"}, []),
        ({"RES_ID": "SPARE", "VER_NGR_FF": "Y", "NGR_FF": "Y", "FORECAST_SELECTION_FF": "SC"}, []),
        ({"RES_ID": "SPARE", "VER_NGR_FF": "Y", "NGR_FF": "Y", "FORECAST_SELECTION_FF": "ISO"}, []),
        ({"RES_ID": "SPARE", "VER_NGR_FF": "Y", "NGR_FF": "Y"}, [("hybrid-flag", "B2")]),
        (
            {"RES_ID": "SPARE", "VER_NGR_FF": "Y", "NGR_FF": "Y", "FORECAST_SELECTION_FF": ""},
            [("hybrid-flag", "B2")],
        ),
    ],
)
def test_a_grdt_keeps_members_and_hybrids_fit(site, cells, expected):
    site.approve(draft(site))
    batch = submit_batch(
        site.coordinator, ContentFile(write_csv([list(cells), list(cells.values())]), "a.csv")
    )
    queue.drain()
    batch.refresh_from_db()
    assert spots(batch.findings) == expected
    assert problems(change, site, "SUN", pseudo_tie=True) == [("acc-barred", None)]


def test_each_sc_confirms_its_own_and_new_terms_ask_again(site):
    ticket = draft(site, members="WIND, BATTERY")
    assert "The SC of BATTERY has not confirmed" in missing(ticket)
    url = f"/api/v1/acc-requests/{Confirmation.objects.get().pk}/reply/"
    assert [
        api(user).post(url, {"confirmed": True}).status_code for user in (site.coordinator, site.other)
    ] == [404, 200]
    assert missing(ticket) == ""
    details.answer(site.coordinator, ticket, {"max_mw": "40"})
    assert api(site.other).post(url, {"confirmed": True}).status_code == 404
    confirm(site)
    site.review(ticket)
    confirmations.reply(site.other, Confirmation.objects.get(), False)
    assert problems(workflow.act, site.reviewer, ticket, "approve") == [("acc-unconfirmed", None)]


def test_one_sc_learns_nothing_of_another_members_data(site):
    change(site, "BATTERY", as_certified=True, pmin=Decimal(777))
    real, unreal = draft(site, members="WIND, BATTERY"), draft(site, members="WIND, NOWHERE")
    assert missing(real) == missing(unreal).replace("NOWHERE", "BATTERY")
    assert problems(confirm, site) == [("acc-barred", None)]
    change(site, "BATTERY", as_certified=False)
    confirm(site)
    sc, rest = browser(site.coordinator), api(site.coordinator)
    seen = [sc.get(real.get_absolute_url())]
    site.approve(real)
    acc = Acc.objects.get()
    seen += [
        sc.get(path)
        for path in (acc.get_absolute_url(), f"{real.get_absolute_url()}case/", "/related/?feed=xlsx")
    ]
    seen += [rest.get(f"/api/v1/{path}") for path in (f"accs/{acc.pk}/", "market-feed/", "acc-requests/")]
    texts = list(map(text_of, seen))
    assert [
        text
        for text in texts
        if "777 MW" in text or '"777"' in text or ">777<" in text or "Secret name" in text
    ] == []
    assert "PMin adds up to more than 50 MW" in texts[0] and "BATTERY" in texts[-2]
    assert [
        rest.get(f"/api/v1/resources/BATTERY/{part}").status_code
        for part in ("", "treatment/", "flexibility/")
    ] == [404] * 3
    assert api(site.other).get(f"/api/v1/tickets/{real.number}/").status_code == 404
    assert "777 MW" in browser(site.reviewer).get(acc.get_absolute_url()).text


@pytest.mark.parametrize(
    ("field", "maximum", "warned"), [("pmin", "40", "PMin"), ("pmin", "42", None), ("nqc", "41", "NQC")]
)
def test_brq_170_b_sums_above_the_maximum(site, field, maximum, warned):
    for name, mw in (("WIND", 20), ("SUN", 15), ("SPARE", 7)):
        change(site, name, **{field: Decimal(mw)})
    site.approve(draft(site, members="WIND, SUN, SPARE", max_mw=maximum))
    warnings = api(site.coordinator).get(f"/api/v1/accs/{Acc.objects.get().pk}/").json()["warnings"]
    assert [w["message"] for w in warnings] == [
        f"The members' {warned} adds up to 42 MW, more than {maximum} MW."
    ] * bool(warned)


@pytest.mark.parametrize(
    ("schedules", "net", "allowed"),
    [
        ((30, 25, -10), 45, (30, 25, -10)),
        ((50, 30, -10), 70, (37.5, 22.5, -10)),
        ((5, -20, -10), -25, (5, -10, -5)),
    ],
)
def test_brq_104_nets_and_cuts_pro_rata(schedules, net, allowed):
    found = check_schedule(dict(zip("abc", map(Decimal, schedules), strict=True)), Decimal(-10), Decimal(50))
    assert (found.net_mw, found.passes, tuple(found.allowed.values())) == (net, schedules == allowed, allowed)


def test_an_override_only_tightens_and_reverts_by_itself(site):
    site.approve(draft(site))
    iso, url = api(site.reviewer), f"/api/v1/accs/{Acc.objects.get().pk}/"
    period = {"start": "2026-03-03T08:00", "end": "2026-03-03T10:00", "reason": "Work"}
    for limits in ({"max_mw": 51}, {"min_mw": -11}, {"max_mw": -1}, {}):
        field = next(iter(limits), "max_mw")
        assert faults(iso.post(f"{url}overrides/", period | limits)) == (400, [("acc-loosened", field)])
    twice = {"schedules": {"sun": 1, "SUN": 2}}
    assert faults(iso.post(f"{url}schedule-check/", twice)) == (400, [("duplicate-row", "schedules")])
    made = iso.post(f"{url}overrides/", period | {"max_mw": 30}).json()

    def allowed():
        checks = (
            iso.post(f"{url}schedule-check/", {"schedules": {"sun": 45}, "at": f"2026-03-03T{at}"})
            for at in ("07:59", "08:00", "10:00")
        )
        return [check.json()["allowed"]["SUN"] for check in checks]

    assert allowed() == ["45", "30", "45"]
    feeds = (iso.get(f"/api/v1/market-feed/?trade_date=2026-03-0{day}").json() for day in (3, 4))
    assert [[one["max_mw"] for one in feed["acc_overrides"]] for feed in feeds] == [["30"], []]
    iso.delete(f"{url}overrides/{made['id']}/")
    assert allowed() == ["45"] * 3


def test_retiring_a_member_replaces_the_acc_or_ends_it(site):
    site.approve(draft(site, members="WIND, SUN, SPARE"))
    site.approve(draft(site, acc_id="ACC_2", replaces="ACC_1", first_day="2026-06-01"))
    retiring = {"acc_id": "ACC_2", "last_day": "2026-09-30"}
    assert "a resource of SC_A in it" in missing(draft(site, "acc_retirement", res_id="SPARE", **retiring))
    site.approve(draft(site, "acc_retirement", res_id="SUN", **retiring))
    assert [(acc.acc_id, str(acc.last_day)) for acc in Acc.objects.all()] == [
        ("ACC_1", "2026-05-31"),
        ("ACC_2", "2026-09-30"),
    ]


def test_a_member_cannot_retire_while_a_later_acc_holds_it(site):
    site.approve(draft(site))
    site.approve(draft(site, acc_id="ACC_2", replaces="ACC_1", first_day="2026-06-01"))
    early = draft(site, "acc_retirement", res_id="SUN", acc_id="ACC_1", last_day="2026-03-31")
    assert "SUN is also in ACC_2 from 06/01/2026" in missing(early)
    site.approve(draft(site, "acc_retirement", res_id="SUN", acc_id="ACC_2", last_day="2026-03-31"))
    assert missing(early) == ""
    assert "Never took effect" in browser(site.coordinator).get(Acc.objects.last().get_absolute_url()).text


def test_leaving_out_another_scs_member_needs_the_reviewers_reason(site):
    first = draft(site, members="WIND, BATTERY")
    confirm(site)
    site.approve(first)
    second = site.review(draft(site, acc_id="ACC_2", replaces="ACC_1", first_day="2026-06-01"))
    assert "ends ACC_1, and leaves out BATTERY" in kind_of(second).subjects(second)[0].summary
    assert problems(workflow.act, site.reviewer, second, "approve") == [("required", "overrule_reason")]


def test_the_sc_that_takes_a_member_over_is_asked(site):
    ticket = site.review(draft(site, first_day="2026-06-01"))
    assign(site.administrator, site.resource("SUN"), site.other_sc, D("2026-05-01"))
    assert problems(workflow.act, site.reviewer, ticket, "approve") == [("acc-unconfirmed", None)]
    site.go_to("2026-03-02")
    (request,) = api(site.other).get("/api/v1/acc-requests/").json()["results"]
    assert (request["own"], request["terms"]["last_day"]) == (["SUN"], None)
    confirm(site)
    workflow.act(site.reviewer, ticket, "approve")
    assert Acc.objects.get().state == "Upcoming"
