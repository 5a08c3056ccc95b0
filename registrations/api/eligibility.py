"""The assessment, and what feeds it: worksheets, the roster and the scenario guide."""

from typing import Any

from django.http import FileResponse, Http404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from masterfile.api.resources import MoveSerializer
from registrations.api.frame import BelowTicket
from registrations.rules.eligibility import assess
from registrations.rules.evidence import Outcome
from registrations.rules.start_limits import MsgCase, msg_cases
from registrations.rules.worksheets import WORKSHEETS
from registrations.services import rosters, starts
from registrations.services.cases import case_of, roster_of
from registrations.services.editing import must_be_editable
from registrations.services.rewriting import add_translation
from ulr_portal.api.schema import DOWNLOAD
from ulr_portal.api.views import DayField, IdField, Input, SingleViewSet, TextField
from ulr_portal.files import downloads
from ulr_portal.files.api import CheckedFileSerializer, FindingsField
from ulr_portal.files.corrections import FixesInput

OUTCOMES = list(map(str, Outcome))


class CriterionSerializer(serializers.Serializer):
    name = serializers.CharField()
    outcome = serializers.ChoiceField(OUTCOMES)
    reason = serializers.CharField()
    source = serializers.CharField()  # type: ignore[assignment]


class AssessmentSerializer(serializers.Serializer):
    res_id = serializers.CharField(source="claim.key.res_id")
    config_id = serializers.CharField(source="claim.key.config_id")
    use_limit_type = serializers.CharField(source="claim.key.use_limit_type")
    granularity = serializers.CharField(source="claim.key.granularity")
    outcome = serializers.ChoiceField(OUTCOMES)
    criteria = CriterionSerializer(many=True)


class AssessmentViewSet(BelowTicket):
    section = "assessment"
    serializer_class = AssessmentSerializer

    def list(self, request: Request, number: str) -> Response:
        """Each limitation against the three criteria."""
        return self.paged(assess(case_of(self.ticket)), AssessmentSerializer)


class QuestionSerializer(serializers.Serializer):
    name = serializers.CharField()
    label = serializers.CharField()  # type: ignore[assignment]
    choices = serializers.ListField(child=serializers.CharField())


class WorksheetSerializer(serializers.Serializer):
    worksheet = serializers.CharField(source="stated_as")
    title = serializers.CharField()
    formula = serializers.CharField()
    inputs = QuestionSerializer(many=True, source="questions")


class WorksheetInput(Input):
    worksheet = serializers.ChoiceField(list(WORKSHEETS))
    inputs = serializers.DictField(child=TextField(max_length=100))
    res_id = serializers.CharField(max_length=64)
    config_id = TextField(max_length=64)
    start = DayField()
    end = DayField()
    document = TextField(max_length=400)
    dry_run = serializers.BooleanField(default=False, help_text="Compute, and add nothing.")


class TranslationSerializer(serializers.Serializer):
    use_limit_type = serializers.CharField()
    granularity = serializers.CharField()
    limitation = serializers.CharField(source="value")
    method = serializers.CharField()


class WorksheetViewSet(BelowTicket):
    section = "plan"
    serializer_class = WorksheetSerializer

    def list(self, request: Request, number: str) -> Response:
        """The translation worksheets, and the inputs of each."""
        return self.paged(list(WORKSHEETS.values()) if self.ticket else [], WorksheetSerializer)

    @extend_schema(request=WorksheetInput, responses=TranslationSerializer)
    def create(self, request: Request, number: str) -> Response:
        """Translate a limit, and add its row and method to the ticket."""
        must_be_editable(self.actor, self.ticket)
        given = self.read(WorksheetInput)
        translation = add_translation(self.actor, self.ticket, WORKSHEETS[given.pop("worksheet")], **given)
        return Response(TranslationSerializer(translation).data)


class RosterSerializer(CheckedFileSerializer):
    findings = FindingsField()


class RosterInput(Input):
    file = serializers.FileField(allow_empty_file=True)


