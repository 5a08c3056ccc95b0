from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from ulr_portal.accounts import services
from ulr_portal.accounts.models import ApiToken, Role
from ulr_portal.api.views import Input, PortalViewSet, SingleViewSet


class MeSerializer(serializers.Serializer):
    username = serializers.CharField()
    role = serializers.ChoiceField(Role.choices)
    company = serializers.CharField(allow_null=True)
    sc_ids = serializers.ListField(child=serializers.CharField())


class TokenSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    name = serializers.CharField()
    created_at = serializers.DateTimeField(source="secret.created")
    expires_at = serializers.DateTimeField(source="secret.expiry")
    token = serializers.CharField(required=False, help_text="Shown once, when the token is made.")


class TokenInput(Input):
    name = serializers.CharField(max_length=100)
    days = serializers.IntegerField(
        default=services.TOKEN_DAYS, min_value=1, max_value=services.MOST_TOKEN_DAYS
    )


class MeViewSet(SingleViewSet):
    serializer_class = MeSerializer

    def list(self, request: Request) -> Response:
        """Who the token belongs to."""
        return Response(MeSerializer(self.actor).data)


class TokenViewSet(mixins.ListModelMixin, PortalViewSet):
    """Your own API tokens."""

    model = ApiToken
    serializer_class = TokenSerializer
    secret_fields = ("token",)

    def visible(self) -> QuerySet[ApiToken]:
        return services.tokens_of(self.actor)

    @extend_schema(request=TokenInput, responses={201: TokenSerializer})
    def create(self, request: Request) -> Response:
        token, text = services.create_token(self.actor, **self.read(TokenInput))
        return Response({**TokenSerializer(token).data, "token": text}, 201)

    def destroy(self, request: Request, pk: str) -> Response:
        services.revoke_token(self.actor, self.get_object())
        return Response(status=204)


router = SimpleRouter()
router.register("me", MeViewSet, "me")
router.register("tokens", TokenViewSet, "token")
urlpatterns = router.urls
