from django.db.models import QuerySet
from django.http import FileResponse
from drf_spectacular.utils import PolymorphicProxySerializer, extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from masterfile.api.rows import FileOrRows, LimitField
from masterfile.filters import BatchFilter
from masterfile.models import Batch, BatchStatus
from masterfile.rules.differences import ShownDifference
from masterfile.rules.matching import Change
from masterfile.services import batches, grdt
from ulr_portal.accounts.models import Role
from ulr_portal.api.schema import DOWNLOAD
from ulr_portal.api.views import DayField, Input, PortalViewSet, QuantityField, TextField
from ulr_portal.files import downloads
from ulr_portal.files.api import CheckedFileSerializer, FindingsField
from ulr_portal.files.corrections import FixesInput, FixSerializer


class ReplacedSerializer(serializers.Serializer):
    limitation = QuantityField()
    start = serializers.DateField()
    end = serializers.DateField()


class DifferenceSerializer(serializers.Serializer):
    row = serializers.IntegerField(help_text="The row on the sheet.")
    change = serializers.ChoiceField(list(map(str, Change)))
    effective = serializers.DateField(allow_null=True)
    limit = LimitField()
    replaces = ReplacedSerializer(many=True)


class GrdtDifferenceSerializer(serializers.Serializer):
    res_id = serializers.CharField()
    field = serializers.CharField()
    before = serializers.CharField(allow_null=True)
    after = serializers.CharField(allow_null=True)


class ReviewInput(Input):
    accept = serializers.BooleanField()
    effective = DayField(required=False, help_text="Default: five business days on.")
    reason = TextField(help_text="Needed to decline, or for an earlier date.")


class BatchSummarySerializer(CheckedFileSerializer):
    id = serializers.IntegerField()
    kind = serializers.ChoiceField(["ulpdt", "grdt"], help_text="Told by the content, once the file is read.")
    effective = serializers.DateField(allow_null=True, help_text="Of an accepted GRDT.")
    review_reason = serializers.CharField()
    status = serializers.ChoiceField(BatchStatus.choices)
    sc_id = serializers.CharField(allow_null=True)
    sender = serializers.CharField()
    comment = serializers.CharField()
    justification = serializers.CharField()
    dry_run = serializers.BooleanField()
    differences = serializers.DictField(
        source="counts", child=serializers.IntegerField(), help_text="Counts. `differences/` lists the rows."
    )


class BatchSerializer(BatchSummarySerializer):
    findings = FindingsField()


class ResendInput(Input):
    comment = TextField(help_text="Names the approved ticket.")
    justification = TextField(help_text="Needed to change a dynamic value.")
    dry_run = serializers.BooleanField(default=False)


class BatchInput(FileOrRows, ResendInput):
    pass


class BatchViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, PortalViewSet):
    """Uploads to the Master File."""

    model = Batch
    filterset_class = BatchFilter

    def visible(self) -> QuerySet[Batch]:
        return Batch.objects.visible_to(self.actor).light()

    def get_serializer_class(self) -> type[serializers.Serializer]:
        return BatchSummarySerializer if self.action == "list" else BatchSerializer

    @extend_schema(request=BatchInput, responses={202: BatchSerializer})
    def create(self, request: Request) -> Response:
        """Send a batch. Poll `Location` until `status` is neither `queued` nor `running`."""
        self.actor.must_be(Role.COORDINATOR, "send a batch")
        return self.accepted(batches.submit_batch(self.actor, **self.read(BatchInput)))

    @extend_schema(request=ResendInput, responses={202: BatchSerializer})
    @action(["POST"], detail=True)
    def resend(self, request: Request, pk: str) -> Response:
        """Send the same file as a new batch, such as after a dry run."""
        return self.accepted(batches.send_again(self.actor, self.get_object(), **self.read(ResendInput)))

    @extend_schema(responses=FixSerializer(many=True), filters=False)
    @action(detail=True)
    def fixes(self, request: Request, pk: str) -> Response:
        """The findings that have a single right answer."""
        return self.paged(self.get_object().fixes(), FixSerializer)

    @extend_schema(request=FixesInput, responses={202: BatchSerializer})
    @fixes.mapping.post
    def correct(self, request: Request, pk: str) -> Response:
        """Send the corrected file as a new batch."""
        return self.accepted(batches.send_corrected(self.actor, self.get_object(), **self.read(FixesInput)))

    @extend_schema(request=ReviewInput)
    @action(["POST"], detail=True)
    def review(self, request: Request, pk: str) -> Response:
        """Accept or decline a GRDT's differences."""
        batch = self.get_object()
        self.actor.must_be(Role.REVIEWER, "review a GRDT")
        grdt.review(self.actor, batch, **self.read(ReviewInput))
        return Response(BatchSerializer(batch).data)

    @extend_schema(
        responses=PolymorphicProxySerializer(
            component_name="AnyDifference",
            serializers=[DifferenceSerializer, GrdtDifferenceSerializer],
            resource_type_field_name=None,
            many=True,
        ),
        filters=False,
    )
    @action(detail=True)
    def differences(self, request: Request, pk: str) -> Response:
        batch = self.get_object()
        page = self.paginate_queryset(batch.differences) or []
        if batch.kind == "grdt":
            names = GrdtDifferenceSerializer().fields
            return self.get_paginated_response([dict(zip(names, entry, strict=True)) for entry in page])
        shown = [ShownDifference.from_stored(entry) for entry in page]
        return self.get_paginated_response(DifferenceSerializer(shown, many=True).data)

    @extend_schema(responses=DOWNLOAD)
    @action(detail=True)
    def file(self, request: Request, pk: str) -> FileResponse:
        return downloads.original(self.get_object().file)

    @extend_schema(responses=DOWNLOAD)
    @action(detail=True)
    def marked(self, request: Request, pk: str) -> FileResponse:
        """The file as a workbook with its bad cells marked."""
        return downloads.marked(self.get_object())

    def accepted(self, batch: Batch) -> Response:
        return Response(BatchSerializer(batch).data, 202, headers=self.location("batch-detail", batch.pk))
