from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import mixins, serializers
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response

from registrations.api.frame import IF_MATCH, BelowTicket
from registrations.api.tickets import TicketSerializer, ticket_response
from registrations.models import Comment, Revision
from registrations.rules.revisions import compare
from registrations.rules.ruling import Revocation, Ruling, Verdict
from registrations.rules.workflow import TRANSITIONS, State
from registrations.services import consultation, review, workflow
from ulr_portal.api.views import DayField, IdField, Input, TextField
from ulr_portal.wording import listed


class CommentSerializer(serializers.ModelSerializer):
    author = serializers.CharField()

    class Meta:
        model = Comment
        fields = ["id", "author", "text", "iso_only", "transition", "created_at"]


class CommentInput(Input):
    text = TextField(required=True)
    iso_only = serializers.BooleanField(default=False)


class TransitionSerializer(serializers.Serializer):
    action = serializers.CharField(source="name")
    label = serializers.CharField()  # type: ignore[assignment]
    target = serializers.CharField()
    note = serializers.CharField(help_text="What the note must say. Empty when a note is optional.")


class VerdictInput(Input):
    subject = serializers.CharField(max_length=64, help_text="The resource ID.")
    approved = serializers.BooleanField(default=True)
    reason = TextField()
    effective = DayField(required=False)


class AgreedInput(Input):
    id = IdField(help_text="The limitation that this row replaces. Several rows may name one.")
    use_limit_type = serializers.CharField(max_length=20)
    granularity = serializers.CharField(max_length=20)
    start = DayField()
    end = DayField()
    limitation = serializers.CharField(max_length=40)


class TransitionInput(Input):
    action = serializers.ChoiceField(list(TRANSITIONS))
    note = TextField()
    effective = DayField(
        required=False,
        help_text="For approve, by default five business days on. For revoke, by default today.",
    )
    early_reason = TextField(help_text="For approve with an earlier date.")
    to_plan_end = serializers.BooleanField(
        required=False,
        allow_null=True,
        help_text="For approve: run into a second year. Default: if the ticket's documents cover it.",
    )
    overrule_reason = TextField(help_text="For approve against the assessment.")
    agreed = AgreedInput(many=True, required=False, help_text="For report: the agreed values.")
    decisions = VerdictInput(many=True, required=False, help_text="For approve: the exceptions.")
    res_ids = serializers.ListField(
        child=serializers.CharField(max_length=64), required=False, help_text="For revoke. Default: all."
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        call = {"name": attrs.pop("action"), "note": attrs.pop("note", "")}
        if (agreed := attrs.pop("agreed", None)) and call["name"] != "report":
            raise serializers.ValidationError("Only report takes agreed.", "unknown-field")
        call |= {"agreed": agreed} if agreed else {}
        res_ids = attrs.pop("res_ids", None)
        if TRANSITIONS[call["name"]].revokes:
            call["revocation"] = Revocation(attrs.pop("effective", None), res_ids)
        elif res_ids is not None:
            raise serializers.ValidationError("Only revoke takes res_ids.", "unknown-field")
        if TRANSITIONS[call["name"]].target is not State.APPROVED:
            if given := [name for name, value in attrs.items() if value]:
                raise serializers.ValidationError(f"Only approve takes {listed(given)}.", "unknown-field")
            return call
        decisions = attrs.pop("decisions", [])
        verdicts = {entry.pop("subject").upper(): Verdict(**entry) for entry in decisions}
        if len(verdicts) < len(decisions):
            raise serializers.ValidationError({"decisions": ["Name each subject once."]}, "repeated")
        return call | {"ruling": Ruling(**attrs, verdicts=verdicts)}


class RevisionSerializer(serializers.Serializer):
    number = serializers.IntegerField()
    author = serializers.CharField()
    created_at = serializers.DateTimeField()


class RevisedSerializer(serializers.Serializer):
    section = serializers.CharField()
    item = serializers.CharField()
    before = serializers.CharField(allow_null=True)
    after = serializers.CharField(allow_null=True)


class ComparisonSerializer(RevisionSerializer):
    changes = RevisedSerializer(many=True)


class AgainstInput(serializers.Serializer):
    against = IdField(required=False)


class CommentViewSet(mixins.ListModelMixin, BelowTicket):
    model = Comment
    serializer_class = CommentSerializer

    def visible(self) -> QuerySet[Comment]:
        return self.ticket.comments_for(self.actor)

    @extend_schema(request=CommentInput, responses={201: CommentSerializer})
    def create(self, request: Request, number: str) -> Response:
        return Response(
            CommentSerializer(review.comment(self.actor, self.ticket, **self.read(CommentInput))).data, 201
        )


class TransitionViewSet(BelowTicket):
    serializer_class = TransitionSerializer

    def list(self, request: Request, number: str) -> Response:
        """The transitions that you may make now."""
        return self.paged(workflow.available(self.actor, self.ticket), TransitionSerializer)

    @extend_schema(request=TransitionInput, responses=TicketSerializer, parameters=[IF_MATCH])
    def create(self, request: Request, number: str) -> Response:
        """Make one. A transition that the ticket's state does not allow gets 409."""
        consultation.perform(self.actor, self.ticket, version=self.version, **self.read(TransitionInput))
        return ticket_response(self, self.ticket)


class RevisionViewSet(mixins.ListModelMixin, BelowTicket):
    model = Revision
    serializer_class = RevisionSerializer
    lookup_url_kwarg = "revision"

    def visible(self) -> QuerySet[Revision]:
        return self.ticket.revisions.select_related("author").defer("entries")

    @extend_schema(
        responses=ComparisonSerializer,
        parameters=[AgainstInput, OpenApiParameter("revision", int, OpenApiParameter.PATH)],
    )
    def retrieve(self, request: Request, number: str, revision: str) -> Response:
        """What changed since the revision before, or since the one named in `against`. 0 gives all of it."""
        new = get_object_or_404(self.visible(), number=revision)
        against = self.read(AgainstInput, request.query_params).get("against", new.number - 1)
        before = get_object_or_404(self.visible(), number=against).entries if against else []
        changes = RevisedSerializer(compare(before, new.entries), many=True).data
        return Response({**RevisionSerializer(new).data, "changes": changes})
