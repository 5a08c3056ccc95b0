"""How people sign in. There is no sign-up: administrators make the accounts."""

from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from django.conf import settings
from django.contrib.auth.backends import ModelBackend
from django.http import HttpRequest

from ulr_portal.accounts.models import User


class AccountAdapter(DefaultAccountAdapter):
    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def add_message(
        self, request: HttpRequest, level: int, message_template: str = "", *a: Any, **k: Any
    ) -> None:
        if not message_template.endswith(("logged_in.txt", "logged_out.txt")):
            super().add_message(request, level, message_template, *a, **k)


class DemoBackend(ModelBackend):
    """Demo accounts store no password. The published one works only under `ulr-portal demo`."""

    def authenticate(
        self,
        request: HttpRequest | None,
        username: str | None = None,
        password: str | None = None,
        **more: Any,
    ) -> User | None:
        if not settings.DEMO_PASSWORD or password != settings.DEMO_PASSWORD:
            return None
        return User.objects.filter(username__iexact=username, is_demo=True, is_active=True).first()

    def get_user(self, user_id: Any) -> User | None:
        return super().get_user(user_id) if settings.DEMO_PASSWORD else None
