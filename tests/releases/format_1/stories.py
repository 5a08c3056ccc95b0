"""What happens in the made-up portal of format 1, which commit 6b4746b stored.

This runs only against that commit: `tests/releases/store.py` says how. No test imports it.
"""

from datetime import date, datetime, time, timedelta
from decimal import Decimal
from unittest import mock

from django.core.files.base import ContentFile

from masterfile.models import Acc, PlanRow, Resource, UsePlan
from masterfile.rules.ulpdt import book_of
from masterfile.services import accs, use_plans
from masterfile.services.batches import submit_batch
from masterfile.services.resources import assign
from registrations.demo.stage import Stage, made_up_document, yearly
from registrations.kinds import KINDS
from registrations.rules.ruling import Verdict
from registrations.services import affidavits, approvals, details, drafts, renewals, review, starts
from tests.releases.format_1.fleet import add_everyone
from ulr_portal.accounts.models import SC
from ulr_portal.accounts.services import create_token
from ulr_portal.jobs import daily, queue
from ulr_portal.sheets.answers import typed_book
from ulr_portal.sheets.writing import write_csv
from ulr_portal.trade_dates import DAY, PACIFIC, month_end, today
from usage.rules.layouts import BALANCES, HOURLY
from usage.services import cards, costs, uploads

FOUNDED_AT = datetime(2025, 6, 10, 9, tzinfo=PACIFIC)
STORED_AT = datetime(2026, 12, 10, 17, tzinfo=PACIFIC)
QUEUED_LIMIT = {"res_id": "QUEUED", "limitation": 275}
JANUARY = date(2026, 1, 1)
JULY = date(2026, 7, 1)


def register_what_will_lapse(stage):
    start = date(2025, 7, 1)
    stage.approve(stage.draft("Left to lapse", [yearly("LAPSED", "START", 210, start)]), effective=start)


def register_2026(stage):
    for res_id, value in (
        ("TWO_TICKETS", 310),
        ("TWO_TICKETS_RENEWED", 315),
        ("RENEWED", 330),
        ("RENEWING", 340),
        ("MOVED", 350),
    ):
        ticket = stage.draft(f"Starts of {res_id}", [yearly(res_id, "START", value, JANUARY)])
        stage.approve(ticket, effective=JANUARY)

    rows = [yearly("PLAIN", "START", 300, JANUARY), yearly("REJECTED", "START", 100, JANUARY)]
    verdicts = {"REJECTED": Verdict(False, "The permit does not name this unit.")}
    stage.approve(stage.draft("One approved, one rejected", rows), effective=JANUARY, verdicts=verdicts)

    rows = [yearly("DROPPED", "START", 360, JANUARY), yearly("DROPPED", "RUNHOURS", 2400, JANUARY)]
    stage.approve(stage.draft("Two limits", rows), effective=JANUARY)

    rows = [yearly("THEIRS", "START", 250, JANUARY)]
    stage.approve(stage.draft("Another company's", rows, by="other-coordinator"), effective=JANUARY)


def register_long_rows(stage):
    two_years = ("TWO_YEAR_ROW", "", "START", "ANNUALLY", JANUARY, date(2027, 12, 31), 320)
    stage.approve(stage.draft("A row for two years", [two_years]), effective=JANUARY)

    ten_years = ("TEN_YEARS", "", "START", "ANNUALLY", JANUARY, date(2035, 12, 31), 370)
    ticket = stage.draft("A row for ten years", [ten_years], statements={"covers_next_year": True})
    stage.approve(ticket, effective=JANUARY, to_plan_end=True)


def register_dynamic_values(stage):
    months = [date(2026, month, 1) for month in range(1, 13)]
    rows = [("HYDRO", "", "ENERGY", "MONTHLY", first, month_end(first), 5000) for first in months]
    ticket = stage.draft(
        "Reservoir energy",
        rows,
        documents=("design", "dispatchability"),
        dynamic=True,
        basis="storage",
        translation="Usable acre-feet in the month × 0.42 MWh per acre-foot.",  # noqa: RUF001
    )
    stage.approve(ticket, effective=JANUARY)


