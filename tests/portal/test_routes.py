"""Every route, as everyone. A route that routes.txt does not list fails the first test."""

import io
import re
import zipfile
from pathlib import Path

from django.core.management import call_command
from django.db import transaction
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse
from rest_framework.test import APIClient

from masterfile.models import (
    Acc,
    AccOverride,
    Authorisation,
    Batch,
    Concern,
    NyisoClass,
    PlanRow,
    Resource,
    UsePlan,
    ValueUpdate,
)
from registrations.models import Confirmation, Ticket
from tests.world import api, browser
from ulr_portal.accounts.models import User
from ulr_portal.accounts.services import create_token
from usage.models import Calculation, FleetRun, OpeningBalance, OutageCard, Upload
from usage.services.cems import map_unit

LINES = [line.split() for line in Path(__file__).with_name("routes.txt").read_text().splitlines()]
TABLE = [
    (name, [] if arguments == "-" else arguments.split(","), dict(method.split("=") for method in methods))
    for name, arguments, *methods in (line for line in LINES if line and line[0] != "#")
]
USERS = {"c": "coordinator", "r": "reviewer", "a": "administrator", "o": "other-coordinator"}
UNOWNED = {"sample": "good-ulpdt", "key": "x"}


def routes(patterns=None, prefix=""):
    for entry in get_resolver().url_patterns if patterns is None else patterns:
        if isinstance(entry, URLResolver):
            yield from routes(
                entry.url_patterns, f"{prefix}{entry.namespace}:" if entry.namespace else prefix
            )
        elif not str(entry.pattern).startswith("social/"):  # allauth's unnamed redirects.
            yield f"{prefix}{entry.name}", entry


def demo_objects():
    coordinator = User.objects.get(username="coordinator")
    own = Ticket.objects.filter(sc="MESA").order_by("id")
    ticket = own.filter(state="needs_information").first()
    return UNOWNED | {
        "ticket": ticket.number,
        "approved": own.filter(state="approved", auto_load=False).first().number,
        "submitted": own.filter(state="submitted").first().number,
        "plan": ticket.plan_id,
        "document": ticket.documents.first().pk,
        "portfolio": own.get(rosters__isnull=False).number,
        "worksheet": "emissions",
        "row": 3,
        "proposal": own.get(kind="use_plan", state="needs_information").number,
        "use_plan": UsePlan.objects.get().pk,
        "acc": Acc.objects.get(acc_id="MESA_POI_1").pk,
        "override": AccOverride.objects.get().pk,
        "request": Confirmation.objects.get().pk,
        "class": NyisoClass.objects.get(ptid="900001").pk,
        "upload": Upload.objects.filter(sc="MESA").last().pk,
        "balance": OpeningBalance.objects.first().pk,
        "card": OutageCard.objects.first().pk,
        "fleet": FleetRun.objects.get().pk,
        "calculation": Calculation.objects.first().pk,
        "unit": map_unit(coordinator, "1:1", "MESA_PEAKER_1").pk,
        "renewal": own.filter(kind="renewal").first().number,
        "limit": PlanRow.objects.filter(sc="MESA").first().pk,
        "revision": 1,
        "withdraw": "withdraw",
        "take": "take",
        "revoke": "revoke",
        "authorisation": Authorisation.objects.filter(sc="MESA").first().pk,
        "concern": Concern.objects.first().pk,
        "batch": Batch.objects.get(status="rejected").pk,
        "update": ValueUpdate.objects.filter(row__sc="MESA").first().pk,
        "resource": Resource.objects.get(res_id="MESA_PEAKER_1").pk,
        "res_id": "MESA_PEAKER_1",
        "token": create_token(coordinator, "to revoke")[0].pk,
        "notice": coordinator.notices.first().pk,
    }


def call(client, method, url):
    with transaction.atomic():
        response = getattr(client, method.lower())(url)
        transaction.set_rollback(True)
    return response


def text_of(response):
    content = response.getvalue()
    if content.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(content))
        content = b"".join(archive.read(name) for name in archive.namelist())
    return content.decode(errors="replace")


def test_the_table_lists_every_route_and_every_api_method():
    found = {name: entry for name, entry in routes() if not name.startswith("admin:")}
    assert set(found) == {name for name, _, _ in TABLE}
    for name, _, methods in TABLE:
        if actions := getattr(found[name].callback, "actions", None):
            assert set(methods) == {method.upper() for method in actions} - {"HEAD"}, name


def test_every_route_answers_only_those_it_is_for(demo):
    objects, wrong = demo_objects(), []
    users = {letter: User.objects.get(username=name) for letter, name in USERS.items()}
    clients = {(letter, kind): kind(user) for letter, user in users.items() for kind in (api, browser)}
    for name, arguments, methods in TABLE:
        url, kind = (
            reverse(name, args=[objects[a] for a in arguments]),
            api if name.startswith("api:") else browser,
        )
        for method, roles in methods.items():
            stranger = call(APIClient() if kind is api else Client(), method, url)
            turned_away = (stranger.status_code == 401 and kind is api) or stranger.get(
                "Location", ""
            ).startswith("/accounts/login/?next=")
            if turned_away == (roles == "*") or stranger.status_code >= 500:
                wrong.append((name, method, "anonymous", stranger.status_code))
            for letter in USERS if roles != "*" else ():
                response = call(clients[letter, kind], method, url)
                if letter == "o" and set(arguments) - set(UNOWNED):
                    expected = {404}
                elif letter.replace("o", "c") in roles:
                    expected = {200, 204, 302} if method == "GET" else {200, 201, 202, 204, 302, 400, 409}
                else:
                    expected = {403, 404}
                leak = {"o": "MESA", "c": "COVE_PEAKER"}.get(letter)
                if response.status_code not in expected or (leak and leak in text_of(response)):
                    wrong.append((name, method, USERS[letter], response.status_code))
    assert not wrong, "\n".join(map(str, wrong))


def test_the_admin_is_for_administrators_alone(demo):
    named = [
        (name, entry) for name, entry in routes() if re.search(r"^admin:.*(index|_changelist|_add)$", name)
    ]
    assert len(named) > 10
    clients = {name: browser(User.objects.get(username=name)) for name in USERS.values()} | {
        "nobody": Client()
    }
    for name, _ in named:
        allowed = [user for user, client in clients.items() if client.get(reverse(name)).status_code == 200]
        assert allowed == ["administrator"], name


def test_the_openapi_schema_is_valid_and_has_no_warnings(tmp_path):
    call_command("spectacular", validate=True, fail_on_warn=True, file=tmp_path / "schema.yaml")
    assert "/api/v1/tickets/{number}/transitions/" in (tmp_path / "schema.yaml").read_text()
