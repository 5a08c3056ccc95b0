"""The content security policy: nothing inline, and nothing from another host."""

from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse

POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
    "base-uri 'none'; frame-ancestors 'none'"
)


def content_policy(
    get_response: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        # Browsers apply form-action to redirects too, and single sign-on leads through the provider's hosts.
        signs_on = settings.SOCIALACCOUNT_PROVIDERS and request.path.startswith("/accounts/")
        response["Content-Security-Policy"] = POLICY if signs_on else f"{POLICY}; form-action 'self'"
        return response

    return middleware
