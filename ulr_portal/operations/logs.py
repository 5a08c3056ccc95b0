"""One JSON object a line, each with the ID of the request that caused it."""

import json
import logging
import re
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime

from django.http import HttpRequest, HttpResponse

logger = logging.getLogger("ulr_portal.requests")
request_id: ContextVar[str] = ContextVar("request_id", default="")

HEADER = "X-Request-ID"


@contextmanager
def on_behalf_of(identity: str) -> Iterator[None]:
    token = request_id.set(identity)
    try:
        yield
    finally:
        request_id.reset(token)


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "message": record.getMessage(),
            "request_id": request_id.get() or None,
            **getattr(record, "fields", {}),
        }
        if record.exc_info:
            entry["exception"] = self.formatException(record.exc_info)
        return json.dumps(entry, default=str)


def request_log(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    def middleware(request: HttpRequest) -> HttpResponse:
        given, began = request.headers.get(HEADER, ""), time.monotonic()
        with on_behalf_of(given if re.fullmatch(r"[A-Za-z0-9._-]{1,64}", given) else uuid.uuid4().hex):
            response = get_response(request)
            response[HEADER] = request_id.get()
            # A query and a password reset path may hold a key, so neither is logged.
            path = re.sub(r"/key/.*", "/key/", request.path)
            fields = {"method": request.method, "path": path, "status": response.status_code}
            logger.info(
                "Request", extra={"fields": fields | {"ms": round(1000 * (time.monotonic() - began))}}
            )
        return response

    return middleware
