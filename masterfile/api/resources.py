from typing import Any

from django.db.models import QuerySet
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response

from masterfile import adequacy, records
from masterfile.filters import AsOf, ResourceFilter
from masterfile.models import Assignment, ResourceVersion, StatusTerm
from masterfile.models.resources import PLAIN_FIELDS
from masterfile.models.terms import HELD
from masterfile.rules.benefits import Adder, benefits
from masterfile.rules.implied_starts import moves_of
from masterfile.rules.treatment import treatments
from masterfile.services import retiring
from masterfile.services.imports import import_resources
from masterfile.services.resources import assign
from ulr_portal.accounts.models import SC, Role
from ulr_portal.api.views import DayField, Input, PortalViewSet, QuantityField, TextField
from ulr_portal.audit.api import EventSerializer
from ulr_portal.audit.services import history
from ulr_portal.files.api import FindingSerializer
from ulr_portal.files.services import template_bytes
from ulr_portal.refusals import InvalidError, Problem, refuse_if_any
from ulr_portal.trade_dates import today

AS_OF = OpenApiParameter("as_of", OpenApiTypes.DATE, description="Default: today, Pacific time.")


class ConfigurationSerializer(serializers.Serializer):
    config_id = serializers.CharField()
    pmin = QuantityField()
    pmax = QuantityField()
    implied_starts = serializers.IntegerField(allow_null=True)


class StartupSerializer(serializers.Serializer):
    config_id = serializers.CharField()
    segment = serializers.IntegerField()
    minutes = serializers.CharField()
    cost = serializers.CharField(allow_null=True)


class ResourceSerializer(serializers.ModelSerializer):
    res_id = serializers.CharField(source="resource.res_id")
    sc_id = serializers.CharField(allow_null=True)
    use_limit = serializers.SerializerMethodField(help_text="The USE_LIMIT flag: Y or N.")
    status_until = serializers.DateField(allow_null=True)
    retired_from = serializers.DateField(allow_null=True, help_text="The first day out of service.")
    pmin = QuantityField()
    pmax = QuantityField()
    nqc, ramp_rate, storage_mwh, tested_mw = (QuantityField() for _ in range(4))
    ver_ngr, forecast = serializers.CharField(), serializers.CharField()
    configurations = ConfigurationSerializer(many=True)
    startups = StartupSerializer(many=True)

    class Meta:
        model = ResourceVersion
        fields = ["res_id", "sc_id", "use_limit", "status_until", *PLAIN_FIELDS, "configurations", "startups"]
        fields += ["retired_from"]

    def get_use_limit(self, version: Any) -> str:
        return "Y" if version.status_until else "N"


class BenefitSerializer(serializers.Serializer):
    name = serializers.CharField()
    applies = serializers.BooleanField()
    reason = serializers.CharField()


class AdderRightSerializer(serializers.Serializer):
    config_id = serializers.CharField()
    use_limit_type = serializers.CharField()
    granularity = serializers.CharField()
    adder = serializers.ChoiceField(list(map(str, Adder)))
    reason = serializers.CharField()


class BenefitsSerializer(serializers.Serializer):
    benefits = BenefitSerializer(many=True)
    adders = AdderRightSerializer(many=True)


class TreatmentSerializer(serializers.Serializer):
    key, subject, answer, reason = (serializers.CharField() for _ in range(4))
    source = serializers.CharField()  # type: ignore[assignment]


class FlexibleMonthSerializer(serializers.Serializer):
    month = serializers.DateField()
    category, blocked_by = serializers.CharField(), serializers.CharField()


class FlexibilitySerializer(serializers.Serializer):
    res_ids = serializers.ListField(child=serializers.CharField())
    capacity_mw = QuantityField()
    reason = serializers.CharField()
    months = FlexibleMonthSerializer(many=True)


class PartnerQuery(serializers.Serializer):
    partner = serializers.CharField(required=False, max_length=64, help_text="A second use-limited resource.")


class MoveSerializer(serializers.Serializer):
    """`from` or `to` is null for offline."""

    def get_fields(self) -> dict[str, Any]:
        return {
            "from": serializers.CharField(source="source", allow_null=True),
            "to": serializers.CharField(source="target", allow_null=True),
            "implied_starts": serializers.IntegerField(),
        }


class TermSerializer(serializers.Serializer):
    first_day = serializers.DateField()
    last_day = serializers.DateField()
    ticket = serializers.IntegerField(source="ticket_number")


class AssignmentSerializer(serializers.Serializer):
    sc_id = serializers.CharField()
    first_day = serializers.DateField(source="since", allow_null=True)
    last_day = serializers.DateField(source="until", allow_null=True)


class AssignmentInput(Input):
    sc_id = serializers.CharField(max_length=32)
    effective = DayField()


class ReinstatementInput(Input):
    reason = TextField(required=True)


class RetirementInput(ReinstatementInput):
    effective = DayField(required=False, help_text="The first day out of service. Default: today.")


class ImportInput(Input):
    file = serializers.FileField()
    sc_id = serializers.CharField(max_length=32)


class ImportSerializer(serializers.Serializer):
    added = serializers.IntegerField()
    changed = serializers.IntegerField()
    unchanged = serializers.IntegerField()
    child_units = serializers.IntegerField()
    with_other_sc = serializers.IntegerField()
    findings = FindingSerializer(many=True)


