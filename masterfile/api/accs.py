"""Aggregate capability constraints. One begins as a ticket."""

from typing import Any

from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response

from masterfile.api.reading import ReadViewSet
from masterfile.filters import AccFilter
from masterfile.models import Acc
from masterfile.services import acc_standing, accs
from ulr_portal.accounts.models import Role
from ulr_portal.api.views import DayField, Input, InstantField, QuantityField, TextField
from ulr_portal.files.api import FindingSerializer


def _megawatts(**options: Any) -> serializers.DecimalField:
    return serializers.DecimalField(max_digits=9, decimal_places=3, **options)


class OverrideSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    start, end = serializers.DateTimeField(), serializers.DateTimeField()
    min_mw, max_mw = QuantityField(), QuantityField()
    reason = serializers.CharField()


class AccSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    acc_id, poi, balancing_area = (serializers.CharField() for _ in range(3))
    min_mw, max_mw = QuantityField(), QuantityField()
    first_day = serializers.DateField()
    last_day = serializers.DateField(source="until", allow_null=True)
    members = serializers.ListField(child=serializers.CharField(), source="member_ids")
    overrides = OverrideSerializer(many=True)
    pnode = serializers.CharField(help_text="Empty if it is not known.")
    has_runback = serializers.BooleanField(allow_null=True, help_text="Whether a runback scheme is on file.")
    ineligible_from = serializers.DateField(allow_null=True)
    ineligible_reason = serializers.CharField()


class CheckedAccSerializer(AccSerializer):
    warnings = serializers.SerializerMethodField()

    @extend_schema_field(FindingSerializer(many=True))
    def get_warnings(self, acc: Acc) -> object:
        found = acc_standing.warnings_of(self.context["request"].user, acc)
        return FindingSerializer(found, many=True).data


class OverrideInput(Input):
    min_mw, max_mw = _megawatts(required=False), _megawatts(required=False)
    start, end = InstantField(), InstantField()
    reason = TextField(required=True)


class AccEndInput(Input):
    effective = DayField(help_text="The first day without the ACC: today or later.")
    reason = TextField(required=True)


class ScheduleInput(Input):
    schedules = serializers.DictField(child=_megawatts(), help_text="By member. Withdrawal is negative.")
    at = InstantField(required=False)


class ScheduleSerializer(serializers.Serializer):
    passes = serializers.BooleanField()
    net_mw, min_mw, max_mw = (QuantityField() for _ in range(3))
    allowed = serializers.DictField(child=QuantityField())


class AccViewSet(ReadViewSet):
    """The ACCs that hold one of your resources. Of another SC's member you see the ID alone."""

    model = Acc
    filterset_class = AccFilter

    def visible(self) -> Any:
        return Acc.objects.visible_to(self.actor).prefetch_related("members", "overrides")

    def get_serializer_class(self) -> type[serializers.Serializer]:
        return AccSerializer if self.action == "list" else CheckedAccSerializer

    @extend_schema(request=ScheduleInput, responses=ScheduleSerializer)
    @action(["POST"], detail=True, url_path="schedule-check")
    def schedule_check(self, request: Request, pk: str) -> Response:
        return Response(
            ScheduleSerializer(accs.check_schedule(self.get_object(), **self.read(ScheduleInput))).data
        )

    @extend_schema(request=AccEndInput)
    @action(["POST"], detail=True)
    def end(self, request: Request, pk: str) -> Response:
        """End an ACC that has lost its eligibility."""
        acc = self.get_object()
        self.actor.must_be(Role.REVIEWER, "end an ACC")
        accs.withdraw_eligibility(self.actor, acc, **self.read(AccEndInput))
        return Response(self.get_serializer(acc).data)

    @extend_schema(request=OverrideInput, responses={201: OverrideSerializer})
    @action(["POST"], detail=True)
    def overrides(self, request: Request, pk: str) -> Response:
        """The period is widened to whole five-minute intervals, from the next one at the earliest."""
        acc = self.get_object()
        self.actor.must_be(Role.REVIEWER, "override an ACC")
        return Response(
            OverrideSerializer(accs.override(self.actor, acc, **self.read(OverrideInput))).data, 201
        )

    @extend_schema(
        responses={204: None}, parameters=[OpenApiParameter("override", int, OpenApiParameter.PATH)]
    )
    @action(["DELETE"], detail=True, url_path="overrides/(?P<override>[0-9]{1,9})")
    def release(self, request: Request, pk: str, override: str) -> Response:
        """End an override with the five-minute interval that is running."""
        accs.release(self.actor, get_object_or_404(self.get_object().overrides.all(), pk=override))
        return Response(status=204)
