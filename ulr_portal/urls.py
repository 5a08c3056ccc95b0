from typing import Any

from allauth.account.decorators import secure_admin_login
from django.contrib import admin
from django.contrib.auth.decorators import login_not_required
from django.urls import include, path, register_converter
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

from ulr_portal.operations.health import healthz
from ulr_portal.pages.converters import IdConverter

register_converter(IdConverter, "id")

admin.site.login = login_not_required(secure_admin_login(admin.site.login))  # type: ignore[method-assign]
admin.site.site_header = admin.site.site_title = "ULR Portal set-up"
admin.site.index_title = "Companies, users, resources and holidays"

api: list[Any] = [
    path("", include("registrations.api.urls")),
    path("", include("usage.api.urls")),
    path("", include("masterfile.api.urls")),
    path("", include("ulr_portal.accounts.api")),
    path("", include("ulr_portal.business_days.api")),
    path("", include("ulr_portal.notices.api")),
    path("schema/", SpectacularAPIView.as_view(), name="schema"),
    path("docs/", SpectacularSwaggerSplitView.as_view(url_name="api:schema"), name="docs"),
]

urlpatterns = [
    path("", include("registrations.urls")),
    path("usage/", include("usage.urls")),
    path("", include("masterfile.urls")),
    path("", include("ulr_portal.accounts.urls")),
    path("", include("ulr_portal.notices.views")),
    path("api/v1/", include((api, "api"))),
    path("admin/", admin.site.urls),
    path("healthz", healthz, name="healthz"),
]

handler400 = "ulr_portal.pages.errors.bad_request"
handler403 = "ulr_portal.pages.errors.forbidden"
handler404 = "ulr_portal.pages.errors.not_found"
handler500 = "ulr_portal.pages.errors.server_error"
