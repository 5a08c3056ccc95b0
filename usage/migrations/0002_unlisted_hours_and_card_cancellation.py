from typing import Any

from django.db import migrations, models


def date_the_cancellations(apps: Any, schema_editor: Any) -> None:
    """The audit trail knows when each card was cancelled, and the feed of earlier days needs that."""
    cards = apps.get_model("usage", "OutageCard").objects
    events = apps.get_model("audit", "Event").objects.filter(action="card-cancelled")
    cancelled_at = dict(events.values_list("summary", "at"))
    for card in cards.filter(cancelled=True):
        card.cancelled_at = cancelled_at.get(f"Cancelled outage card {card.pk}", card.created_at)
        card.save(update_fields=["cancelled_at"])


class Migration(migrations.Migration):
    dependencies = [
        ("audit", "0002_append_only"),
        ("usage", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="outagecard",
            name="cancelled_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="upload",
            name="unlisted_hours",
            field=models.CharField(
                blank=True, default="", help_text="off or unknown, if the sender has said.", max_length=10
            ),
        ),
        migrations.RunPython(date_the_cancellations, migrations.RunPython.noop),
    ]
