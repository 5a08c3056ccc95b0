"""OpenID Connect. It signs in the one account that has the provider's verified address, and makes none."""

from typing import Any

from allauth.core.exceptions import ImmediateHttpResponse
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter
from django.http import HttpRequest
from django.shortcuts import render

from ulr_portal.accounts.models import User
from ulr_portal.audit.services import record


class SingleSignOnAdapter(DefaultSocialAccountAdapter):
    def is_open_for_signup(self, request: HttpRequest, sociallogin: Any) -> bool:
        return False

    def pre_social_login(self, request: HttpRequest, sociallogin: Any) -> None:
        if sociallogin.is_existing:
            return
        verified = next((address.email for address in sociallogin.email_addresses if address.verified), None)
        users = (
            list(User.objects.filter(email__iexact=verified, is_active=True, is_demo=False))
            if verified
            else []
        )
        if len(users) != 1:
            message = (
                "No single account has the address that your provider verified. "
                "Ask an administrator to put that address on your account."
            )
            context = {"title": "You cannot sign in this way", "message": message}
            raise ImmediateHttpResponse(render(request, "pages/error.html", context, status=403))
        sociallogin.connect(request, users[0])
        record(users[0], users[0], "sign-on-linked", "Linked single sign-on")
