from typing import Any

from django.http import FileResponse
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from ulr_portal.api.schema import DOWNLOAD
from ulr_portal.api.views import Input, PortalViewSet, TextField
from ulr_portal.files import downloads
from ulr_portal.files.api import CheckedFileSerializer, FindingsField, row_field, rows_field
from ulr_portal.files.corrections import FixesInput, FixSerializer
from ulr_portal.sheets.book import Book, Sheet
from usage.filters import UploadFilter
from usage.models import Upload
from usage.records import uploads_of
from usage.rules.layouts import BALANCES, HOURLY
from usage.rules.unlisted import Unlisted
from usage.services import uploads

ROW_LISTS = {"rows": HOURLY, "balances": BALANCES}


class UploadSummarySerializer(CheckedFileSerializer):
    id = serializers.IntegerField()
    kind = serializers.CharField(
        help_text="operation, prices, gas, forwards or curtailments, once it is read."
    )
    status = serializers.ChoiceField(["queued", "running", "applied", "checked", "rejected", "failed"])
    sc_id = serializers.CharField(allow_null=True)
    summary = serializers.CharField()


class UploadSerializer(UploadSummarySerializer):
    result = serializers.DictField(
        help_text="`counts`, `unmapped` units, and the unlisted hours that were `recorded_off` or are "
        "`gaps_again`; `nodes` with `prices` or `gas`; `forwards`; or `outages`."
    )
    unlisted_hours = serializers.CharField(help_text="off or unknown, if the sender has said.")
    findings = FindingsField()


class NodeInput(Input):
    node = TextField(max_length=64, help_text="Needed for prices of several nodes or gas regions.")
    unlisted_hours = serializers.ChoiceField(
        list(map(str, Unlisted)),
        required=False,
        help_text="What the hours that operation leaves out were. It answers `running-hours-only`.",
    )


class UploadInput(NodeInput):
    """Validates to `data`: the files, or the rows as a book."""

    file = serializers.ListField(
        child=serializers.FileField(allow_empty_file=True), required=False, min_length=1
    )
    rows = rows_field(row_field(HOURLY))
    balances = rows_field(row_field(BALANCES))
    sc_id = serializers.CharField(required=False, max_length=32, help_text="Needed if you act for several.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        sheets = tuple(
            Sheet(
                x.name,
                [*x.header_rows, *([row.get(field, "") for field in x.by_field] for row in attrs.pop(name))],
            )
            for name, x in ROW_LISTS.items()
            if name in attrs
        )
        if ("file" in attrs) == bool(sheets):
            raise serializers.ValidationError("Send either files, or rows and balances.", "file-or-rows")
        data = Book(sheets) if sheets else attrs.pop("file")
        return attrs | {"data": data}


class UploadRoute(PortalViewSet):
    def take_upload(self) -> Response:
        uploads.must_upload(self.actor)
        return self.accepted(uploads.submit(self.actor, **self.read(UploadInput)))

    def accepted(self, upload: Upload) -> Response:
        return Response(UploadSerializer(upload).data, 202, headers=self.location("upload-detail", upload.pk))


class UploadViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, UploadRoute):
    """Operation and prices from coordinators, and curtailment reports from reviewers."""

    model = Upload
    filterset_class = UploadFilter

    def visible(self) -> Any:
        return uploads_of(self.actor)

    def get_serializer_class(self) -> type[serializers.Serializer]:
        return UploadSummarySerializer if self.action == "list" else UploadSerializer

    @extend_schema(request=UploadInput, responses={202: UploadSerializer})
    def create(self, request: Request) -> Response:
        """Poll `Location` until `status` is neither `queued` nor `running`."""
        return self.take_upload()

    @extend_schema(request=NodeInput, responses={202: UploadSerializer})
    @action(["POST"], detail=True)
    def resend(self, request: Request, pk: str) -> Response:
        return self.accepted(uploads.send_again(self.actor, self.get_object(), **self.read(NodeInput)))

    @extend_schema(responses=FixSerializer(many=True), filters=False)
    @action(detail=True)
    def fixes(self, request: Request, pk: str) -> Response:
        return self.paged(self.get_object().fixes(), FixSerializer)

    @extend_schema(request=FixesInput, responses={202: UploadSerializer})
    @fixes.mapping.post
    def correct(self, request: Request, pk: str) -> Response:
        return self.accepted(uploads.send_corrected(self.actor, self.get_object(), **self.read(FixesInput)))

    @extend_schema(responses=DOWNLOAD)
    @action(detail=True)
    def file(self, request: Request, pk: str) -> FileResponse:
        return downloads.original(self.get_object().file)

    @extend_schema(responses=DOWNLOAD)
    @action(detail=True)
    def marked(self, request: Request, pk: str) -> FileResponse:
        return downloads.marked(self.get_object())
