"""Live progress of a background job."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django_htmx.http import HttpResponseClientRefresh


def polled(request: HttpRequest, work: Any, template: str = "pages/progress.html") -> HttpResponse | None:
    """Answers htmx's poll with the progress bar, or with a reload once the work is done."""
    if not getattr(request, "htmx", False):
        return None
    if work is None or not work.is_pending:
        return HttpResponseClientRefresh()
    return render(request, template, {"work": work})