def register_the_msg(stage):
    rows = [yearly("MSG", "START", 450, JANUARY), yearly("MSG", "START", 90, JANUARY, "2X1")]
    ticket = stage.draft("Turbine starts", rows)
    counts_turbines = {limitation.pk: (True, True) for limitation in ticket.limitations.all()}
    starts.answer(stage.coordinator, ticket, "MSG", counts_turbines, {"1X1": 1, "2X1": 2})
    stage.approve(ticket, effective=JANUARY)


def upload(stage, name, layout, rows):
    content = write_csv([layout.header_rows[1], *rows])
    uploads.submit(stage.coordinator, [ContentFile(content, f"{name} (made up).csv")])


def report_use(stage):
    """In the first week of January, both plants run each evening."""
    rows = []
    for offset in range(7 * 24):
        hour = datetime.combine(JANUARY, time(0), PACIFIC) + timedelta(hours=offset)
        start = hour.isoformat(" ")
        if hour.hour in (17, 18):
            rows += [["PLAIN", start, "46.5", ""], ["MSG", start, 80, "1X1"]]
        elif hour.hour in (19, 20):
            rows += [["PLAIN", start, "46.5", ""], ["MSG", start, 170, "2X1"]]
        else:
            rows += [["PLAIN", start, 0, ""], ["MSG", start, 0, ""]]
    upload(stage, "Hours", HOURLY, rows)
    balances = [["TWO_TICKETS", "01/2026", 22, 150, 6000], ["TWO_TICKETS", "02/2026", 18, 120, 4800]]
    upload(stage, "Balances", BALANCES, balances)


def update_value(stage, month, value):
    row = PlanRow.objects.get(resource__res_id="HYDRO", start=month)
    update = row.limit._replace(limitation=Decimal(value))
    comment = f"CIDI ticket {row.ticket_number}"
    submit_batch(stage.coordinator, book_of([update.cells()]), comment=comment, justification="Low inflow.")


def update_april(stage):
    update_value(stage, date(2026, 4, 1), 4200)


def update_december(stage):
    update_value(stage, date(2026, 12, 1), 3100)


def send_a_batch_that_is_refused(stage):
    row = PlanRow.objects.get(resource__res_id="PLAIN")
    raised = row.limit._replace(limitation=Decimal(999))
    submit_batch(stage.coordinator, book_of([raised.cells()]), comment=f"CIDI ticket {row.ticket_number}")


def drop_a_limit(stage):
    rows = [yearly("DROPPED", "START", 200, JANUARY)]
    ticket = stage.draft("No more run-hours", rows, statements={"kind": "reregistration"})
    stage.approve(ticket, effective=date(2026, 5, 1))


def add_second_tickets(stage):
    for res_id in ("TWO_TICKETS", "TWO_TICKETS_RENEWED", "TWO_YEAR_ROW"):
        ticket = stage.draft(f"Run-hours of {res_id}", [yearly(res_id, "RUNHOURS", 2000, JULY)])
        stage.approve(ticket, effective=JULY)


def related_draft(stage, kind, title, answers, rows=()):
    ticket = drafts.open_ticket(stage.coordinator, title=title, kind=kind)
    details.answer(stage.coordinator, ticket, answers)
    if rows:
        details.set_table(stage.coordinator, ticket, typed_book(KINDS[kind].table, rows))
    for document in KINDS[kind].documents[:-1]:
        drafts.attach(stage.coordinator, ticket, made_up_document(document.label), document)
    return ticket


def register_an_acc(stage):
    answers = {
        "acc_id": "POI_1",
        "poi": "Made-up 230 kV bus",
        "balancing_area": "CISO",
        "members": "SOLAR, BATTERY",
        "max_mw": "80",
        "min_mw": "-50",
        "first_day": "2026-09-01",
    }
    stage.approve(related_draft(stage, "acc", "Solar with a battery", answers))


def register_a_nyiso_class(stage):
    answers = {
        "ptid": "900001",
        "limited": "CLR",
        "obligation_mw": "52",
        "condition": "Air temperature (°F)",
        "measures": "Peak firing, for up to six hours.",
        "temperature_alone": "N",
        "contact": "Made-up operations desk, desk@example.org",
    }
    curve = [[20, 58, 62], [59, 55, 60], [90, 48, 52.5], [110, 42, 46]]
    stage.approve(related_draft(stage, "nyiso_class", "A CLR class", answers, curve))


