from django.db.models import QuerySet
from django.http import FileResponse
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from registrations.api.frame import BelowTicket
from registrations.models import Document
from registrations.rules.case import DocumentKind
from registrations.services import drafts
from registrations.services.editing import must_be_editable
from ulr_portal.api.schema import DOWNLOAD
from ulr_portal.api.views import Input, TextField
from ulr_portal.files import downloads
from ulr_portal.files.api import FileSerializer
from ulr_portal.pages.forms import as_choices


class AttachmentSerializer(serializers.ModelSerializer):
    file = FileSerializer()

    class Meta:
        model = Document
        fields = ["id", "kind", "pages", "under_nda", "file"]


class AttachmentInput(Input):
    file = serializers.FileField()
    kind = serializers.ChoiceField(as_choices(DocumentKind))
    pages = TextField(max_length=200, help_text="The pages or sections where the limit stands.")
    under_nda = serializers.BooleanField(default=False)


class AttachmentViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, BelowTicket):
    """A ticket's evidence. The ULPDT goes to `plan/`."""

    model = Document
    serializer_class = AttachmentSerializer

    def visible(self) -> QuerySet[Document]:
        return self.ticket.attached()

    @extend_schema(request={"multipart/form-data": AttachmentInput}, responses={201: AttachmentSerializer})
    def create(self, request: Request, number: str) -> Response:
        must_be_editable(self.actor, self.ticket)
        document = drafts.attach(self.actor, self.ticket, **self.read(AttachmentInput))
        location = self.location("ticket-attachment-detail", number, document.pk)
        return Response(AttachmentSerializer(document).data, 201, headers=location)

    def destroy(self, request: Request, number: str, pk: str) -> Response:
        drafts.detach(self.actor, self.ticket, self.get_object())
        return Response(status=204)

    @extend_schema(responses=DOWNLOAD)
    @action(detail=True)
    def file(self, request: Request, number: str, pk: str) -> FileResponse:
        return downloads.original(self.get_object().file)
