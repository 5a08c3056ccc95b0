from typing import Any

from django.http import FileResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from masterfile.records import resource_named
from masterfile.rules.ulpdt import LimitType
from ulr_portal.accounts.models import Role
from ulr_portal.api.schema import DOWNLOAD
from ulr_portal.api.views import DayField, IdField, Input, PortalViewSet, TextField
from ulr_portal.files.downloads import attachment
from usage.adders import history
from usage.filters import BySc
from usage.models import (
    BackTestRun,
    Calculation,
    NegotiatedAdder,
    PriceSeries,
    UnitCosts,
)
from usage.records import calculations_of
from usage.services import back_tests, calculations, costs
from usage.services.costs import LEAST_EFFICIENCY


def _dollars(**options: Any) -> serializers.DecimalField:
    return serializers.DecimalField(max_digits=11, decimal_places=2, **options)


def _fuel(help_text: str) -> serializers.DecimalField:
    return serializers.DecimalField(11, 3, min_value=0, required=False, help_text=help_text)


class SeriesSerializer(serializers.ModelSerializer):
    class Meta:
        model = PriceSeries
        fields = ["id", "upload", "node", "first_day", "last_day", "hours"]


class PriceViewSet(mixins.ListModelMixin, PortalViewSet):
    """The prices that were sent to `uploads/`."""

    model = PriceSeries
    serializer_class = SeriesSerializer

    def visible(self) -> Any:
        return PriceSeries.objects.filter(self.actor.scope()).defer("values")


class CostsSerializer(serializers.ModelSerializer):
    res_id = serializers.CharField(source="resource.res_id")

    class Meta:
        model = UnitCosts
        fields = ["res_id", "config_id", *costs.FIGURES]


class LevelInput(Input):
    config_id = TextField(max_length=64)
    start_cost = _dollars(min_value=0)
    min_load_cost = _dollars(help_text="An hour at PMin.")
    energy_cost = _dollars(help_text="A MWh above PMin, or a MWh that storage discharges.")
    start_fuel = _fuel("MMBtu a start.")
    min_load_fuel = _fuel("MMBtu an hour at PMin.")
    heat_rate = _fuel("MMBtu a MWh above PMin.")
    co2_rate = serializers.DecimalField(
        6, 5, min_value=0, max_value=1, required=False, help_text="Tonnes of CO2 per MMBtu."
    )
    efficiency = serializers.DecimalField(
        4,
        3,
        min_value=LEAST_EFFICIENCY,
        max_value=1,
        required=False,
        allow_null=True,
        help_text="For storage: the share of the energy charged that comes back.",
    )


class CostsInput(Input):
    res_id = serializers.CharField(max_length=64)
    costs = LevelInput(many=True, help_text="One for each configuration, or one for a unit with none.")


class CostsViewSet(mixins.ListModelMixin, PortalViewSet):
    model = UnitCosts
    serializer_class = CostsSerializer
    filterset_class = BySc

    def visible(self) -> Any:
        return UnitCosts.objects.filter(self.actor.scope()).select_related("resource")

    @extend_schema(request=CostsInput, responses={204: None})
    def create(self, request: Request) -> Response:
        self.actor.must_be(Role.COORDINATOR, "set a unit's costs")
        costs.set_costs(self.actor, **self.read(CostsInput))
        return Response(status=204)


class CalculationSerializer(serializers.ModelSerializer):
    res_id = serializers.CharField(source="resource.res_id")
    status = serializers.ChoiceField(["queued", "running", "done", "failed", "cancelled"])
    prices = serializers.IntegerField(source="series_id")
    case = serializers.DictField(help_text="The inputs, as `ulr-portal opportunity-cost` takes them.")
    result = serializers.DictField(allow_null=True, help_text="As that command prints it.")
    monthly_factors = serializers.ListField(child=serializers.FloatField())
    notes = serializers.ListField(child=serializers.CharField())

    class Meta:
        model = Calculation
        fields = ["id", "res_id", "status", "first_day", "last_day", "prices", "monthly_factors"]
        fields += ["withdrawn", "case", "notes", "result", "created_at"]
        fields += ["gas", "forwards", "as_replayed", "fleet", "withdrawn_from"]


class BasisInput(Input):
    prices = IdField(help_text="An ID from `prices/`.")
    monthly_factors = serializers.ListField(
        child=serializers.FloatField(), required=False, help_text="Twelve."
    )
    margin = serializers.FloatField(required=False, min_value=0, max_value=0.99)
    first_day = DayField(required=False, help_text="By default, the first day on which a limit is in force.")
    gas = IdField(required=False, help_text="An ID from `gas-prices/`. By default, the newest.")
    forwards = IdField(required=False, help_text="An ID from `forwards/`. By default, the newest.")
    ghg_price = serializers.FloatField(required=False, min_value=0, help_text="Dollars per tonne of CO2.")
    as_replayed = serializers.BooleanField(required=False, help_text="Use no gas prices and no forwards.")


