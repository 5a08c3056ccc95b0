"""A small portal to test against, and shorthand for what its users do."""

import io
from concurrent.futures import ThreadPoolExecutor
from datetime import date, datetime
from decimal import Decimal
from threading import Barrier

import openpyxl
import pytest
from django.core.files.base import ContentFile
from django.db import connection
from django.test import Client
from rest_framework.test import APIClient

from masterfile.models import PlanRow, Resource
from masterfile.rules.resources import Config, Profile, Startup
from masterfile.rules.ulpdt import ULPDT, book_of
from masterfile.services.batches import submit_batch
from masterfile.services.resources import add_resources
from registrations.rules.ruling import Ruling
from registrations.services import drafts, plans, workflow
from ulr_portal.accounts.models import User
from ulr_portal.accounts.services import create_token, ensure_sc
from ulr_portal.business_days.models import Holiday
from ulr_portal.business_days.rules import default_holidays
from ulr_portal.jobs import daily, queue
from ulr_portal.refusals import RefusalError
from ulr_portal.trade_dates import PACIFIC, today

D = date.fromisoformat


def noon(day):
    return datetime.fromisoformat(f"{day}T12:00").replace(tzinfo=PACIFIC).timestamp()


def row(res_id="PEAKER", limitation=300, **cells):
    usual = {"use_limit_type": "START", "granularity": "ANNUALLY", "start": "2026-01-01", "end": "2026-12-31"}
    return {"sc_id": "SC_A", "res_id": res_id, "limitation": limitation} | usual | cells


def book(rows, ticket=1):
    cited = {"doc_name": f"CIDI ticket {ticket} permit"}
    return book_of([(cited | cells).get(field) for field in ULPDT.by_field] for cells in rows)


def spots(findings):
    """Each finding's code and cell."""
    found = [f if isinstance(f, dict) else f.as_dict() for f in findings]
    return [(finding["code"], finding["cell"]) for finding in found]


def faults(response):
    """An API refusal's status, with each error's code and field."""
    return response.status_code, [(error["code"], error["attr"]) for error in response.json()["errors"]]


def unit(res_id, minutes=10, **more):
    startups = () if minutes is None else (Startup(Decimal(minutes)),)
    return Profile(
        res_id, **{"fuel": "GAS", "pmin": Decimal(20), "pmax": Decimal(50), "startups": startups} | more
    )


def at_once(*calls):
    """Each call's result or refusal, from threads that start together."""
    barrier = Barrier(len(calls))

    def run(call):
        barrier.wait()
        try:
            return call()
        except RefusalError as refusal:
            return refusal
        finally:
            connection.close()

    with ThreadPoolExecutor(len(calls)) as pool:
        return list(pool.map(run, calls))


def api(user):
    client = APIClient()
    client.credentials(HTTP_AUTHORIZATION=f"Bearer {create_token(user, 'test', days=5000)[1]}")
    return client


def browser(user):
    client = Client()
    client.force_login(user, backend="allauth.account.auth_backends.AuthenticationBackend")
    return client


class World:
    def __init__(self, clock):
        self.clock = clock
        if not Holiday.objects.exists():
            Holiday.objects.bulk_create(
                Holiday(day=d, name=n) for d, n in default_holidays(range(2026, 2031)).items()
            )
        self.sc, self.other_sc = ensure_sc("SC_A"), ensure_sc("SC_B")
        self.coordinator, self.other = self.user("coordinator", self.sc), self.user("other", self.other_sc)
        self.reviewer = User.objects.create_user("reviewer", "reviewer@example.org", role="reviewer")
        self.administrator = User.objects.create_user("administrator", role="administrator")
        msg = unit("MSG", kind="msg", configs=tuple(Config(f"C{n}") for n in (1, 2, 3)))
        self.add(unit("PEAKER"), unit("PEAKER 2"), unit("STEAM", 720), msg)
        add_resources(None, [unit("THEIRS")], self.other_sc, "a test")

    def user(self, name, *scs):
        user = User.objects.create_user(name, f"{name}@example.org", company=scs[0].company)
        user.scs.set(scs)
        return user

    def add(self, *profiles):
        return add_resources(None, profiles, self.sc, "a test")

    def resource(self, res_id="PEAKER"):
        return Resource.objects.get(res_id=res_id)

    def go_to(self, day, daily_work=True):
        if str(day) != str(today()):
            self.clock.move_to(noon(day))
        if daily_work:
            assert daily.run_daily_work() == []
            queue.drain()

    def draft(self, *rows, documents=("air_permit",), auto_load=False, statements=None, **answers):
        actor, said = (
            self.coordinator,
            {"reason": "The permit caps it.", "intermittent": False} | (statements or {}),
        )
        ticket = drafts.open_ticket(actor, auto_load=auto_load, **{"title": "A limit"} | said)
        self.plan(ticket, *(rows or [row()]))
        plans.answer_limitations(actor, ticket, None, **{"dynamic": False, "basis": "air_permit"} | answers)
        for kind in documents:
            self.attach(ticket, kind)
        queue.drain()
        ticket.refresh_from_db()
        return ticket

    def attach(self, ticket, kind):
        drafts.attach(ticket.created_by, ticket, ContentFile(b"made up", f"{kind}.pdf"), kind, "page 4")

    def plan(self, ticket, *rows):
        plans.set_plan(self.coordinator, ticket, book(rows, ticket.number))
        queue.drain()
        ticket.refresh_from_db()

    def review(self, ticket):
        workflow.act(ticket.created_by, ticket, "submit")
        workflow.act(self.reviewer, ticket, "take")
        return ticket

    def approve(self, ticket, **terms):
        """From today, unless the terms say otherwise."""
        ruling = Ruling(**{"effective": today(), "early_reason": "Urgent"} | terms)
        workflow.act(self.reviewer, self.review(ticket), "approve", ruling=ruling)
        self.go_to(today())
        return ticket

    def register(self, *rows, **answers):
        return self.approve(self.draft(*rows, auto_load=True, **answers))

    def send(self, ticket, *rows, by=None, **options):
        options.setdefault("comment", f"CIDI ticket {ticket.number}")
        batch = submit_batch(by or self.coordinator, book(rows or [row()], ticket.number), **options)
        queue.drain()
        batch.refresh_from_db()
        return batch

    def in_force(self, day, res_id="PEAKER"):
        rows = PlanRow.objects.in_force(D(str(day))).filter(resource__res_id=res_id)
        return list(rows.values_list("limitation", flat=True))

    def notices(self, user=None):
        return list((user or self.coordinator).notices.order_by("id").values_list("subject", flat=True))


def workbook(sheets):
    made = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = made.create_sheet(name)
        for cells in rows:
            sheet.append(cells)
    made.save(content := io.BytesIO())
    return content.getvalue()


def problems(call, *args, **options):
    """The code and field of each problem that a service refuses with."""
    with pytest.raises(RefusalError) as refusal:
        call(*args, **options)
    return [(problem.code, problem.field) for problem in refusal.value.problems]
