from typing import Any

from django.db import migrations

from ulr_portal.business_days.rules import default_holidays


def seed(apps: Any, schema_editor: Any) -> None:
    holiday = apps.get_model("business_days", "Holiday")
    days = default_holidays(range(2018, 2061))
    holiday.objects.using(schema_editor.connection.alias).bulk_create(
        holiday(day=day, name=name) for day, name in days.items()
    )


class Migration(migrations.Migration):
    dependencies = [("business_days", "0001_initial")]
    operations = [migrations.RunPython(seed, migrations.RunPython.noop)]
