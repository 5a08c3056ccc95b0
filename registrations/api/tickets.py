from datetime import date
from functools import cached_property

from django.db.models import QuerySet
from django.http import FileResponse
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response

from masterfile.api.batches import BatchSerializer
from masterfile.models import Batch
from masterfile.rules.ulpdt import ULPDT
from registrations import exports
from registrations.api.frame import IF_MATCH, TicketRoute
from registrations.filters import TicketFilter
from registrations.kinds import KINDS, kind_of
from registrations.models import Decision, Ticket
from registrations.rules.workflow import WITH_SC
from registrations.services import approvals, consultation, drafts, prefill, review, workflow
from registrations.services.editing import must_be_editable
from ulr_portal.accounts.models import Role
from ulr_portal.api.schema import DOWNLOAD
from ulr_portal.api.views import IdField, Input, TextField
from ulr_portal.audit.api import EventSerializer
from ulr_portal.audit.services import history
from ulr_portal.business_days.models import calendar
from ulr_portal.business_days.rules import Calendar
from ulr_portal.files.api import row_schema
from ulr_portal.files.downloads import attachment


class DecisionSerializer(serializers.ModelSerializer):
    reviewer = serializers.CharField()
    revoked_by = serializers.CharField(allow_null=True)

    class Meta:
        model = Decision
        fields = ["subject", "approved", "reason", "overruled", "effective", "term_end", "reviewer"]
        fields += ["revoked_from", "revocation_reason", "revoked_by"]


class TaskSerializer(serializers.Serializer):
    section = serializers.CharField()
    label = serializers.CharField()  # type: ignore[assignment]
    missing = serializers.ListField(child=serializers.CharField())


class TicketSummarySerializer(serializers.ModelSerializer):
    sc_id = serializers.CharField()
    assignee = serializers.CharField(allow_null=True)
    due = serializers.SerializerMethodField(
        help_text="When the ISO's answer is due. Null while the clock stands."
    )

    class Meta:
        model = Ticket
        fields = ["number", "kind", "sc_id", "title", "state", "version", "assignee", "due"]
        fields += ["created_at", "updated_at", "submitted_at", "closed_at"]

    @cached_property
    def days(self) -> Calendar:
        return calendar()

    def get_due(self, ticket: Ticket) -> date | None:
        return ticket.clock.due(self.days)


class TicketSerializer(TicketSummarySerializer):
    tasks = serializers.SerializerMethodField(help_text="While the SC may edit: what is still missing.")
    actions = serializers.SerializerMethodField(help_text="The transitions that you may make now.")
    decisions = DecisionSerializer(many=True, source="decided")
    agreed = serializers.SerializerMethodField(help_text="The rows of the last consultation report.")
    renews = serializers.SerializerMethodField(help_text="For a renewal: the tickets that it rests on.")

    class Meta:
        model = Ticket
        fields = [
            *TicketSummarySerializer.Meta.fields,
            *drafts.STATEMENTS[1:],
            "tasks",
            "actions",
            "decisions",
            "agreed",
            "renews",
        ]

    @extend_schema_field(TaskSerializer(many=True))
    def get_tasks(self, ticket: Ticket) -> object:
        return TaskSerializer(
            kind_of(ticket).tasks(ticket) if ticket.state in WITH_SC else [], many=True
        ).data

    @extend_schema_field({"type": "array", "items": row_schema(ULPDT, as_input=False)})
    def get_agreed(self, ticket: Ticket) -> object:
        return [agreed.row for agreed in consultation.agreed_rows(ticket)]

    def get_renews(self, ticket: Ticket) -> list[int]:
        earlier = ticket.renews.visible_to(self.context["request"].user)
        return [one.number or 0 for one in earlier]

    def get_actions(self, ticket: Ticket) -> list[str]:
        return [transition.name for transition in workflow.available(self.context["request"].user, ticket)]


class StatementsInput(Input):
    title = serializers.CharField(max_length=200)
    reason = TextField(help_text="Why the unit's use is limited.")
    intermittent = serializers.BooleanField(required=False, allow_null=True)
    intermittency_note = TextField(help_text="If intermittent: how the unit can still choose its hours.")
    covers_next_year = serializers.BooleanField(required=False)
    auto_load = serializers.BooleanField(default=True, help_text="Load the approved plan for me.")


class TicketInput(StatementsInput):
    kind = serializers.ChoiceField(list(KINDS), default="new")
    sc_id = serializers.CharField(required=False, max_length=32, help_text="Needed if you act for several.")


