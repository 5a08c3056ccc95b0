"""Work that the calendar calls for. Each step is safe to repeat, and catches up on missed days."""

import logging

from django.conf import settings
from django.utils.module_loading import import_string

from ulr_portal.trade_dates import today

logger = logging.getLogger(__name__)
INTERVAL_SECONDS = 600


def run_daily_work() -> list[str]:
    """Returns the steps that failed. One failure does not hold up the rest."""
    failed = []
    for step in settings.DAILY_WORK:
        try:
            import_string(step)(today=today())
        except Exception:
            logger.exception("The daily step %s failed", step)
            failed.append(step)
    return failed
