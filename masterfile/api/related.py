"""Use plans. The views of the other related registrations can be imported from here too."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from masterfile import adequacy
from masterfile.api.accs import (
    AccSerializer,
    AccViewSet,
    CheckedAccSerializer,
    OverrideInput,
    OverrideSerializer,
    ScheduleInput,
    ScheduleSerializer,
)
from masterfile.api.nyiso import BlockSerializer, NyisoSerializer, NyisoViewSet, OfferSerializer
from masterfile.api.reading import ReadViewSet
from masterfile.filters import UsePlanFilter
from masterfile.models import UsePlan
from masterfile.services import use_plans
from ulr_portal.accounts.models import Role
from ulr_portal.api.views import Input, QuantityField, TextField

__all__ = [
    "AccSerializer",
    "AccViewSet",
    "BlockSerializer",
    "CheckedAccSerializer",
    "CheckedUsePlanSerializer",
    "MonthInput",
    "MonthSerializer",
    "NyisoSerializer",
    "NyisoViewSet",
    "OfferSerializer",
    "OverrideInput",
    "OverrideSerializer",
    "ReadViewSet",
    "ScheduleInput",
    "ScheduleSerializer",
    "UsePlanSerializer",
    "UsePlanViewSet",
]


class MonthSerializer(serializers.Serializer):
    month = serializers.IntegerField()
    mwh, run_hours, daily_hours, daily_mwh = (QuantityField() for _ in range(4))
    constraints = serializers.CharField()
    update_reason = serializers.CharField()


class UsePlanSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    res_id = serializers.CharField(source="resource.res_id")
    year = serializers.IntegerField()
    ticket = serializers.IntegerField(source="ticket_number")
    description = serializers.CharField()
    months = MonthSerializer(many=True, source="current_months")


class CheckedUsePlanSerializer(UsePlanSerializer):
    exceeds = serializers.SerializerMethodField(help_text="Where the plan is above a registered limit.")

    def get_exceeds(self, plan: UsePlan) -> list[str]:
        return [fault.message for fault in adequacy.plan_excesses(plan)]


class MonthInput(Input):
    month = serializers.IntegerField(min_value=1, max_value=12)
    reason = TextField(required=True)
    mwh, run_hours, daily_hours, daily_mwh, constraints = (TextField(max_length=500) for _ in range(5))


class UsePlanViewSet(ReadViewSet):
    model = UsePlan
    filterset_class = UsePlanFilter

    def visible(self) -> Any:
        return adequacy.use_plans_of(self.actor)

    def get_serializer_class(self) -> type[serializers.Serializer]:
        return UsePlanSerializer if self.action == "list" else CheckedUsePlanSerializer

    @extend_schema(request=MonthInput)
    @action(["POST"], detail=True)
    def months(self, request: Request, pk: str) -> Response:
        """Update one month. A figure that is left out stays as it is."""
        plan = self.get_object()
        self.actor.must_be(Role.COORDINATOR, "update a use plan")
        use_plans.update_month(self.actor, plan, **self.read(MonthInput))
        return Response(CheckedUsePlanSerializer(self.get_object()).data)
