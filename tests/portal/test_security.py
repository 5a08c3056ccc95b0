import json
import re
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qs, urlsplit

import pytest
import requests
from allauth.mfa.totp.internal import auth as totp
from django.db import DatabaseError, connection, transaction
from rest_framework.throttling import UserRateThrottle

from tests.servers import command, serving
from tests.world import api, browser
from ulr_portal.accounts.services import reset_sign_in
from ulr_portal.audit.models import Event
from ulr_portal.jobs.queue import enqueue

TLS = {"ULR_BASE_URL": "https://portal.example.org"}
PASSWORD = "a long test password"


def test_the_deployment_check_is_clean_only_behind_tls(tmp_path):
    call = ["check", "--deploy", "--fail-level", "WARNING"]
    assert command(tmp_path, *call, **TLS).stdout == "System check identified no issues (0 silenced).\n"
    assert "security.W008" in command(tmp_path, *call).stderr


def test_behind_a_tls_proxy_only_the_health_check_answers_plain_http(tmp_path):
    with serving(tmp_path, "serve", **TLS) as server:
        plain = [
            requests.get(server.url + path, allow_redirects=False).status_code for path in ("/", "/healthz")
        ]
        proxied = requests.get(
            f"{server.url}/accounts/login/", headers={"X-Forwarded-Proto": "https"}, allow_redirects=False
        )
    assert (*plain, proxied.status_code) == (301, 200, 200)
    assert "Secure" in proxied.headers["Set-Cookie"]
    assert (
        "default-src 'none'; script-src 'self'; style-src 'self'"
        in proxied.headers["Content-Security-Policy"]
    )


def test_health_fails_once_a_job_has_waited_too_long(world, client):
    enqueue("batch", batch_id=1)
    assert client.get("/healthz").json() == {"ok": True, "oldest_job_seconds": 0}
    world.clock.shift(301)
    assert client.get("/healthz").status_code == 503


@pytest.mark.parametrize("sql", ["UPDATE audit_event SET summary = ''", "DELETE FROM audit_event"])
def test_the_database_refuses_to_touch_the_audit_trail(world, sql):
    before = list(Event.objects.values())
    with pytest.raises(DatabaseError, match="cannot be changed or deleted"), transaction.atomic():
        connection.cursor().execute(sql)
    assert list(Event.objects.values()) == before != []


def test_the_api_is_throttled_for_each_user(world, monkeypatch):
    monkeypatch.setitem(UserRateThrottle.THROTTLE_RATES, "user", "2/minute")
    client = api(world.coordinator)
    *allowed, refused = (client.get("/api/v1/me/") for _ in range(3))
    assert [response.status_code for response in (*allowed, api(world.other).get("/api/v1/me/"))] == [200] * 3
    assert (refused.status_code, refused.json()["errors"][0]["code"], refused["Retry-After"]) == (
        429,
        "throttled",
        "60",
    )


@pytest.fixture
def sign_in(world, client):
    world.reviewer.set_password(PASSWORD)
    world.reviewer.save()
    return lambda password=PASSWORD: client.post(
        "/accounts/login/", {"login": "reviewer", "password": password}
    )


def test_five_wrong_passwords_lock_an_account_for_five_minutes(world, sign_in):
    for _ in range(5):
        sign_in("wrong")
    assert "Too many failed login attempts" in sign_in().text
    world.clock.shift(301)
    assert sign_in()["Location"] == "/"


def test_two_step_sign_in_needs_the_code_until_an_administrator_resets_it(world, client, sign_in):
    def code():
        return totp.format_hotp_value(totp.hotp_value(secret, next(totp.yield_hotp_counters_from_time())))

    sign_in()
    client.post("/accounts/reauthenticate/", {"password": PASSWORD})
    secret = client.get("/accounts/2fa/totp/activate/").context["form"].secret
    assert client.post("/accounts/2fa/totp/activate/", {"code": code()}).status_code == 302
    client.logout()
    world.clock.shift(60)
    step = sign_in()["Location"]
    assert client.post(step, {"code": "000000"}).status_code == 200
    assert client.get("/queue/").status_code == 302
    client.post(step, {"code": code()})
    assert client.get("/queue/").status_code == 200
    client.logout()
    reset_sign_in(world.administrator, world.reviewer)
    assert sign_in()["Location"] == "/"


@pytest.fixture
def provider(settings):
    """A made-up OpenID provider on a loopback port. Yields the claims that it will vouch for."""
    claims = {"sub": "1"}

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            endpoints = {
                f"{name}_endpoint": f"{url}/{name}" for name in ("authorization", "token", "userinfo")
            }
            self.rfile.read(int(self.headers.get("Content-Length", 0)))
            self.send_response(200)
            self.send_header("Content-Type", "application/json")
            self.end_headers()
            answer = {"/token": {"access_token": "made-up"}, "/userinfo": claims}.get(self.path, endpoints)
            self.wfile.write(json.dumps(answer).encode())

        do_POST = do_GET

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        url = f"http://127.0.0.1:{server.server_port}"
        app = {
            "provider_id": "sso",
            "name": "SSO",
            "client_id": "id",
            "secret": "s",
            "settings": {"server_url": url},
        }
        settings.SOCIALACCOUNT_PROVIDERS = {"openid_connect": {"APPS": [app]}}
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield claims
        server.shutdown()


@pytest.mark.parametrize(
    ("email", "verified", "signed_in"),
    [
        ("Reviewer@example.org", True, True),
        ("reviewer@example.org", False, False),
        ("new@example.org", True, False),
    ],
)
def test_single_sign_on_lets_in_only_a_verified_address_of_an_account(
    world, client, provider, email, verified, signed_in
):
    provider |= {"email": email, "email_verified": verified}
    start = re.search(r'action="(/accounts/oidc/[^"]+)"', client.get("/accounts/login/").text)[1]
    state = parse_qs(urlsplit(client.post(start)["Location"]).query)["state"][0]
    answer = client.get(f"{start}callback/", {"code": "made-up", "state": state})
    assert (answer.status_code, client.get("/queue/").status_code) == (
        (302, 200) if signed_in else (403, 302)
    )


def test_users_cannot_set_their_own_address(world):
    response = browser(world.coordinator).post(
        "/accounts/email/", {"email": "x@example.org", "action_add": ""}
    )
    assert (response["Location"], world.coordinator.emailaddress_set.count()) == ("/tokens/", 0)
