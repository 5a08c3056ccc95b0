"""What the OpenAPI schema says of every route."""

from typing import Any

from drf_spectacular.openapi import AutoSchema
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse

from ulr_portal.api.errors import ErrorsSerializer
from ulr_portal.api.idempotency import HEADER

DOWNLOAD = {(200, "*/*"): OpenApiResponse(OpenApiTypes.BINARY, "The file, as an attachment.")}


class PortalSchema(AutoSchema):
    def get_override_parameters(self) -> list[Any]:
        description = "Any unique text. A repeat of the request with the same key gets the first answer."
        key = OpenApiParameter(HEADER, str, OpenApiParameter.HEADER, description=description)
        return [key] if self.method == "POST" else []

    def _is_create_operation(self) -> bool:
        """A route that answers 201 says so itself."""
        return False

    def _is_list_view(self, serializer: Any = None) -> bool:
        is_single = getattr(self.view, "is_single", False) and getattr(self.view, "action", "") == "list"
        return not is_single and super()._is_list_view(serializer)

    def _get_response_bodies(self, direction: Any = "response") -> dict[str, Any]:
        errors = OpenApiResponse(ErrorsSerializer, "The request was refused.")
        return super()._get_response_bodies(direction) | {"4XX": self._get_response_for_code(errors, "400")}
