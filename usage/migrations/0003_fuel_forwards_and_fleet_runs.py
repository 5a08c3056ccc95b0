import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import ulr_portal.trade_dates


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0002_apitoken"),
        ("jobs", "0002_request_id"),
        ("usage", "0002_unlisted_hours_and_card_cancellation"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="calculation",
            name="as_replayed",
            field=models.BooleanField(default=False, help_text="The SC asked for no gas or forward prices."),
        ),
        migrations.AddField(
            model_name="calculation",
            name="finished_on",
            field=models.DateField(
                help_text="The feed has its adders from this day at the soonest.", null=True
            ),
        ),
        migrations.AddField(
            model_name="calculation",
            name="gas_prices",
            field=models.JSONField(default=dict, help_text="By day, for a unit whose costs follow them."),
        ),
        migrations.AddField(
            model_name="calculation",
            name="other_prices",
            field=models.JSONField(default=list, help_text="Those of each further scenario."),
        ),
        migrations.AddField(
            model_name="calculation",
            name="scenario_names",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="calculation",
            name="withdrawn_from",
            field=models.DateField(help_text="Earlier days keep its adders.", null=True),
        ),
        migrations.AddField(
            model_name="unitcosts",
            name="co2_rate",
            field=models.DecimalField(
                decimal_places=5, default=0, help_text="Tonnes per MMBtu.", max_digits=6
            ),
        ),
        migrations.AddField(
            model_name="unitcosts",
            name="efficiency",
            field=models.DecimalField(
                decimal_places=3, help_text="Of a round trip.", max_digits=4, null=True
            ),
        ),
        migrations.AddField(
            model_name="unitcosts",
            name="heat_rate",
            field=models.DecimalField(decimal_places=3, default=0, help_text="MMBtu a MWh.", max_digits=11),
        ),
        migrations.AddField(
            model_name="unitcosts",
            name="min_load_fuel",
            field=models.DecimalField(decimal_places=3, default=0, help_text="MMBtu an hour.", max_digits=11),
        ),
        migrations.AddField(
            model_name="unitcosts",
            name="start_fuel",
            field=models.DecimalField(decimal_places=3, default=0, help_text="MMBtu a start.", max_digits=11),
        ),
        migrations.AlterField(
            model_name="calculation",
            name="prices",
            field=models.JSONField(help_text="The first scenario's, from the first day's midnight."),
        ),
        migrations.AlterField(
            model_name="upload",
            name="kind",
            field=models.CharField(
                blank=True,
                choices=[
                    ("operation", "Operation"),
                    ("prices", "Prices"),
                    ("curtailments", "Curtailments"),
                    ("gas", "Gas"),
                    ("forwards", "Forwards"),
                ],
                max_length=20,
            ),
        ),
        migrations.CreateModel(
            name="BackTestRun",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("outcome", models.CharField(blank=True, max_length=10)),
                ("problem", models.TextField(blank=True, help_text="Why it failed.")),
                ("result", models.JSONField(null=True)),
                (
                    "calculation",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="back_test",
                        to="usage.calculation",
                    ),
                ),
                (
                    "job",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="jobs.job",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="FleetRun",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "request",
                    models.JSONField(help_text="The prices and settings that its calculations share."),
                ),
                (
                    "waiting",
                    models.JSONField(help_text="The IDs of the resources that have no calculation yet."),
                ),
                (
                    "skipped",
                    models.JSONField(default=list, help_text="Each with its res_id, code and reason."),
                ),
                ("size", models.PositiveIntegerField()),
                ("cancelled", models.BooleanField(default=False)),
                ("created_at", models.DateTimeField(default=ulr_portal.trade_dates.now)),
                (
                    "created_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "job",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="jobs.job",
                    ),
                ),
                (
                    "sc",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.sc"
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.AddField(
            model_name="calculation",
            name="fleet",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="calculations",
                to="usage.fleetrun",
            ),
        ),
        migrations.CreateModel(
            name="ForwardCurve",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "node",
                    models.CharField(blank=True, help_text="Empty if it serves any node.", max_length=64),
                ),
                ("first_month", models.DateField()),
                ("last_month", models.DateField()),
                ("values", models.JSONField(help_text="By month: the gas, peak and off-peak prices.")),
                (
                    "sc",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.sc"
                    ),
                ),
                (
                    "upload",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="usage.upload"
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.AddField(
            model_name="calculation",
            name="forwards",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="usage.forwardcurve",
            ),
        ),
        migrations.CreateModel(
            name="GasSeries",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("region", models.CharField(max_length=64)),
                ("first_day", models.DateField()),
                ("last_day", models.DateField()),
                ("values", models.JSONField(help_text="Dollars per MMBtu, by day.")),
                (
                    "sc",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.sc"
                    ),
                ),
                (
                    "upload",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="usage.upload"
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.AddField(
            model_name="calculation",
            name="gas",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="usage.gasseries"
            ),
        ),
    ]
