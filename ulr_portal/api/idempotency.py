"""`Idempotency-Key`: a POST that is sent again does its work once."""

import hashlib
import json
from collections.abc import Callable, Collection
from datetime import date, timedelta
from typing import Any, cast

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.http import QueryDict
from rest_framework.request import Request
from rest_framework.response import Response

from ulr_portal.accounts.models import User
from ulr_portal.api.models import IdempotentCall
from ulr_portal.refusals import ConflictError, InvalidError

HEADER = "Idempotency-Key"
KEPT_DAYS = 30
KEPT_HEADERS = ("Location", "ETag")


def once(request: Request, work: Callable[[], Response], secret_fields: Collection[str]) -> Response:
    """The key and the work share a transaction, so a twin waits at the unique index and a refusal frees the key."""
    key = request.headers[HEADER]
    if not (0 < len(key) <= 200 and key.isprintable()):
        raise InvalidError(
            "bad-idempotency-key", f"{HEADER} needs 1 to 200 printable characters. Use a UUID."
        )
    fingerprint = _fingerprint(request)
    with transaction.atomic():
        call, is_new = IdempotentCall.objects.get_or_create(
            user=cast(User, request.user), key=key, defaults={"fingerprint": fingerprint}
        )
        if is_new:
            response = work()
            call.status, call.body = response.status_code, response.data
            if secret_fields:
                call.body = {
                    name: value for name, value in response.data.items() if name not in secret_fields
                }
            call.headers = {name: response[name] for name in KEPT_HEADERS if name in response}
            call.save()
            return response
    if call.fingerprint != fingerprint:
        raise ConflictError(
            "idempotency-key-reused", f"This {HEADER} was used for another request. Send a new one."
        )
    return Response(call.body, call.status, headers=call.headers | {"Idempotent-Replay": "true"})


def forget_old_keys(*, today: date) -> None:
    IdempotentCall.objects.filter(created_at__date__lt=today - timedelta(days=KEPT_DAYS)).delete()


def _fingerprint(request: Request) -> str:
    data: Any = dict(request.data.lists()) if isinstance(request.data, QueryDict) else request.data
    text = json.dumps([request.get_full_path(), data], sort_keys=True, default=_file_digest)
    return hashlib.sha256(text.encode()).hexdigest()


def _file_digest(upload: UploadedFile) -> str:
    digest = hashlib.sha256()
    for chunk in upload.chunks():
        digest.update(chunk)
    upload.seek(0)
    return digest.hexdigest()
