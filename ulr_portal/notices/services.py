from collections.abc import Iterable

from django.conf import settings

from ulr_portal.accounts.models import User
from ulr_portal.notices.models import Notice
from ulr_portal.trade_dates import now


def notify(users: Iterable[User], key: str, subject: str, url: str, body: str = "") -> None:
    """Call this inside the transaction that gives cause. A key that a user has had is not sent again."""
    subject = " ".join(subject.split())[:300]
    mail_due = now() if settings.SENDS_MAIL else None
    notices = [
        Notice(
            user=user, key=key, subject=subject, body=body, url=url, mail_due=mail_due if user.email else None
        )
        for user in users
    ]
    Notice.objects.bulk_create(notices, ignore_conflicts=True)


def mark_read(user: User, ids: Iterable[int] | None = None) -> int:
    unread = user.notices.filter(read_at=None)
    return (unread if ids is None else unread.filter(pk__in=ids)).update(read_at=now())
