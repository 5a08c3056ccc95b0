"""Errors as pages, or in the API's shape under /api/."""

import logging
import sys
from collections.abc import Callable
from typing import Any

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string

from ulr_portal.refusals import RefusalError

TITLES = {400: "That did not work", 403: "You cannot do this", 404: "Page not found", 503: "Sorry"}
logger = logging.getLogger(__name__)


OUTAGES = (OperationalError, InterfaceError)
UNAVAILABLE = "The database is busy or out of reach. Try again in a minute."


class RefusalMiddleware:
    """Shows a refusal that no form has caught."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if "\x00" in request.path or "%00" in request.META.get("QUERY_STRING", ""):
            return _answer(request, 400, "null-character", "The address holds a null character. Remove it.")
        return self.get_response(request)

    def process_exception(self, request: HttpRequest, problem: Exception) -> HttpResponse | None:
        if isinstance(problem, OSError) and request.path.startswith("/accounts/"):
            logger.warning("Signing in needed a server that did not answer: %r", problem)
            message = "The sign-on provider or the mail server did not answer. Try again in a minute."
            return _answer(request, 503, "unavailable", message)
        if not isinstance(problem, RefusalError):
            return None
        return _answer(request, problem.status, problem.code, " ".join(p.message for p in problem.problems))


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    message = (
        "The request is too large, or names a host that this portal does not answer to. "
        "An administrator can add host names to ULR_ALLOWED_HOSTS."
    )
    return _answer(request, 400, "bad_request", message)


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    return _answer(request, 403, "permission_denied", "Your role does not allow this.")


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    return _answer(request, 404, "not_found", "There is nothing here that you can see. Check the address.")


def server_error(request: HttpRequest) -> HttpResponse:
    message = "Something went wrong in the portal. Try again, and tell your administrator if it goes on."
    status, message = (503, UNAVAILABLE) if isinstance(sys.exception(), OUTAGES) else (500, message)
    if request.path.startswith("/api/"):
        return _answer(request, status, "error", message)
    return HttpResponse(
        render_to_string("pages/error.html", {"title": "Sorry", "message": message}), status=status
    )


def _answer(request: HttpRequest, status: int, code: str, message: str) -> HttpResponse:
    if request.path.startswith("/api/"):
        errors: list[dict[str, Any]] = [{"code": code, "detail": message, "attr": None}]
        kind = "server_error" if status >= 500 else "client_error"
        return JsonResponse({"type": kind, "errors": errors}, status=status)
    context = {"title": TITLES.get(status, "This has changed"), "message": message}
    return render(request, "pages/error.html", context, status=status)
