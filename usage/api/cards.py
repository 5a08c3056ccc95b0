from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from ulr_portal.accounts.models import Role
from ulr_portal.api.views import Input, InstantField, PortalViewSet, QuantityField
from ulr_portal.files.api import FindingsField
from usage.filters import CardFilter
from usage.models import OutageCard
from usage.records import cards_of
from usage.rules.cards import NATURES
from usage.services import cards


class CardSerializer(serializers.ModelSerializer):
    res_id = serializers.CharField(source="resource.res_id")
    sc_id = serializers.CharField()
    mw = QuantityField()
    findings = FindingsField()

    class Meta:
        model = OutageCard
        fields = [
            "id",
            "res_id",
            "sc_id",
            "nature",
            "start",
            "end",
            "mw",
            "cancelled",
            "cancelled_at",
            "findings",
            "created_at",
        ]


class CardInput(Input):
    res_id = serializers.CharField(max_length=64)
    nature = serializers.ChoiceField(list(NATURES))
    start = InstantField()
    end = InstantField()
    mw = serializers.DecimalField(max_digits=9, decimal_places=3)


class CardViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, PortalViewSet):
    model = OutageCard
    serializer_class = CardSerializer
    filterset_class = CardFilter

    def visible(self) -> Any:
        return cards_of(self.actor)

    @extend_schema(request=CardInput, responses={201: CardSerializer})
    def create(self, request: Request) -> Response:
        """File a card. An error refuses it; its warnings are in `findings`."""
        self.actor.must_be(Role.COORDINATOR, "file an outage card")
        card = cards.file_card(self.actor, **self.read(CardInput))
        return Response(CardSerializer(card).data, 201, headers=self.location("outage-card-detail", card.pk))

    @extend_schema(request=None)
    @action(["POST"], detail=True)
    def cancel(self, request: Request, pk: str) -> Response:
        cards.cancel_card(self.actor, card := self.get_object())
        return Response(CardSerializer(card).data)
