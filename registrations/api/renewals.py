from typing import Any

from django.http import HttpResponse
from drf_spectacular.utils import extend_schema, extend_schema_field, inline_serializer
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from masterfile.api.terms import LimitationKeySerializer
from masterfile.models import LimitTerm
from registrations.api.frame import IF_MATCH, BelowTicket, TicketRoute
from registrations.api.tickets import TicketSerializer, ticket_response
from registrations.expiry import Filing, board, ending_together
from registrations.filters import RenewalFilter
from registrations.services import affidavits, calendars, renewals
from registrations.services.editing import must_be_editable
from registrations.views.calendars import calendar_response
from ulr_portal.accounts.models import Role
from ulr_portal.api.schema import DOWNLOAD
from ulr_portal.api.views import Input, SingleViewSet, TextField
from ulr_portal.trade_dates import today


class ExpirySerializer(serializers.Serializer):
    res_id = serializers.CharField(source="resource.res_id")
    sc_id = serializers.CharField(source="renewer", help_text="The SC that must renew.")
    status_until = serializers.DateField(source="last_day", help_text="The last day of these terms.")
    filing = serializers.ChoiceField(Filing.choices)
    ticket = serializers.IntegerField(allow_null=True)
    limitations = serializers.SerializerMethodField(help_text="Those whose terms end on that day.")

    @extend_schema_field(LimitationKeySerializer(many=True))
    def get_limitations(self, term: Any) -> object:
        return LimitationKeySerializer(ending_together(term), many=True).data


class RenewalInput(Input):
    res_ids = serializers.ListField(child=serializers.CharField(max_length=64))
    changed = serializers.BooleanField(
        default=False, help_text="A limit or a document has changed: re-register."
    )


class RenewalViewSet(mixins.ListModelMixin, TicketRoute):
    """When terms end, soonest first. A resource is listed once for each day on which some of its terms end."""

    model = LimitTerm
    serializer_class = ExpirySerializer
    filterset_class = RenewalFilter

    def visible(self) -> Any:
        return board(self.actor, today()).order_by("last_day", "resource_id")

    @extend_schema(request=RenewalInput, responses={201: TicketSerializer})
    def create(self, request: Request) -> Response:
        """Open a draft with the rows filled in."""
        self.actor.must_be(Role.COORDINATOR, "renew a registration")
        given = self.read(RenewalInput)
        opening = renewals.open_reregistration if given["changed"] else renewals.open_renewal
        return ticket_response(self, opening(self.actor, given["res_ids"]), 201)


class AffidavitSerializer(serializers.Serializer):
    text = serializers.CharField()
    signer = serializers.CharField(allow_null=True, default=None, help_text="Null until it is signed.")
    position = serializers.CharField(allow_null=True, default=None)
    signed_at = serializers.DateTimeField(allow_null=True, default=None)


class SignatureInput(Input):
    signer = serializers.CharField(max_length=200)
    position = TextField(max_length=200)


class AffidavitViewSet(SingleViewSet, BelowTicket):
    """A renewal's statement that nothing has changed."""

    section = "affidavit"
    serializer_class = AffidavitSerializer

    def list(self, request: Request, number: str) -> Response:
        return Response(
            AffidavitSerializer(
                affidavits.standing(self.ticket) or {"text": affidavits.wording(self.ticket)}
            ).data
        )

    @extend_schema(request=SignatureInput, parameters=[IF_MATCH])
    def create(self, request: Request, number: str) -> Response:
        must_be_editable(self.actor, self.ticket)
        affidavits.sign(self.actor, self.ticket, version=self.version, **self.read(SignatureInput))
        return self.list(request, number)


class CalendarViewSet(SingleViewSet):
    secret_fields = ("url",)

    @extend_schema(responses=DOWNLOAD)
    def list(self, request: Request) -> HttpResponse:
        """Your deadlines, as iCalendar."""
        return calendar_response(request, self.actor)

    @extend_schema(
        request=None,
        responses={201: inline_serializer("Link", {"url": serializers.CharField(required=False)})},
    )
    @action(["POST"], detail=False)
    def link(self, request: Request) -> Response:
        """Make the secret address that a calendar program subscribes to. It replaces any earlier one."""
        return Response({"url": request.build_absolute_uri(calendars.make_link(self.actor))}, 201)

    @extend_schema(responses={204: None})
    @link.mapping.delete
    def revoke(self, request: Request) -> Response:
        calendars.revoke_link(self.actor)
        return Response(status=204)
