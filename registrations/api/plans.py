from django.db.models import QuerySet
from django.http import FileResponse, Http404
from drf_spectacular.utils import extend_schema, extend_schema_field, inline_serializer
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from masterfile import exports
from masterfile.api.rows import FileOrRows
from masterfile.rules.ulpdt import ULPDT
from registrations.api.frame import IF_MATCH, BelowTicket
from registrations.models import Limitation, TicketPlan
from registrations.rules.case import Basis, StatedAs
from registrations.services import approvals, plans
from registrations.services.cases import limitations_of
from registrations.services.editing import must_be_editable
from ulr_portal.api.paging import Pages
from ulr_portal.api.schema import DOWNLOAD
from ulr_portal.api.views import IdField, Input, SingleViewSet, TextField
from ulr_portal.files import downloads
from ulr_portal.files.api import CheckedFileSerializer, FindingsField, row_schema
from ulr_portal.files.corrections import FixesInput, FixSerializer
from ulr_portal.pages.forms import as_choices


@extend_schema_field({"type": "array", "items": row_schema(ULPDT, as_input=False)})
class RowsField(serializers.ReadOnlyField):
    """Rows are stored in the shape that they are served in."""


class PlanSerializer(CheckedFileSerializer):
    status = serializers.ChoiceField(["queued", "running", "valid", "invalid"])
    findings = FindingsField()
    rows = RowsField()


class TicketLimitationSerializer(serializers.ModelSerializer):
    res_id = serializers.CharField(source="resource.res_id")

    class Meta:
        model = Limitation
        fields = ["id", "res_id", "config_id", "use_limit_type", "granularity", *Limitation.ANSWERS]


class AnswersInput(Input):
    ids = serializers.ListField(child=IdField(), required=False, help_text="Default: every limitation.")
    dynamic = serializers.BooleanField(required=False)
    basis = serializers.ChoiceField(as_choices(Basis), required=False)
    stated_as = serializers.ChoiceField(as_choices(StatedAs), required=False, allow_blank=True)
    translation = TextField(help_text="The method, if the document's limit is in other units.")
    other_reason = TextField(help_text="Why no standard type or granularity fits.")


class PlanViewSet(SingleViewSet, BelowTicket):
    """A ticket's ULPDT."""

    section = "plan"
    serializer_class = PlanSerializer

    @property
    def plan(self) -> TicketPlan:
        if self.ticket.plan is None:
            raise Http404
        return self.ticket.plan

    def list(self, request: Request, number: str) -> Response:
        return Response(PlanSerializer(self.plan).data)

    @extend_schema(request=FileOrRows, responses={202: PlanSerializer}, parameters=[IF_MATCH])
    def create(self, request: Request, number: str) -> Response:
        """Replace the plan. Poll `Location` until `status` is neither `queued` nor `running`."""
        must_be_editable(self.actor, self.ticket)
        return self.accepted(
            plans.set_plan(self.actor, self.ticket, self.read(FileOrRows)["upload"], self.version)
        )

    @extend_schema(responses=FixSerializer(many=True))
    @action(detail=False, pagination_class=Pages)
    def fixes(self, request: Request, number: str) -> Response:
        """The findings that have a single right answer."""
        return self.paged(self.plan.fixes(), FixSerializer)

    @extend_schema(request=FixesInput, responses={202: PlanSerializer}, parameters=[IF_MATCH])
    @fixes.mapping.post
    def correct(self, request: Request, number: str) -> Response:
        """Make a new version with the cells corrected."""
        plans.correct(self.actor, self.ticket, version=self.version, **self.read(FixesInput))
        return self.accepted(self.plan)

    @extend_schema(responses=DOWNLOAD)
    @action(detail=False)
    def file(self, request: Request, number: str) -> FileResponse:
        return downloads.original(self.plan.file)

    @extend_schema(responses=DOWNLOAD)
    @action(detail=False)
    def marked(self, request: Request, number: str) -> FileResponse:
        """The plan as a workbook with its bad cells marked."""
        return downloads.marked(self.plan)

    @extend_schema(responses=DOWNLOAD)
    @action(detail=False)
    def approved(self, request: Request, number: str) -> FileResponse:
        """The approved rows, ready to send as a batch."""
        rows = approvals.approved_rows(self.ticket)
        if not rows:
            raise Http404
        return downloads.attachment(exports.rows_as_ulpdt(self.actor, rows), f"Approved ULPDT {number}.xlsx")

    def accepted(self, plan: TicketPlan) -> Response:
        plan.refresh_from_db()
        return Response(
            PlanSerializer(plan).data, 202, headers=self.location("ticket-plan-list", self.ticket.number)
        )


class LimitationViewSet(mixins.ListModelMixin, BelowTicket):
    """The limitations in a ticket's plan, and what the SC says of each."""

    section = "limitations"
    model = Limitation
    serializer_class = TicketLimitationSerializer

    def visible(self) -> QuerySet[Limitation]:
        return limitations_of(self.ticket)

    @extend_schema(
        request=AnswersInput,
        responses=inline_serializer("Answered", {"answered": serializers.IntegerField()}),
        parameters=[IF_MATCH],
    )
    def create(self, request: Request, number: str) -> Response:
        """Give the same answers to some limitations, or to all."""
        must_be_editable(self.actor, self.ticket)
        given = self.read(AnswersInput)
        count = plans.answer_limitations(
            self.actor, self.ticket, given.pop("ids", None), self.version, **given
        )
        return Response({"answered": count})