class CalculationInput(BasisInput):
    res_id = serializers.CharField(max_length=64)


class BackTestSerializer(serializers.ModelSerializer):
    status = serializers.CharField(help_text="running, done or failed.")
    result = serializers.DictField(allow_null=True)

    class Meta:
        model = BackTestRun
        fields = ["calculation", "status", "problem", "result"]


class PeriodSerializer(serializers.Serializer):
    calculation = serializers.IntegerField(source="calculation.pk")
    use_limit_type = serializers.CharField(source="adder.type")
    config_id = serializers.CharField(source="adder.config_id")
    amount = _dollars(source="adder.amount")
    first_day = serializers.DateField(source="days.first")
    last_day = serializers.DateField(source="days.last")


class WithdrawalInput(Input):
    res_id = serializers.CharField(max_length=64)


class CalculationViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, PortalViewSet):
    """Estimates on your own prices. They are not CAISO's figures."""

    model = Calculation
    serializer_class = CalculationSerializer
    filterset_class = BySc

    def visible(self) -> Any:
        return calculations_of(self.actor)

    @extend_schema(request=CalculationInput, responses={202: CalculationSerializer})
    def create(self, request: Request) -> Response:
        """Poll `Location` until `status` is neither `queued` nor `running`."""
        self.actor.must_be(Role.COORDINATOR, "calculate an opportunity cost")
        run = calculations.calculate(self.actor, **self.read(CalculationInput))
        return Response(
            CalculationSerializer(run).data, 202, headers=self.location("opportunity-cost-detail", run.pk)
        )

    @extend_schema(request=WithdrawalInput, responses={204: None})
    @action(["POST"], detail=False)
    def withdraw(self, request: Request) -> Response:
        """An SC withdraws a resource's calculations, and a reviewer its negotiated adders."""
        if not self.actor.is_reviewer:
            self.actor.must_be(Role.COORDINATOR, "withdraw an adder")
        costs.withdraw_adders(self.actor, resource_named(self.actor, **self.read(WithdrawalInput)))
        return Response(status=204)

    @extend_schema(request=None)
    @action(["POST"], detail=True)
    def cancel(self, request: Request, pk: str) -> Response:
        calculations.cancel(self.actor, run := self.get_object())
        return Response(CalculationSerializer(run).data)

    @extend_schema(methods=["GET"], responses=BackTestSerializer)
    @extend_schema(methods=["POST"], request=None, responses={202: BackTestSerializer})
    @action(["GET", "POST"], detail=True, url_path="back-test")
    def back_test(self, request: Request, pk: str) -> Response:
        """The newest past year, run with and without an adder. A POST begins it."""
        run = self.get_object()
        if request.method != "POST":
            return Response(BackTestSerializer(get_object_or_404(BackTestRun, calculation=run)).data)
        test = back_tests.request(self.actor, run)
        location = self.location("opportunity-cost-back-test", run.pk)
        return Response(BackTestSerializer(test).data, 202, headers=location)

    @extend_schema(responses=PeriodSerializer(many=True), filters=False)
    @action(detail=True)
    def history(self, request: Request, pk: str) -> Response:
        """Each calculated adder of the same resource, with the days on which it was the newest."""
        return self.paged(history(self.actor, self.get_object().resource), PeriodSerializer)

    @extend_schema(responses=DOWNLOAD)
    @action(detail=True)
    def inputs(self, request: Request, pk: str) -> FileResponse:
        """The case and the prices, with which anyone can repeat the run."""
        return attachment(calculations.inputs_archive(run := self.get_object()), f"{run}.zip")


class NegotiatedSerializer(Input):
    id = serializers.IntegerField(read_only=True)
    res_id = serializers.CharField(source="resource.res_id", max_length=64)
    use_limit_type = serializers.ChoiceField(list(map(str, LimitType)))
    amount = _dollars(min_value=0)
    first_day = DayField()
    last_day = DayField()
    reason = TextField(required=True)


class NegotiatedViewSet(mixins.ListModelMixin, PortalViewSet):
    model = NegotiatedAdder
    serializer_class = NegotiatedSerializer
    filterset_class = BySc

    def visible(self) -> Any:
        return NegotiatedAdder.objects.filter(self.actor.scope()).select_related("resource")

    @extend_schema(responses={201: NegotiatedSerializer})
    def create(self, request: Request) -> Response:
        self.actor.must_be(Role.REVIEWER, "record a negotiated adder")
        given = self.read(NegotiatedSerializer)
        return Response(
            NegotiatedSerializer(costs.record_adder(self.actor, **given.pop("resource"), **given)).data, 201
        )
