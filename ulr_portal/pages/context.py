from typing import Any

from django.conf import settings
from django.http import HttpRequest

from ulr_portal.accounts.models import User


def portal(request: HttpRequest) -> dict[str, Any]:
    user = getattr(request, "user", None)
    context: dict[str, Any] = {
        "demo_password": settings.DEMO_PASSWORD,
        "sends_mail": settings.SENDS_MAIL,
        "single_sign_on": bool(settings.SOCIALACCOUNT_PROVIDERS),
    }
    if isinstance(user, User):
        here = request.path.split("/")[1]
        context["menu"] = [
            (label, url, url.strip("/") == here) for label, url, roles in settings.MENU if user.role in roles
        ]
        context["unread_notices"] = user.notices.filter(read_at=None).count
    return context
