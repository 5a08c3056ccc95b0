import django_filters
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from ulr_portal.api.views import IdField, Input, PortalViewSet
from ulr_portal.notices import services
from ulr_portal.notices.models import Notice


class NoticeSerializer(serializers.ModelSerializer):
    class Meta:
        model = Notice
        fields = ["id", "subject", "body", "url", "created_at", "read_at"]


class MarkReadInput(Input):
    ids = serializers.ListField(child=IdField(), required=False, max_length=1000, help_text="Default: all.")


class NoticeFilter(django_filters.FilterSet):
    unread = django_filters.BooleanFilter("read_at", "isnull")


class NoticeViewSet(mixins.ListModelMixin, PortalViewSet):
    """Your notices, newest first."""

    model = Notice
    serializer_class = NoticeSerializer
    filterset_class = NoticeFilter

    def visible(self) -> QuerySet[Notice]:
        return self.actor.notices.all()

    @extend_schema(request=MarkReadInput, responses={204: None})
    @action(["POST"], detail=False, url_path="read", url_name="read")
    def mark_read(self, request: Request) -> Response:
        services.mark_read(self.actor, **self.read(MarkReadInput))
        return Response(status=204)


router = SimpleRouter()
router.register("notices", NoticeViewSet, "notice")
urlpatterns = router.urls
