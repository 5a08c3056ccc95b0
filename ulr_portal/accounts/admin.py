from typing import Any

from allauth.account.models import EmailAddress
from allauth.mfa.models import Authenticator
from allauth.socialaccount.models import SocialAccount, SocialApp, SocialToken
from django.contrib import admin
from django.contrib.auth.admin import UserAdmin
from django.contrib.auth.models import Group
from django.http import HttpRequest
from knox.models import AuthToken

from ulr_portal.accounts import services
from ulr_portal.accounts.models import SC, Company, User
from ulr_portal.audit.admin import AuditedAdmin

# Rights come from the role alone, and users make their own tokens.
admin.autodiscover()
admin.site.unregister([Group, AuthToken, EmailAddress, Authenticator, SocialAccount, SocialApp, SocialToken])


@admin.register(Company)
class CompanyAdmin(AuditedAdmin):
    search_fields = ["name"]


@admin.register(SC)
class SCAdmin(AuditedAdmin):
    list_display = ["id", "company"]
    search_fields = ["id", "company__name"]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["id"] if obj else []


@admin.register(User)
class PortalUserAdmin(AuditedAdmin, UserAdmin[User]):
    list_display = ["username", "role", "company", "email", "is_active"]
    list_filter = ["role", "company", "is_active"]
    filter_horizontal = ["scs"]
    fieldsets = [
        (None, {"fields": ["username", "password", "is_active"]}),
        ("Rights", {"fields": ["role", "company", "scs"]}),
        ("Contact", {"fields": ["first_name", "last_name", "email"]}),
    ]
    add_fieldsets = [
        (None, {"fields": ["username", "password1", "password2", "email", "role", "company", "scs"]})
    ]

    actions = ["reset_sign_in"]

    @admin.action(description="Turn off two-step sign-in, and unlink single sign-on")
    def reset_sign_in(self, request: Any, users: Any) -> None:
        for user in users:
            services.reset_sign_in(request.user, user)
        self.message_user(request, "They can set both up again.")

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        """History names its actors, so a user is made inactive instead."""
        return False
