from typing import Any

from allauth.account.models import EmailAddress
from django.contrib import admin
from django.contrib.auth.admin import UserAdmin
from django.contrib.auth.models import Group
from django.http import HttpRequest
from knox.models import AuthToken

from ulr_portal.accounts.models import SC, Company, User
from ulr_portal.audit.admin import AuditedAdmin

# Rights come from the role alone, and users make their own tokens.
admin.autodiscover()
admin.site.unregister([Group, AuthToken, EmailAddress])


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

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        """History names its actors, so a user is made inactive instead."""
        return False