@extend_schema(tags=["resources"])
class ResourceViewSet(mixins.ListModelMixin, PortalViewSet):
    """Resources, as of any day."""

    model = ResourceVersion
    serializer_class = ResourceSerializer
    filterset_class = ResourceFilter
    lookup_field = "res_id"
    lookup_value_regex = "[^/]+"

    def visible(self) -> QuerySet[Any]:
        day = AsOf.checked_day(self.request.query_params)
        return records.resources_as_of(self.actor, day).prefetch_related("configurations")

    def get_object(self) -> Any:
        return get_object_or_404(self.visible(), resource__res_id=self.kwargs["res_id"].upper())

    @extend_schema(parameters=[AS_OF])
    def retrieve(self, request: Request, res_id: str) -> Response:
        return Response(ResourceSerializer(self.get_object()).data)

    @extend_schema(request={"multipart/form-data": ImportInput}, responses=ImportSerializer)
    def create(self, request: Request) -> Response:
        """Import resources from a file. For administrators."""
        self.actor.must_be(Role.ADMINISTRATOR, "import resources")
        given = self.read(ImportInput)
        result = import_resources(self.actor, template_bytes(given["file"]), given["sc_id"])
        refuse_if_any([Problem(f.code, f.sentence, "file") for f in result.findings if f.is_error])
        return Response(ImportSerializer(result).data)

    @extend_schema(responses=BenefitsSerializer, parameters=[AS_OF])
    @action(detail=True)
    def benefits(self, request: Request, res_id: str) -> Response:
        """What the resource's status gives, and the adder that each limit may have."""
        version, day = self.get_object(), AsOf.checked_day(request.query_params)
        rights = records.adder_rights(self.actor, version.profile, day) if version.status_until else {}
        given = benefits(bool(version.status_until), list(rights.values()))
        adders = [key._asdict() | vars(right) for key, right in rights.items()]
        return Response(BenefitsSerializer({"benefits": given, "adders": adders}).data)

    @extend_schema(responses=MoveSerializer(many=True), parameters=[AS_OF], filters=False)
    @action(detail=True, url_path="implied-starts")
    def implied_starts(self, request: Request, res_id: str) -> Response:
        return self.paged(moves_of(self.get_object().profile), MoveSerializer)

    @extend_schema(responses=TreatmentSerializer(many=True), parameters=[AS_OF], filters=False)
    @action(detail=True)
    def treatment(self, request: Request, res_id: str) -> Response:
        """How the market treats the resource, and why."""
        version = self.get_object()
        return self.paged(
            [] if version.ptid else treatments(version.profile, bool(version.status_until)),
            TreatmentSerializer,
        )

    @extend_schema(responses=FlexibilitySerializer, parameters=[PartnerQuery])
    @action(detail=True)
    def flexibility(self, request: Request, res_id: str) -> Response:
        """Effective flexible capacity, and the best category in each of the next twelve months."""
        own = get_object_or_404(records.held_by(self.actor), res_id=res_id.upper())
        partners = [
            records.resource_named(self.actor, name)
            for name in self.read(PartnerQuery, request.query_params).values()
        ]
        return Response(FlexibilitySerializer(adequacy.flexibility([own, *partners])).data)

    @extend_schema(responses=TermSerializer(many=True), filters=False)
    @action(detail=True)
    def terms(self, request: Request, res_id: str) -> Response:
        """The days on which each approval holds the flag at Y. `terms/` has each limitation's own."""
        terms = StatusTerm.objects.visible_to(self.actor).filter(HELD, resource=self.get_object().resource)
        return self.paged(terms, TermSerializer)

    @extend_schema(responses=EventSerializer(many=True), filters=False)
    @action(detail=True)
    def history(self, request: Request, res_id: str) -> Response:
        return self.paged(history(self.actor, self.get_object().resource), EventSerializer)

    @extend_schema(responses=AssignmentSerializer(many=True), filters=False)
    @action(detail=True)
    def assignments(self, request: Request, res_id: str) -> Response:
        held = Assignment.objects.filter(resource=self.get_object().resource)
        held = held.filter(self.actor.scope()) if self.actor.is_coordinator else held
        return self.paged([a for a in held if a.first_day <= a.last_day], AssignmentSerializer)

    @extend_schema(request=AssignmentInput, responses={204: None})
    @assignments.mapping.post
    def assign(self, request: Request, res_id: str) -> Response:
        """Move the resource to another SC. For administrators."""
        resource = self.get_object().resource
        self.actor.must_be(Role.ADMINISTRATOR, "move a resource to another SC")
        given = self.read(AssignmentInput)
        sc = SC.objects.filter(pk=given["sc_id"].upper()).first()
        if sc is None:
            raise InvalidError("unknown-sc", "There is no such SC ID. Add it in Set-up first.", "sc_id")
        assign(self.actor, resource, sc, given["effective"])
        return Response(status=204)

    @extend_schema(request=RetirementInput)
    @action(["POST"], detail=True)
    def retire(self, request: Request, res_id: str) -> Response:
        """End the resource's limits, its ACC and its NYISO class. For administrators."""
        resource = self.get_object().resource
        self.actor.must_be(Role.ADMINISTRATOR, "retire a resource")
        given = self.read(RetirementInput)
        retiring.retire(self.actor, resource, given.get("effective", today()), given["reason"])
        return self.retrieve(request, res_id)

    @extend_schema(request=ReinstatementInput)
    @action(["POST"], detail=True)
    def reinstate(self, request: Request, res_id: str) -> Response:
        """Undo a retirement, from today. For administrators."""
        resource = self.get_object().resource
        self.actor.must_be(Role.ADMINISTRATOR, "reinstate a resource")
        retiring.reinstate(self.actor, resource, **self.read(ReinstatementInput))
        return self.retrieve(request, res_id)
