"""Use plans, co-located resources and NYISO classes."""

from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from typing import Any

from masterfile.models import Acc, Resource, UsePlan
from masterfile.services import accs, use_plans
from masterfile.services.resources import add_resources, revise, setting
from registrations.demo.fleet import SC_ID
from registrations.demo.stage import Stage, made_up_document, yearly
from registrations.kinds import KINDS
from registrations.models import Ticket
from registrations.rules.case import DocumentKind
from registrations.services import details, drafts
from ulr_portal.accounts.models import SC
from ulr_portal.sheets.answers import typed_book
from ulr_portal.trade_dates import DAY, now, today

AGREEMENTS = (DocumentKind.INTERCONNECTION, DocumentKind.GENERATOR_AGREEMENT)
CONTACT = "Made-up operations desk, 1 Example Road, 555-0100, desk@example.org"


def _draft(
    stage: Stage,
    kind: str,
    title: str,
    rows: Any = (),
    by: Any = "coordinator",
    documents: Any = None,
    **answers: object,
) -> Ticket:
    """By default it attaches every kind of document that the ticket offers, except "Other"."""
    actor = stage.users[by]
    ticket = drafts.open_ticket(actor, title=title, kind=kind)
    details.answer(actor, ticket, {name: str(value) for name, value in answers.items()})
    if layout := rows and KINDS[kind].table:
        details.set_table(actor, ticket, typed_book(layout, rows))
    for document in documents or KINDS[kind].documents[:-1]:
        drafts.attach(actor, ticket, made_up_document(document.label), document)
    return ticket


def use_plans_and_flexibility(stage: Stage) -> None:
    year = stage.today.year + 1
    stage.approve(
        _draft(stage, "use_plan", f"{year} use plan, Mesa Lake", res_id="MESA_LAKE_HYDRO", year=year)
    )
    use_plans.update_month(
        stage.coordinator, UsePlan.objects.get(), 3, "A dry winter is forecast.", mwh="22000"
    )
    proposed = _draft(stage, "use_plan", f"{year} use plan, Peaker 2", res_id="MESA_PEAKER_2", year=year)
    stage.review(proposed, "ask", "Please keep more hours for August and September.")
    stage.draft("Start limit, Peaker 10", [yearly("MESA_PEAKER_10", "START", 340, stage.month(1))])


def _deliver_at(pnode: str, *res_ids: str) -> None:
    keys = Resource.objects.filter(res_id__in=res_ids).values_list("pk", flat=True)
    revise(None, dict.fromkeys(keys, setting({"pnode": pnode})), today(), "the demo data")


def _add_like(model: str, res_id: str, name: str, **differences: Any) -> None:
    """Add a resource that is like one of the fleet."""
    profile = Resource.objects.get(res_id=model).profile_on(today())
    made = replace(profile, res_id=res_id, name=f"{name} (made up)", **differences)
    add_resources(None, [made], SC.objects.get(pk=SC_ID), "the demo data")


def co_location(stage: Stage) -> None:
    _solar_with_battery(stage)
    _wind_with_another_scs_battery(stage)
    _lost_eligibility(stage)


def _solar_with_battery(stage: Stage) -> None:
    with stage.on(20):
        _deliver_at("MADEUP_MESA_N1", "MESA_SOLAR_1", "MESA_BATTERY_1")
        ticket = _draft(
            stage,
            "acc",
            "Solar with battery",
            documents=(*AGREEMENTS, DocumentKind.LOAD_AGREEMENT, DocumentKind.RUNBACK),
            acc_id="MESA_POI_1",
            poi="Made-up Mesa 230 kV",
            pnode="MADEUP_MESA_N1",
            balancing_area="CISO",
            max_mw=80,
            min_mw=-50,
            first_day=stage.today - 10 * DAY,
            members="MESA_SOLAR_1, MESA_BATTERY_1",
        )
        stage.approve(ticket)
    acc = Acc.objects.get(acc_id="MESA_POI_1")
    start = now().replace(minute=15, second=0, microsecond=0) + timedelta(hours=1)
    accs.override(stage.reviewer, acc, start, start + 2 * DAY, "Made up: transformer work.", Decimal(60))


