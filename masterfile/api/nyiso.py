"""NYISO classes and the offer check. A class begins as a ticket."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from masterfile.api.reading import ReadViewSet
from masterfile.filters import NyisoFilter
from masterfile.models import NyisoClass
from masterfile.rules.nyiso_offers import OFFER, Market, check_offer
from masterfile.services.nyiso import classes_of
from ulr_portal.api.views import QuantityField
from ulr_portal.files.api import FindingSerializer
from ulr_portal.files.short_tables import TableInput, sent_table, short_table
from ulr_portal.sheets.findings import has_errors


class NyisoSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    res_id = serializers.CharField(source="resource.res_id")
    ptid, limited, condition = (serializers.CharField() for _ in range(3))
    obligation_mw, daily_mwh = QuantityField(), QuantityField()
    curve = serializers.ListField(child=serializers.ListField(child=serializers.CharField()))
    first_day = serializers.DateField()
    last_day = serializers.DateField(source="until", allow_null=True)
    ticket = serializers.IntegerField(source="ticket_number")
    normal_mw = QuantityField(help_text="UOL-N, if the unit has no curve. Null if it is not known.")
    emergency_mw = QuantityField(help_text="UOL-E, likewise.")
    limiting_factor = serializers.CharField(help_text="What sets a CLR's UOL-N.")
    emergency_hours = QuantityField(help_text="How long at a time a CLR can stay at its UOL-E.")


class BlockSerializer(serializers.Serializer):
    hour, last_hour = serializers.IntegerField(), serializers.IntegerField()
    uol_n, uol_e, normal, emergency, obligation = (QuantityField() for _ in range(5))
    derate = QuantityField()
    reduced_uol = QuantityField()


class OfferInput(TableInput):
    market = serializers.ChoiceField([market.value for market in Market], default=Market.DAY_AHEAD.value)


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

    @extend_schema(request=OfferInput, responses=OfferSerializer)
    @action(["POST"], detail=True, url_path="offer-check")
    def offer_check(self, request: Request, pk: str) -> Response:
        """Rows of `hour`, `last_hour`, `condition`, `uol_n`, `uol_e`, `scheduled`, `derate` and `reduced_uol`.

        Nothing is saved.
        """
        unit = self.get_object().registration
        given = self.read(OfferInput)
        table = short_table(sent_table(given, OFFER), OFFER)
        blocks, findings = check_offer(table, unit, Market(given["market"]))
        checked = {"ok": not has_errors(findings), "blocks": blocks, "findings": findings}
        return Response(OfferSerializer(checked).data)
