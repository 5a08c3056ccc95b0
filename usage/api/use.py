from django.db.models import QuerySet
from django.http import FileResponse
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from masterfile.records import held_by
from ulr_portal.accounts.models import Role
from ulr_portal.api.schema import DOWNLOAD
from ulr_portal.api.views import DayField, Input, PortalViewSet, QuantityField
from ulr_portal.trade_dates import today
from usage import records
from usage.api.uploads import UploadInput, UploadRoute, UploadSerializer
from usage.exports import blank_template
from usage.filters import ByResource
from usage.models import CemsUnit, OpeningBalance
from usage.services import cems, operation


class GaugeSerializer(serializers.Serializer):
    res_id = serializers.CharField(source="limit.res_id")
    config_id = serializers.CharField(source="limit.config_id")
    use_limit_type = serializers.CharField(source="limit.use_limit_type")
    granularity = serializers.CharField(source="limit.granularity")
    period_start = serializers.DateField(source="first_day")
    period_end = serializers.DateField(source="last_day")
    limitation = QuantityField(source="allowed")
    used = QuantityField(help_text="Null when nothing of the period is on file.")
    remaining = QuantityField()
    percent = serializers.IntegerField(allow_null=True)
    runs_out = serializers.DateField(
        allow_null=True, help_text="At the present pace. Null if it lasts the period."
    )
    known_until = serializers.DateField(allow_null=True)
    missing_hours = serializers.IntegerField()
    is_lower_bound = serializers.BooleanField(
        help_text="Hours are missing, so `used` is the least and `remaining` the most that it can be."
    )
    by_month = serializers.ListField(child=QuantityField(), help_text="From the period's first month.")


class UsageQuery(serializers.Serializer):
    as_of = DayField(required=False)
    res_id = serializers.CharField(required=False, max_length=64)


class UsageViewSet(UploadRoute):
    serializer_class = GaugeSerializer
    filter_backends = ()

    @extend_schema(parameters=[UsageQuery])
    def list(self, request: Request) -> Response:
        """Each limit in force of the resources with use on file, by what runs out first."""
        query, resources = self.read(UsageQuery, request.query_params), held_by(self.actor)
        chosen = (
            resources.filter(res_id=query["res_id"].upper())
            if "res_id" in query
            else records.metered(resources)
        )
        return self.paged(records.gauges(chosen, query.get("as_of") or today()), GaugeSerializer)

    @extend_schema(request=UploadInput, responses={202: UploadSerializer})
    def create(self, request: Request) -> Response:
        """Send hourly operation or opening balances. The same as `POST uploads/`."""
        self.actor.must_be(Role.COORDINATOR, "upload operation")
        return self.take_upload()

    @extend_schema(responses=DOWNLOAD)
    @action(detail=False)
    def template(self, request: Request) -> FileResponse:
        return blank_template()


class BalanceSerializer(serializers.ModelSerializer):
    res_id = serializers.CharField(source="resource.res_id")
    starts, run_hours, mwh = QuantityField(), QuantityField(), QuantityField()

    class Meta:
        model = OpeningBalance
        fields = ["id", "res_id", "config_id", "month", "through", "starts", "run_hours", "mwh"]


class BalanceViewSet(mixins.ListModelMixin, PortalViewSet):
    model = OpeningBalance
    serializer_class = BalanceSerializer
    filterset_class = ByResource

    def visible(self) -> QuerySet[OpeningBalance]:
        return OpeningBalance.objects.filter(resource__in=held_by(self.actor)).select_related("resource")

    def destroy(self, request: Request, pk: str) -> Response:
        operation.remove_balance(self.actor, self.get_object())
        return Response(status=204)


class UnitSerializer(Input):
    id = serializers.IntegerField(read_only=True)
    unit = serializers.CharField(max_length=130, help_text="ORISPL_CODE:UNITID")
    res_id = serializers.CharField(source="resource.res_id", max_length=64)


class UnitViewSet(mixins.ListModelMixin, PortalViewSet):
    """The resource that each CEMS unit belongs to."""

    model = CemsUnit
    serializer_class = UnitSerializer

    def visible(self) -> QuerySet[CemsUnit]:
        return CemsUnit.objects.filter(self.actor.scope()).select_related("resource")

    @extend_schema(responses={201: UnitSerializer})
    def create(self, request: Request) -> Response:
        self.actor.must_be(Role.COORDINATOR, "map a CEMS unit")
        given = self.read(UnitSerializer)
        return Response(
            UnitSerializer(cems.map_unit(self.actor, given["unit"], **given["resource"])).data, 201
        )

    def destroy(self, request: Request, pk: str) -> Response:
        cems.unmap_unit(self.actor, self.get_object())
        return Response(status=204)
