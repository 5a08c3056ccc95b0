from rest_framework import mixins

from ulr_portal.api.views import PortalViewSet


class ReadViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, PortalViewSet):
    # No docstring: the API reference would show it for every route that has none of its own.
    pass
