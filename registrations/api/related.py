"""A ticket's declared answers and table, ACC confirmations, and the market feed."""

from datetime import date
from typing import Any

from django.http import FileResponse
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from masterfile.rules.co_location import Terms
from masterfile.rules.ulpdt import as_text
from registrations import feed
from registrations.api.frame import IF_MATCH, BelowTicket
from registrations.flexibility import stretches
from registrations.kinds import kind_of
from registrations.models import Confirmation
from registrations.services import confirmations, details
from registrations.services.answers import table_of
from registrations.services.editing import must_be_editable
from ulr_portal.api.schema import DOWNLOAD
from ulr_portal.api.views import DayField, Input, PortalViewSet, QuantityField, SingleViewSet, TextField
from ulr_portal.files.api import FindingSerializer
from ulr_portal.files.downloads import attachment
from ulr_portal.files.short_tables import TableInput, sent_table
from ulr_portal.trade_dates import FOREVER, today


def _names() -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField())


class ColumnSerializer(serializers.Serializer):
    name = serializers.CharField(source="field")
    label = serializers.CharField()  # type: ignore[assignment]
    help = serializers.CharField()
    choices = _names()


class DetailsSerializer(serializers.Serializer):
    questions = ColumnSerializer(many=True)
    answers = serializers.DictField(child=serializers.CharField())


class DetailsInput(Input):
    answers = serializers.DictField(
        child=TextField(), help_text="One that is left out stays. A blank clears it."
    )


class DetailsViewSet(SingleViewSet, BelowTicket):
    """The request on a use plan, ACC or NYISO ticket."""

    section = "details"
    serializer_class = DetailsSerializer

    def list(self, request: Request, number: str) -> Response:
        return Response(
            DetailsSerializer(
                {"questions": kind_of(self.ticket).questions, "answers": self.ticket.answers}
            ).data
        )

    @extend_schema(request=DetailsInput, parameters=[IF_MATCH])
    def create(self, request: Request, number: str) -> Response:
        must_be_editable(self.actor, self.ticket)
        details.answer(self.actor, self.ticket, self.read(DetailsInput)["answers"], self.version)
        return self.list(request, number)


class TableSerializer(serializers.Serializer):
    columns = ColumnSerializer(many=True)
    rows = serializers.ListField(child=serializers.DictField(child=serializers.CharField(allow_null=True)))
    findings = FindingSerializer(many=True)


class TableViewSet(SingleViewSet, BelowTicket):
    """A use plan's months, or an ambient unit's curves."""

    section = "table"
    serializer_class = TableSerializer

    def list(self, request: Request, number: str) -> Response:
        kind: Any = kind_of(self.ticket)
        table = table_of(self.ticket, kind.table)
        rows = (
            [{name: as_text(value) for name, value in row.items()} for _, row in table.records()]
            if table
            else []
        )
        return Response(
            TableSerializer(
                {"columns": kind.table.columns, "rows": rows, "findings": kind.table_findings(self.ticket)}
            ).data
        )

    @extend_schema(request=TableInput, parameters=[IF_MATCH])
    def create(self, request: Request, number: str) -> Response:
        must_be_editable(self.actor, self.ticket)
        layout: Any = kind_of(self.ticket).table
        details.set_table(self.actor, self.ticket, sent_table(self.read(TableInput), layout), self.version)
        return self.list(request, number)


class StretchSerializer(serializers.Serializer):
    res_id = serializers.CharField()
    capacity_mw = QuantityField()
    first_month, last_month = serializers.DateField(), serializers.DateField()
    without = serializers.CharField(help_text="The category without this ticket's limits.")
    category, blocked_by = serializers.CharField(), serializers.CharField()


class FlexibilityViewSet(BelowTicket):
    section = "plan"
    serializer_class = StretchSerializer

    def list(self, request: Request, number: str) -> Response:
        """The flexible category that the plan leaves each resource adequacy resource."""
        return self.paged(stretches(self.ticket), StretchSerializer)


class TermsSerializer(serializers.Serializer):
    acc_id, poi, balancing_area, replaces = (serializers.CharField() for _ in range(4))
    pnode = serializers.CharField()
    min_mw, max_mw = QuantityField(), QuantityField()
    first_day = serializers.DateField()
    last_day = serializers.SerializerMethodField()
    members = _names()

    def get_last_day(self, terms: Terms) -> date | None:
        return None if terms.last_day == FOREVER else terms.last_day


class AccRequestSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    asked_by = serializers.CharField()
    terms = TermsSerializer()
    own = _names()
    findings = FindingSerializer(many=True)
    confirmed = serializers.BooleanField(allow_null=True)

    def to_representation(self, instance: Confirmation) -> dict[str, Any]:
        return super().to_representation(confirmations.shown(instance))


class ReplyInput(Input):
    confirmed = serializers.BooleanField()


class AccRequestViewSet(mixins.ListModelMixin, PortalViewSet):
    """The ACCs that other SCs ask you to confirm."""

    model = Confirmation
    serializer_class = AccRequestSerializer

    def visible(self) -> Any:
        return confirmations.requests_to(self.actor)

    @extend_schema(request=ReplyInput)
    @action(["POST"], detail=True)
    def reply(self, request: Request, pk: str) -> Response:
        confirmations.reply(self.actor, asked := self.get_object(), **self.read(ReplyInput))
        return Response(AccRequestSerializer(asked).data)


class FeedQuery(serializers.Serializer):
    trade_date = DayField(required=False, help_text="Default: today.")
    as_of = DayField(required=False, help_text="The same.")


TABLES: dict[str, Any] = {
    name: serializers.ListField(child=serializers.DictField(), help_text=", ".join(keys))
    for name, keys in feed.COLUMNS.items()
}
FEED = inline_serializer(
    "Feed", {"trade_date": serializers.DateField(), "notice": serializers.CharField(), **TABLES}
)


class FeedViewSet(SingleViewSet):
    """Every flag, limit, implied start, adder, outage card and ACC in force on a trade date."""

    @property
    def day(self) -> Any:
        query = self.read(FeedQuery, self.request.query_params)
        return query.get("trade_date") or query.get("as_of") or today()

    @extend_schema(parameters=[FeedQuery], responses=FEED)
    def list(self, request: Request) -> Response:
        return Response(feed.as_json(self.actor, self.day))

    @extend_schema(parameters=[FeedQuery], responses=DOWNLOAD)
    @action(detail=False)
    def workbook(self, request: Request) -> FileResponse:
        return attachment(feed.as_workbook(self.actor, self.day), f"Market feed {self.day}.xlsx")