class RosterViewSet(SingleViewSet, BelowTicket):
    """A demand response portfolio's roster, with its findings against the plan as it is now."""

    section = "roster"
    serializer_class = RosterSerializer

    def list(self, request: Request, number: str) -> Response:
        if (roster := roster_of(self.ticket)) is None:
            raise Http404
        return Response(RosterSerializer(roster).data)

    @extend_schema(request={"multipart/form-data": RosterInput})
    def create(self, request: Request, number: str) -> Response:
        must_be_editable(self.actor, self.ticket)
        rosters.set_roster(self.actor, self.ticket, self.read(RosterInput)["file"])
        return self.list(request, number)

    @extend_schema(request=FixesInput)
    @action(["POST"], detail=False)
    def fixes(self, request: Request, number: str) -> Response:
        """Make a new version with marked cells corrected."""
        rosters.correct(self.actor, self.ticket, **self.read(FixesInput))
        return self.list(request, number)

    @extend_schema(responses=DOWNLOAD)
    @action(detail=False)
    def file(self, request: Request, number: str) -> FileResponse:
        """The roster with its bad cells marked, or the template while there is none."""
        if roster := roster_of(self.ticket):
            return downloads.marked(roster)
        return downloads.attachment(rosters.roster_template(self.ticket), "Roster.xlsx")


class ComparedMoveSerializer(serializers.Serializer):
    move = MoveSerializer()
    counted = serializers.IntegerField(help_text="What the Master File would count against this limit.")
    meant = serializers.IntegerField(help_text="What the document counts.")


class StartLimitSerializer(serializers.Serializer):
    config_id = serializers.CharField()
    scenario = serializers.CharField()
    moves = ComparedMoveSerializer(many=True)


class MsgSerializer(serializers.Serializer):
    res_id = serializers.CharField()
    scenario = serializers.CharField(allow_null=True, help_text="Null until the questions are answered.")
    modelled = serializers.BooleanField(allow_null=True)
    implied_starts = serializers.DictField(
        child=serializers.IntegerField(allow_null=True), help_text="As proposed."
    )
    limits = StartLimitSerializer(many=True)


class StartAnswerInput(Input):
    id = IdField(help_text="The limitation's.")
    transitions_count = serializers.BooleanField()
    counts_turbines = serializers.BooleanField(help_text="Each turbine fired is one use.")


class MsgInput(Input):
    res_id = serializers.CharField(max_length=64)


class GuideInput(MsgInput):
    limits = StartAnswerInput(many=True)
    turbines = serializers.DictField(child=IdField(), default=dict, help_text="By configuration.")


def _described(msg: MsgCase) -> dict[str, Any]:
    modelling = msg.modelling
    return {
        "res_id": msg.profile.res_id,
        "scenario": modelling and modelling.name,
        "modelled": modelling and modelling.is_modelled,
        "implied_starts": msg.proposed,
        "limits": [
            vars(x) | {"scenario": x.scenario, "moves": modelling.compare(x)} for x in modelling.limits
        ]
        if modelling
        else [],
    }


class StartsViewSet(BelowTicket):
    """How the starts of each MSG on the ticket are counted."""

    section = "starts"
    serializer_class = MsgSerializer

    def list(self, request: Request, number: str) -> Response:
        return self.paged([_described(msg) for msg in msg_cases(case_of(self.ticket))], MsgSerializer)

    @extend_schema(request=GuideInput)
    def create(self, request: Request, number: str) -> Response:
        """Answer the two questions for each of an MSG's start limits."""
        must_be_editable(self.actor, self.ticket)
        given = self.read(GuideInput)
        answers = {
            limit["id"]: (limit["transitions_count"], limit["counts_turbines"]) for limit in given["limits"]
        }
        turbines = {name.upper(): count for name, count in given["turbines"].items()}
        starts.answer(self.actor, self.ticket, given["res_id"], answers, turbines)
        return self.shown(given["res_id"])

    @extend_schema(request=MsgInput)
    @action(["POST"], detail=False)
    def other(self, request: Request, number: str) -> Response:
        """Register start limits that cannot be modelled with type OTHER."""
        must_be_editable(self.actor, self.ticket)
        res_id = self.read(MsgInput)["res_id"]
        starts.register_as_other(self.actor, self.ticket, res_id)
        return self.shown(res_id)

    def shown(self, res_id: str) -> Response:
        return Response(MsgSerializer(_described(starts.msg_case(self.ticket, res_id))).data)
