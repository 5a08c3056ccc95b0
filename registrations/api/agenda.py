from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from registrations.agenda import agenda
from ulr_portal.api.views import PortalViewSet


class AgendaItemSerializer(serializers.Serializer):
    action = serializers.CharField()
    detail = serializers.CharField()
    url = serializers.CharField(help_text="The page on which it is done.")
    due = serializers.DateField(allow_null=True)


class AgendaViewSet(PortalViewSet):
    serializer_class = AgendaItemSerializer
    filter_backends = ()

    def list(self, request: Request) -> Response:
        """What needs you now, as on the home page."""
        return self.paged(agenda(self.actor), AgendaItemSerializer)