class FromBatchInput(Input):
    batch = IdField()


class AssignInput(Input):
    assignee = serializers.CharField(allow_null=True, max_length=150, help_text="A reviewer's user name.")


def ticket_response(view: TicketRoute, ticket: Ticket, status: int = 200) -> Response:
    ticket.refresh_from_db()
    headers = {"ETag": f'"{ticket.version}"'} | (
        view.location("ticket-detail", ticket.number) if status == 201 else {}
    )
    return Response(
        TicketSerializer(ticket, context=view.get_serializer_context()).data, status, headers=headers
    )


class TicketViewSet(mixins.ListModelMixin, TicketRoute):
    model = Ticket
    filterset_class = TicketFilter
    lookup_field = "number"
    lookup_value_regex = "[0-9]{1,9}"

    def visible(self) -> QuerySet[Ticket]:
        return Ticket.objects.visible_to(self.actor).select_related("assignee")

    def get_serializer_class(self) -> type[serializers.Serializer]:
        return TicketSummarySerializer if self.action == "list" else TicketSerializer

    def retrieve(self, request: Request, number: str) -> Response:
        return ticket_response(self, self.ticket)

    @extend_schema(request=TicketInput, responses={201: TicketSerializer})
    def create(self, request: Request) -> Response:
        """Open a draft. It has its number at once, so that DOC_NAME can cite it."""
        self.actor.must_be(Role.COORDINATOR, "open a ticket")
        return ticket_response(self, drafts.open_ticket(self.actor, **self.read(TicketInput)), 201)

    @extend_schema(request=StatementsInput, parameters=[IF_MATCH])
    def partial_update(self, request: Request, number: str) -> Response:
        must_be_editable(self.actor, self.ticket)
        given = self.read(StatementsInput, partial=True)
        drafts.change_statements(self.actor, self.ticket, version=self.version, **given)
        return ticket_response(self, self.ticket)

    @extend_schema(request=FromBatchInput, responses={201: TicketSerializer})
    @action(["POST"], detail=False, url_path="from-batch")
    def from_batch(self, request: Request) -> Response:
        """Open a draft with the rows that a batch was refused for."""
        self.actor.must_be(Role.COORDINATOR, "open a ticket")
        batch = get_object_or_404(Batch.objects.visible_to(self.actor), pk=self.read(FromBatchInput)["batch"])
        return ticket_response(self, prefill.ticket_from_batch(self.actor, batch), 201)

    @extend_schema(request=None, responses={201: TicketSerializer})
    @action(["POST"], detail=True)
    def copy(self, request: Request, number: str) -> Response:
        """Copy what was rejected, revoked or withdrawn into a new draft."""
        return ticket_response(self, prefill.copy_ticket(self.actor, self.ticket), 201)

    @extend_schema(request=AssignInput)
    @action(["POST"], detail=True)
    def assign(self, request: Request, number: str) -> Response:
        ticket = self.ticket
        self.actor.must_be(Role.REVIEWER, "assign a ticket")
        review.assign(self.actor, ticket, self.read(AssignInput)["assignee"])
        return ticket_response(self, ticket)

    @extend_schema(request=None, responses={202: BatchSerializer})
    @action(["POST"], detail=True)
    def load(self, request: Request, number: str) -> Response:
        """Send the approved rows that are not yet loaded as a batch."""
        batch = approvals.load_now(self.actor, self.ticket)
        return Response(BatchSerializer(batch).data, 202, headers=self.location("batch-detail", batch.pk))

    @extend_schema(request=None)
    @action(["POST"], detail=True)
    def adopt(self, request: Request, number: str) -> Response:
        """Fill the values that a consultation agreed into the plan."""
        consultation.adopt(self.actor, self.ticket)
        return ticket_response(self, self.ticket)

    @extend_schema(responses=DOWNLOAD)
    @action(detail=True)
    def letter(self, request: Request, number: str) -> FileResponse:
        """The decision letter, as HTML."""
        return attachment(exports.letter(self.ticket), f"Decision {number}.html")

    @extend_schema(responses=DOWNLOAD)
    @action(detail=True)
    def case(self, request: Request, number: str) -> FileResponse:
        """The whole case, as a zip archive."""
        return exports.whole_case(self.actor, self.ticket)

    @extend_schema(responses=EventSerializer(many=True), filters=False)
    @action(detail=True)
    def history(self, request: Request, number: str) -> Response:
        return self.paged(history(self.actor, self.ticket), EventSerializer)
