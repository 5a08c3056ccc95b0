"""Mail each notice. The notice's own row is the outbox, so mail exists only for what was committed."""

import logging
import smtplib
from datetime import timedelta
from urllib.parse import urlsplit

from django.conf import settings
from django.core.mail import EmailMessage
from django.db.models import F
from django.utils import timezone

from ulr_portal.notices.models import Notice

logger = logging.getLogger(__name__)

ATTEMPTS = 12
FIRST_WAIT = timedelta(minutes=2)
"""It doubles with each attempt, so the last comes after nearly three days."""


def send_due() -> int:
    """Returns how many were sent. Claiming a notice puts off its next try, so no two senders take it."""
    due, sent = Notice.objects.filter(mail_due__lte=timezone.now()), 0
    while settings.SENDS_MAIL and (notice := due.select_related("user").order_by("mail_due", "pk").first()):
        retry = (
            timezone.now() + FIRST_WAIT * 2**notice.mail_attempts
            if notice.mail_attempts + 1 < ATTEMPTS
            else None
        )
        if not due.filter(pk=notice.pk).update(mail_due=retry, mail_attempts=F("mail_attempts") + 1):
            continue
        try:
            _message(notice).send()
        except (OSError, ValueError) as problem:
            logger.warning(
                "Notice %s was not mailed on attempt %s: %r", notice.pk, notice.mail_attempts + 1, problem
            )
            if isinstance(problem, smtplib.SMTPRecipientsRefused | smtplib.SMTPDataError | ValueError):
                continue
            break
        sent += Notice.objects.filter(pk=notice.pk).update(mail_due=None, mailed_at=timezone.now())
    return sent


def _message(notice: Notice) -> EmailMessage:
    """Plain text. A retry has the same Message-ID, by which mail programs drop a double."""
    parts = [
        notice.body,
        settings.BASE_URL + notice.url,
        "Sent by ULR Portal, which is independent of CAISO.",
    ]
    identity = f"<notice.{notice.pk}.{notice.created_at:%Y%m%d%H%M%S}@{urlsplit(settings.BASE_URL).hostname}>"
    body = "\n\n".join(filter(None, parts))
    return EmailMessage(notice.subject, body, to=[notice.user.email], headers={"Message-ID": identity})
