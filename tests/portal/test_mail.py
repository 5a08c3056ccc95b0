from email import message_from_bytes, policy

import pytest
from aiosmtpd.controller import Controller
from django.db import transaction

from tests.servers import free_port
from tests.world import at_once
from ulr_portal.notices import outbox
from ulr_portal.notices.services import notify


class Mailbox(list):
    async def handle_DATA(self, server, session, envelope):
        self.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"


@pytest.fixture
def smtp(settings):
    """A mail server that is not yet started."""
    settings.SENDS_MAIL, settings.EMAIL_BACKEND = True, "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", free_port()
    server = Controller(Mailbox(), hostname="127.0.0.1", port=settings.EMAIL_PORT)
    yield server
    server.stop(no_assert=True)


def test_a_notice_is_mailed_once_when_the_server_is_back(threaded_world, smtp):
    world = threaded_world
    for _ in range(2):
        notify(
            [world.coordinator, world.administrator],
            "key",
            "<b>x</b>\nBcc: a@example.org",
            "/renewals/",
            "=1+1",
        )
    assert outbox.send_due() == 0
    smtp.start()
    assert outbox.send_due() == 0, "the retry waits"
    world.go_to("2026-03-03", daily_work=False)
    assert sum(at_once(*[outbox.send_due] * 4)) == 1
    (mail,) = smtp.handler
    assert (mail["To"], mail["Subject"], mail["Bcc"]) == (
        "coordinator@example.org",
        "<b>x</b> Bcc: a@example.org",
        None,
    )
    assert mail.get_content_type() == "text/plain"
    assert mail.get_content().split()[:2] == ["=1+1", "http://127.0.0.1:8000/renewals/"]


def test_work_that_is_rolled_back_mails_nothing(world, smtp):
    smtp.start()
    with transaction.atomic():
        notify([world.coordinator], "undone", "Undone", "/")
        transaction.set_rollback(True)
    notify([world.coordinator], "done", "Done", "/")
    outbox.send_due()
    assert [mail["Subject"] for mail in smtp.handler] == ["Done"]
