"""What every API view stands on."""

from collections.abc import Mapping
from datetime import date, datetime
from decimal import Decimal
from typing import Any, cast

from django.db.models import Model, QuerySet
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse
from rest_framework.viewsets import GenericViewSet

from ulr_portal.accounts.models import User
from ulr_portal.api import idempotency
from ulr_portal.sheets.dates import DateHabits
from ulr_portal.sheets.faults import Fault
from ulr_portal.sheets.instants import read_instant
from ulr_portal.trade_dates import EARLIEST, LATEST, us
from ulr_portal.wording import listed, plain


class Input(serializers.Serializer):
    """A request body. A misspelt key is refused, since ignoring `dryrun` would load a batch."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping) and (unknown := [key for key in data if key not in self.fields]):
            message = (
                f"There is no field {listed(map(ascii, unknown), 'or')}. Use {listed(self.fields, most=30)}."
            )
            raise serializers.ValidationError({"non_field_errors": [message]}, "unknown-field")
        return super().to_internal_value(data)


class IdField(serializers.IntegerField):
    def __init__(self, **options: Any) -> None:
        super().__init__(min_value=0, max_value=2**31 - 1, **options)


class TextField(serializers.CharField):
    def __init__(self, *, required: bool = False, **options: Any) -> None:
        options.setdefault("max_length", 20_000)
        super().__init__(**options, required=required, allow_blank=not required)


class DayField(serializers.DateField):
    def to_internal_value(self, value: Any) -> date:
        day = super().to_internal_value(value)
        if not EARLIEST <= day <= LATEST:
            raise serializers.ValidationError(f"Use a date from {us(EARLIEST)} to {us(LATEST)}.")
        return day


class InstantField(serializers.DateTimeField):
    """Pacific time, unless it has an offset."""

    def to_internal_value(self, value: Any) -> datetime:
        instant = read_instant(ascii(value).strip("'")[:100], DateHabits())
        if isinstance(instant, Fault):
            raise serializers.ValidationError(f"{instant.message} {instant.fix}", instant.rule.code)
        return instant


@extend_schema_field({"type": "string", "format": "decimal", "nullable": True})
class QuantityField(serializers.ReadOnlyField):
    """An exact number, as text."""

    def to_representation(self, value: Decimal) -> str:
        return plain(value)


class PortalViewSet(GenericViewSet):
    model: type[Model]
    lookup_value_regex = "[0-9]{1,18}"
    secret_fields: tuple[str, ...] = ()
    """Parts of a POST's answer that must not be stored for a replay."""

    @property
    def actor(self) -> User:
        return cast(User, self.request.user)

    def visible(self) -> QuerySet[Any]:
        """What the actor may see. Anything else is a 404."""
        raise NotImplementedError

    def get_queryset(self) -> QuerySet[Any]:
        return (
            self.model._default_manager.none()
            if getattr(self, "swagger_fake_view", False)
            else self.visible()
        )

    def filter_queryset(self, queryset: QuerySet[Any]) -> QuerySet[Any]:
        return queryset if self.detail else super().filter_queryset(queryset)

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        handler = getattr(self, "post", None)
        if handler and request.method == "POST" and idempotency.HEADER in request.headers:
            self.post = lambda *a, **k: idempotency.once(
                request, lambda: handler(*a, **k), self.secret_fields
            )

    def read(self, shape: type[serializers.Serializer], data: Any = None, **options: Any) -> dict[str, Any]:
        """The request's body, or other data, validated."""
        given = shape(data=self.request.data if data is None else data, **options)
        given.is_valid(raise_exception=True)
        return dict(given.validated_data)

    def paged(self, items: Any, shape: type[serializers.Serializer]) -> Response:
        page = self.paginate_queryset(items)
        return self.get_paginated_response(shape(page, many=True, context=self.get_serializer_context()).data)

    def location(self, name: str, *args: Any) -> dict[str, str]:
        return {"Location": reverse(f"api:{name}", args, request=self.request)}


class SingleViewSet(PortalViewSet):
    """A route whose GET gives one object, not a list."""

    is_single = True
    pagination_class = None
    filter_backends = ()
