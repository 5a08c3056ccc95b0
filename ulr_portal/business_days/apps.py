from django.apps import AppConfig


class BusinessDaysConfig(AppConfig):
    name = "ulr_portal.business_days"
    verbose_name = "Business days"
