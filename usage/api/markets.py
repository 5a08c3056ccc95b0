from typing import Any

from rest_framework import mixins, serializers

from ulr_portal.api.views import PortalViewSet
from usage.models import ForwardCurve, GasSeries


class GasSerializer(serializers.ModelSerializer):
    class Meta:
        model = GasSeries
        fields = ["id", "upload", "region", "first_day", "last_day"]


class GasViewSet(mixins.ListModelMixin, PortalViewSet):
    """The past gas prices that were sent to `uploads/`."""

    model = GasSeries
    serializer_class = GasSerializer

    def visible(self) -> Any:
        return GasSeries.objects.filter(self.actor.scope()).defer("values")


class ForwardsSerializer(serializers.ModelSerializer):
    class Meta:
        model = ForwardCurve
        fields = ["id", "upload", "node", "first_month", "last_month"]


class ForwardsViewSet(mixins.ListModelMixin, PortalViewSet):
    """The forward prices that were sent to `uploads/`."""

    model = ForwardCurve
    serializer_class = ForwardsSerializer

    def visible(self) -> Any:
        return ForwardCurve.objects.filter(self.actor.scope()).defer("values")