def _wind_with_another_scs_battery(stage: Stage) -> None:
    """It waits for the confirmation, and will then need a runback scheme."""
    _deliver_at("MADEUP_RIDGE_N1", "COVE_WIND_1", "RIDGE_BATTERY_1")
    _draft(
        stage,
        "acc",
        "Wind with a neighbor's battery",
        by="other-coordinator",
        documents=AGREEMENTS,
        acc_id="RIDGE_POI_1",
        poi="Made-up Ridge 115 kV",
        pnode="MADEUP_RIDGE_N1",
        balancing_area="CISO",
        max_mw=150,
        min_mw=-30,
        first_day=stage.month(2),
        members="COVE_WIND_1, RIDGE_BATTERY_1",
    )


def _lost_eligibility(stage: Stage) -> None:
    """Outside the ISO's own area, so it is elected by letter."""
    place = {"balancing_area": "PACW", "pnode": "MADEUP_PLAIN_N1"}
    with stage.on(60):
        _add_like("MESA_SOLAR_1", "PLAIN_SOLAR_1", "Plain Solar", **place)
        _add_like("RIDGE_BATTERY_1", "PLAIN_BATTERY_1", "Plain Battery", **place)
        ticket = _draft(
            stage,
            "acc",
            "Solar with battery, Plain",
            documents=(DocumentKind.SC_SELECTION_LETTER, DocumentKind.RUNBACK),
            acc_id="PLAIN_POI_1",
            poi="Made-up Plain 115 kV",
            pnode=place["pnode"],
            balancing_area=place["balancing_area"],
            max_mw=90,
            min_mw=-30,
            first_day=stage.today - 50 * DAY,
            members="PLAIN_SOLAR_1, PLAIN_BATTERY_1",
        )
        stage.approve(ticket)
    with stage.on(5):
        reason = "Made up: the solar plant ran above its dispatch instructions on nine days."
        accs.withdraw_eligibility(stage.reviewer, Acc.objects.get(acc_id="PLAIN_POI_1"), today(), reason)


def nyiso_classes(stage: Stage) -> None:
    with stage.on(20):
        stage.approve(_ambient_turbine(stage))
        stage.approve(_steam_unit(stage))
    stage.submit(_pond(stage))


def _ambient_turbine(stage: Stage) -> Ticket:
    return _draft(
        stage,
        "nyiso_class",
        "CLR class, East Turbine",
        [[20, 58, 62], [59, 55, 60], [90, 48, 52.5], [110, 42, 46]],
        ptid="900001",
        limited="CLR",
        obligation_mw=52,
        condition="Air temperature (°F)",
        limiting_factor="Made up: the base firing temperature.",
        measures="Made up: peak firing.",
        temperature_alone="N",
        emergency_hours=6,
        emergency_harm="Made up: peak firing wears the turbine blades.",
        contact=CONTACT,
    )


def _steam_unit(stage: Stage) -> Ticket:
    """It is not ambient-dependent, so its curves are flat."""
    _add_like("EAST_TURBINE", "EAST_STEAM", "East Steam", ptid="900003", pmax=Decimal(110))
    return _draft(
        stage,
        "nyiso_class",
        "CLR class, East Steam",
        [["", 100, 110]],
        ptid="900003",
        limited="CLR",
        obligation_mw=110,
        limiting_factor="Made up: the boiler's continuous steam flow.",
        measures="Made up: the top feedwater heater is taken out of service.",
        temperature_alone="N",
        contact=CONTACT,
    )


def _pond(stage: Stage) -> Ticket:
    return _draft(
        stage,
        "nyiso_class",
        "ELR class, East Pond",
        [["", 30, 30]],
        ptid="900002",
        limited="ELR",
        obligation_mw=30,
        energy_limit="Made up: the pond refills overnight.",
        daily_mwh=150,
        hours=5,
        contact=CONTACT,
    )