def move_a_resource(stage):
    resource = Resource.objects.get(res_id="MOVED")
    assign(stage.users["administrator"], resource, SC.objects.get(pk="SC_B"), date(2026, 9, 1))


def register_a_use_plan(stage):
    stage.approve(related_draft(stage, "use_plan", "2027 use plan", {"res_id": "HYDRO", "year": "2027"}))
    use_plans.update_month(stage.coordinator, UsePlan.objects.get(), 3, "A dry winter.", mwh="4000")


def signed_renewal(stage, res_id):
    ticket = renewals.open_renewal(stage.coordinator, [res_id])
    queue.drain()
    affidavits.sign(stage.coordinator, ticket, "The plant manager (made up)", "Plant manager")
    return ticket


def renew_ahead(stage):
    for res_id in ("RENEWED", "TWO_TICKETS_RENEWED"):
        stage.approve(signed_renewal(stage, res_id))


def file_what_markets_see(stage):
    start = datetime(2026, 11, 15, tzinfo=PACIFIC)
    end = datetime(2027, 1, 1, tzinfo=PACIFIC)
    cards.file_card(stage.coordinator, "PLAIN", "ANNUAL_USE_LIMIT_REACHED", start, end, Decimal(50))
    costs.record_adder(
        stage.reviewer, "HYDRO", "ENERGY", Decimal("12.50"), start.date(), end.date() - DAY, "Made up."
    )
    accs.override(stage.reviewer, Acc.objects.get(), start, start + 2 * DAY, "Made-up work.", Decimal(60))
    unit_costs = {"start_cost": Decimal(1500), "min_load_cost": Decimal(900), "energy_cost": Decimal(48)}
    costs.set_costs(stage.coordinator, "PLAIN", [unit_costs])


def leave_a_renewal_in_review(stage):
    ticket = stage.review(signed_renewal(stage, "RENEWING"))
    review.comment(stage.reviewer, ticket, "Only the ISO sees this.", iso_only=True)
    review.comment(stage.coordinator, ticket, "The permit is unchanged.")


def leave_a_batch_queued(stage):
    rows = [yearly(QUEUED_LIMIT["res_id"], "START", QUEUED_LIMIT["limitation"], date(2026, 12, 1))]
    ticket = stage.draft("Loaded by the SC", rows, statements={"auto_load": False})
    stage.approve(ticket, effective=today(), early_reason="The permit is in force already.")
    cells = [row.limit.cells() for row in approvals.approved_rows(ticket)]
    # The server stops before a worker takes the job.
    with mock.patch.object(queue, "run"):
        return submit_batch(stage.coordinator, book_of(cells), comment=f"CIDI ticket {ticket.number}")


STORIES = {
    date(2025, 6, 10): [register_what_will_lapse],
    date(2025, 12, 10): [register_2026, register_long_rows, register_dynamic_values, register_the_msg],
    date(2026, 3, 10): [report_use, update_april, send_a_batch_that_is_refused],
    date(2026, 4, 15): [drop_a_limit],
    date(2026, 6, 10): [add_second_tickets],
    date(2026, 8, 10): [register_an_acc, register_a_nyiso_class, move_a_resource],
    date(2026, 10, 15): [register_a_use_plan, renew_ahead],
    date(2026, 11, 10): [file_what_markets_see],
    date(2026, 12, 7): [leave_a_renewal_in_review],
    date(2026, 12, 8): [update_december],
}


def play(clock):
    """Live through every day, with its daily work. Returns the users' API tokens and the queued batch's ID."""
    stage = Stage(add_everyone(), STORED_AT.date())
    day = FOUNDED_AT.date()
    while day <= STORED_AT.date():
        clock.move_to(datetime.combine(day, time(12), PACIFIC).timestamp())
        assert daily.run_daily_work() == []
        queue.drain()
        for story in STORIES.get(day, []):
            story(stage)
            queue.drain()
        day += DAY
    tokens = {name: create_token(user, "Made up")[1] for name, user in stage.users.items()}
    return tokens, leave_a_batch_queued(stage).pk
