from django.db.models import QuerySet
from rest_framework import mixins, serializers
from rest_framework.routers import SimpleRouter

from ulr_portal.api.views import PortalViewSet
from ulr_portal.business_days.models import Holiday
from ulr_portal.trade_dates import today


class HolidaySerializer(serializers.Serializer):
    day = serializers.DateField()
    name = serializers.CharField()


class HolidayViewSet(mixins.ListModelMixin, PortalViewSet):
    """The weekdays that are no business days, from this year on."""

    model = Holiday
    serializer_class = HolidaySerializer

    def visible(self) -> QuerySet[Holiday]:
        return Holiday.objects.filter(day__year__gte=today().year)


router = SimpleRouter()
router.register("holidays", HolidayViewSet, "holiday")
urlpatterns = router.urls
