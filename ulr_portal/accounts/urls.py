from django.urls import include, path

from ulr_portal.accounts import views

urlpatterns = [
    path("tokens/", views.tokens, name="tokens"),
    path("tokens/<id:pk>/revoke/", views.revoke_token, name="token-revoke"),
    path("accounts/", include("allauth.urls")),
]
