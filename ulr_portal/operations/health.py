from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import Error
from django.http import HttpRequest, JsonResponse
from django.utils import timezone
from django.views.decorators.cache import never_cache

from ulr_portal.jobs import queue


@login_not_required
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    try:
        oldest = queue.due().order_by("not_before").values_list("not_before", flat=True).first()
    except Error:
        return JsonResponse({"ok": False, "problem": "The database does not answer."}, status=503)
    waited = round((timezone.now() - oldest).total_seconds()) if oldest else 0
    if waited > settings.HEALTH_JOB_SECONDS:
        problem = f"A job has waited {waited} seconds. Check the workers, beat and Redis."
        return JsonResponse({"ok": False, "problem": problem}, status=503)
    return JsonResponse({"ok": True, "oldest_job_seconds": waited})
