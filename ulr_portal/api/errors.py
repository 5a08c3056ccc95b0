"""Every API error has one shape: {"type": ..., "errors": [{"code", "detail", "attr"}]}."""

from typing import Any

from django.core.exceptions import SuspiciousOperation
from drf_standardized_errors.handler import ExceptionHandler
from rest_framework import exceptions, serializers

from ulr_portal.pages.errors import OUTAGES, UNAVAILABLE
from ulr_portal.refusals import InvalidError, RefusalError


class ErrorSerializer(serializers.Serializer):
    code = serializers.CharField()
    detail = serializers.CharField()
    attr = serializers.CharField(allow_null=True, help_text="The field at fault.")


class ErrorsSerializer(serializers.Serializer):
    type = serializers.ChoiceField(["validation_error", "client_error", "server_error"])
    errors = ErrorSerializer(many=True)  # type: ignore[assignment]


class RefusalHandler(ExceptionHandler):
    def convert_known_exceptions(self, exc: Exception) -> Exception:
        if isinstance(exc, InvalidError):
            details: dict[str, Any] = {}
            for code, message, field in exc.problems:
                details.setdefault(field or "non_field_errors", []).append(
                    exceptions.ErrorDetail(message, code)
                )
            return exceptions.ValidationError(details)
        if isinstance(exc, RefusalError):
            refusal = exceptions.APIException(str(exc), exc.code)
            refusal.status_code = exc.status
            return refusal
        if isinstance(exc, OUTAGES):
            outage = exceptions.APIException(UNAVAILABLE, "unavailable")
            outage.status_code = 503
            return outage
        if isinstance(exc, SuspiciousOperation | RecursionError):
            return exceptions.ParseError("The request is too large or too deeply nested. Send it in parts.")
        return super().convert_known_exceptions(exc)
