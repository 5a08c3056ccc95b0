from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from ulr_portal.accounts.models import Role
from ulr_portal.api.views import PortalViewSet
from usage.api.adders import BasisInput
from usage.models import FleetRun
from usage.services import fleets


class SkippedSerializer(serializers.Serializer):
    res_id = serializers.CharField()
    code = serializers.CharField()
    reason = serializers.CharField()


class FleetRunSerializer(serializers.ModelSerializer):
    sc_id = serializers.CharField()
    status = serializers.CharField(help_text="running, done or cancelled.")
    counts = serializers.DictField(
        child=serializers.IntegerField(),
        help_text="How many are pending, done, failed, skipped and cancelled.",
    )
    skipped = SkippedSerializer(many=True)
    calculations = serializers.ListField(child=serializers.IntegerField(), source="calculation_ids")

    class Meta:
        model = FleetRun
        fields = ["id", "sc_id", "status", "size", "counts", "skipped", "calculations", "created_at"]


class FleetRunInput(BasisInput):
    res_ids = serializers.ListField(
        child=serializers.CharField(max_length=64),
        required=False,
        max_length=5000,
        help_text="By default, every use-limited resource of the SC that has the prices.",
    )


class FleetRunViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, PortalViewSet):
    """Calculations for many resources, begun in one step."""

    model = FleetRun
    serializer_class = FleetRunSerializer

    def visible(self) -> Any:
        return FleetRun.objects.filter(self.actor.scope())

    @extend_schema(request=FleetRunInput, responses={202: FleetRunSerializer})
    def create(self, request: Request) -> Response:
        """Poll `Location` while `status` is `running`."""
        self.actor.must_be(Role.COORDINATOR, "calculate an opportunity cost")
        fleet = fleets.price_fleet(self.actor, **self.read(FleetRunInput))
        return Response(
            FleetRunSerializer(fleet).data, 202, headers=self.location("fleet-run-detail", fleet.pk)
        )

    @extend_schema(request=None)
    @action(["POST"], detail=True)
    def cancel(self, request: Request, pk: str) -> Response:
        """What is calculated already stays."""
        return Response(FleetRunSerializer(fleets.cancel(self.actor, self.get_object())).data)
