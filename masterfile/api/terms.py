"""Each limitation's terms, and the concerns about them."""

from typing import Any

import django_filters
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from masterfile.models import Concern, LimitTerm
from masterfile.services import concerns
from ulr_portal.accounts.models import Role
from ulr_portal.api.views import Input, PortalViewSet, TextField
from ulr_portal.pages.lists import DayFilter, IdFilter, TextFilter


class LimitationKeySerializer(serializers.Serializer):
    config_id = serializers.CharField(help_text="Empty for the whole plant.")
    use_limit_type = serializers.CharField()
    granularity = serializers.CharField()


class LimitTermSerializer(LimitationKeySerializer):
    res_id = serializers.CharField(source="resource.res_id")
    ticket = serializers.IntegerField(source="ticket_number")
    first_day = serializers.DateField()
    last_day = serializers.DateField(help_text="Before `first_day` if the term never took effect.")
    granted_until = serializers.DateField(help_text="The last day as it was approved.")
    closed = serializers.CharField(help_text="`revoked`, `replaced`, `ended` or `retired`. Otherwise empty.")
    renewable = serializers.BooleanField(help_text="A renewal of the limitation would follow this term.")


class LimitTermFilter(django_filters.FilterSet):
    res_id = TextFilter("resource__res_id")
    ticket = IdFilter("ticket_number")
    as_of = DayFilter(method="holding", help_text="Only the terms that hold on this day.")

    def holding(self, queryset: Any, name: str, value: Any) -> Any:
        return queryset.on(value)


class LimitTermViewSet(mixins.ListModelMixin, PortalViewSet):
    """The term that each approval gave each limitation."""

    model = LimitTerm
    serializer_class = LimitTermSerializer
    filterset_class = LimitTermFilter

    def visible(self) -> QuerySet[LimitTerm]:
        return LimitTerm.objects.visible_to(self.actor).select_related("resource").order_by("pk")


class ConcernSerializer(LimitationKeySerializer):
    id = serializers.IntegerField()
    res_id = serializers.CharField(source="resource.res_id")
    ticket = serializers.IntegerField(source="ticket_number")
    code = serializers.CharField()
    message = serializers.CharField()
    effective = serializers.DateField()
    open = serializers.BooleanField(source="is_open", help_text="It waits for a reviewer.")
    reviewed_at = serializers.DateTimeField(allow_null=True)
    review_note = serializers.CharField()


class ConcernFilter(django_filters.FilterSet):
    res_id = TextFilter("resource__res_id")
    open = django_filters.BooleanFilter("is_open")


class ClosingInput(Input):
    note = TextField(required=True)


class ConcernViewSet(mixins.ListModelMixin, PortalViewSet):
    """Approved limitations that a change to the resource, or a revocation, has put in doubt."""

    model = Concern
    serializer_class = ConcernSerializer
    filterset_class = ConcernFilter

    def visible(self) -> Any:
        return concerns.concerns_of(self.actor).with_openness()

    @extend_schema(request=ClosingInput)
    @action(["POST"], detail=True)
    def close(self, request: Request, pk: str) -> Response:
        """Record what was decided. For reviewers."""
        concern = self.get_object()
        self.actor.must_be(Role.REVIEWER, "close a concern")
        concerns.close(self.actor, concern, **self.read(ClosingInput))
        return Response(ConcernSerializer(self.get_object()).data)
