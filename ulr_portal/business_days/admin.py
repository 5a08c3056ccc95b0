from django.contrib import admin

from ulr_portal.audit.admin import AuditedAdmin
from ulr_portal.business_days.models import Holiday


@admin.register(Holiday)
class HolidayAdmin(AuditedAdmin):
    list_display = ["day", "name"]
    date_hierarchy = "day"
    search_fields = ["name"]
