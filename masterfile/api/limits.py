from typing import Any

import django_filters
from django.db.models import QuerySet
from django.http import FileResponse
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from masterfile import exports, records
from masterfile.api.rows import LimitField, LimitRecordSerializer
from masterfile.filters import AsOf, LimitFilter, UpdateFilter
from masterfile.models import Authorisation, PlanRow, ValueUpdate
from masterfile.models.limits import RowState
from masterfile.services import updates
from ulr_portal.accounts.models import Role
from ulr_portal.api.schema import DOWNLOAD
from ulr_portal.api.views import DayField, Input, PortalViewSet, QuantityField, SingleViewSet, TextField
from ulr_portal.files.downloads import attachment
from ulr_portal.pages.lists import IdFilter, TextFilter
from ulr_portal.trade_dates import today


class PlanRowSerializer(LimitRecordSerializer):
    ticket = serializers.IntegerField(source="ticket_number")
    id = serializers.IntegerField()
    dynamic = serializers.BooleanField(source="authorisation.dynamic")
    state = serializers.ChoiceField(RowState.choices)
    on_file_from = serializers.DateField(source="first_day")
    on_file_until = serializers.DateField(source="until", allow_null=True)


class AuthorisationSerializer(LimitRecordSerializer):
    ticket = serializers.IntegerField(source="ticket_number")
    id = serializers.IntegerField()
    dynamic = serializers.BooleanField()
    effective = serializers.DateField(source="first_day")
    superseded_after = serializers.DateField(source="until", allow_null=True)


class UpdateSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    state = serializers.ChoiceField(["waiting", "effective", "declined", "superseded", "cancelled"])
    row = LimitField(source="row.limit")
    previous = QuantityField()
    large_change = serializers.BooleanField(source="is_large", help_text="Tenfold or more, up or down.")
    effective = serializers.DateField(source="row.first_day")
    batch = serializers.IntegerField(source="row.batch_id")
    justification = serializers.CharField(source="row.batch.justification")
    reason = serializers.CharField(help_text="The reviewer's.")


class UpdateReviewInput(Input):
    action = serializers.ChoiceField(["decline", "bring_forward"])
    effective = DayField(required=False, help_text="For bring_forward. Default: today.")
    reason = TextField(required=True)


class AuthorisationFilter(django_filters.FilterSet):
    res_id = TextFilter("resource__res_id")
    ticket = IdFilter("ticket_number")


class LimitationViewSet(mixins.ListModelMixin, PortalViewSet):
    """Plan rows: those in force on `as_of`, or with no date those in force or still to come."""

    model = PlanRow
    serializer_class = PlanRowSerializer
    filterset_class = LimitFilter

    def visible(self) -> QuerySet[Any]:
        return records.plan_rows(self.actor, AsOf.day(self.request.query_params))

    @extend_schema(responses=DOWNLOAD, filters=True)
    @action(detail=False)
    def export(self, request: Request) -> FileResponse:
        """The same rows as a ULPDT workbook."""
        return attachment(
            exports.rows_as_ulpdt(self.actor, self.filter_queryset(self.visible())), "limits.xlsx"
        )


class AuthorisationViewSet(mixins.ListModelMixin, PortalViewSet):
    """The rows that tickets approved, which batches must match."""

    model = Authorisation
    serializer_class = AuthorisationSerializer
    filterset_class = AuthorisationFilter

    def visible(self) -> QuerySet[Authorisation]:
        return Authorisation.objects.visible_to(self.actor).select_related("resource")


class UpdateViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, PortalViewSet):
    """Changes of dynamic values."""

    model = ValueUpdate
    serializer_class = UpdateSerializer
    filterset_class = UpdateFilter

    def visible(self) -> QuerySet[ValueUpdate]:
        return updates.updates_for(self.actor)

    @extend_schema(request=UpdateReviewInput)
    @action(["POST"], detail=True)
    def review(self, request: Request, pk: str) -> Response:
        update = self.get_object()
        self.actor.must_be(Role.REVIEWER, "decline an update or bring it forward")
        given = self.read(UpdateReviewInput)
        if given["action"] == "decline":
            update = updates.decline(self.actor, update, given["reason"])
        else:
            update = updates.bring_forward(
                self.actor, update, given.get("effective", today()), given["reason"]
            )
        return Response(UpdateSerializer(update).data)

    @extend_schema(request=None)
    @action(["POST"], detail=True)
    def cancel(self, request: Request, pk: str) -> Response:
        """Take back an update of yours that still waits."""
        return Response(UpdateSerializer(updates.cancel(self.actor, self.get_object())).data)


class TemplateViewSet(SingleViewSet):
    @extend_schema(responses=DOWNLOAD)
    @action(detail=False)
    def ulpdt(self, request: Request) -> FileResponse:
        """A blank ULPDT with your resources in its dropdowns."""
        return exports.blank_ulpdt(self.actor)

    @extend_schema(responses=DOWNLOAD)
    @action(detail=False)
    def grdt(self, request: Request) -> FileResponse:
        """Your resources as a GRDT, to edit and send as a batch."""
        return exports.own_grdt(self.actor)
