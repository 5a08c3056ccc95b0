from django.apps import AppConfig


class AccountsConfig(AppConfig):
    name = "ulr_portal.accounts"
    verbose_name = "Companies and users"
