"""Use plans, ACCs and NYISO classes. Each begins as a ticket of its own kind."""

from typing import Any

from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_field
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response

from masterfile import adequacy
from masterfile.filters import AccFilter, NyisoFilter, UsePlanFilter
from masterfile.models import Acc, NyisoClass, UsePlan
from masterfile.rules.nyiso import OFFER, check_offer
from masterfile.services import accs, use_plans
from masterfile.services.nyiso import classes_of
from ulr_portal.accounts.models import Role
from ulr_portal.api.views import Input, InstantField, PortalViewSet, QuantityField, TextField
from ulr_portal.files.api import FindingSerializer
from ulr_portal.files.short_tables import TableInput, sent_table, short_table
from ulr_portal.sheets.findings import has_errors


def _megawatts(**options: Any) -> serializers.DecimalField:
    return serializers.DecimalField(max_digits=9, decimal_places=3, **options)


class ReadViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, PortalViewSet):
    pass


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


class CheckedAccSerializer(AccSerializer):
    warnings = serializers.SerializerMethodField()

    @extend_schema_field(FindingSerializer(many=True))
    def get_warnings(self, acc: Acc) -> object:
        found = accs.warnings_for(
            self.context["request"].user, list(acc.members.all()), acc.max_mw, acc.first_day
        )
        return FindingSerializer(found, many=True).data


class OverrideInput(Input):
    min_mw, max_mw = _megawatts(required=False), _megawatts(required=False)
    start, end = InstantField(), InstantField()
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

    @extend_schema(request=OverrideInput, responses={201: OverrideSerializer})
    @action(["POST"], detail=True)
    def overrides(self, request: Request, pk: str) -> Response:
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
        """End an override now."""
        accs.release(self.actor, get_object_or_404(self.get_object().overrides.all(), pk=override))
        return Response(status=204)


class NyisoSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    res_id = serializers.CharField(source="resource.res_id")
    ptid, limited, condition = (serializers.CharField() for _ in range(3))
    obligation_mw, daily_mwh = QuantityField(), QuantityField()
    curve = serializers.ListField(child=serializers.ListField(child=serializers.CharField()))
    first_day = serializers.DateField()
    last_day = serializers.DateField(source="until", allow_null=True)
    ticket = serializers.IntegerField(source="ticket_number")


class BlockSerializer(serializers.Serializer):
    hour, last_hour = serializers.IntegerField(), serializers.IntegerField()
    uol_n, uol_e, normal, emergency, obligation = (QuantityField() for _ in range(5))


class OfferSerializer(serializers.Serializer):
    ok = serializers.BooleanField()
    blocks = BlockSerializer(many=True)
    findings = FindingSerializer(many=True)


class NyisoViewSet(ReadViewSet):
    model = NyisoClass
    serializer_class = NyisoSerializer
    filterset_class = NyisoFilter

    def visible(self) -> Any:
        return classes_of(self.actor)

    @extend_schema(request=TableInput, responses=OfferSerializer)
    @action(["POST"], detail=True, url_path="offer-check")
    def offer_check(self, request: Request, pk: str) -> Response:
        """Rows of `hour`, `last_hour`, `condition`, `uol_n`, `uol_e` and `scheduled`. Nothing is saved."""
        unit = self.get_object().registration
        blocks, findings = check_offer(short_table(sent_table(self.read(TableInput), OFFER), OFFER), unit)
        return Response(
            OfferSerializer({"ok": not has_errors(findings), "blocks": blocks, "findings": findings}).data
        )
