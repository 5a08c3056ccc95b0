from django.apps import AppConfig


class MasterFileConfig(AppConfig):
    name = "masterfile"
    verbose_name = "Master File"
