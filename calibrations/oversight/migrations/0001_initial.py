import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import calibrations.core.columns


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("checks", "0001_initial"),
        ("core", "0001_initial"),
        ("register", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Dispensation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1, editable=False)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("deferred-check", "Deferred check"),
                            ("accepted-fault", "Accepted fault"),
                        ],
                        max_length=20,
                    ),
                ),
                ("justification", models.TextField(max_length=5000, verbose_name="reason")),
                (
                    "expires_on",
                    models.DateField(
                        validators=[calibrations.core.columns.validate_day], verbose_name="last day"
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("requested", "Requested"),
                            ("approved", "Approved"),
                            ("refused", "Refused"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        default="requested",
                        max_length=10,
                    ),
                ),
                ("requested_on", models.DateField()),
                ("approver", models.CharField(blank=True, max_length=150)),
                ("approved_on", models.DateField(blank=True, null=True)),
                ("ended_on", models.DateField(blank=True, null=True)),
                ("note", models.TextField(blank=True, max_length=5000)),
                (
                    "position",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="dispensations",
                        to="register.position",
                    ),
                ),
                (
                    "requested_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "schedule",
                    models.ForeignKey(
                        blank=True,
                        help_text="Empty for all of the position's schedules.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="checks.schedule",
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.site",
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Finding",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1, editable=False)),
                ("title", models.CharField(max_length=200)),
                ("detail", models.TextField(blank=True, max_length=5000)),
                ("raised_on", models.DateField()),
                ("due_on", models.DateField(validators=[calibrations.core.columns.validate_day])),
                (
                    "response",
                    models.TextField(blank=True, max_length=5000, verbose_name="what was done"),
                ),
                (
                    "close_out",
                    models.TextField(blank=True, max_length=5000, verbose_name="close-out"),
                ),
                ("closed_on", models.DateField(blank=True, null=True)),
                (
                    "closed_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "owner",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "raised_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "record",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="findings",
                        to="checks.record",
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.site",
                    ),
                ),
                (
                    "station",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="findings",
                        to="register.station",
                    ),
                ),
            ],
            options={
                "ordering": [
                    models.OrderBy(models.F("closed_on"), descending=True, nulls_first=True),
                    "due_on",
                    "id",
                ],
            },
        ),
        migrations.CreateModel(
            name="LogbookEntry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1, editable=False)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("note", "Note"),
                            ("swap", "Swap"),
                            ("plate", "Plate change"),
                            ("constants", "Constants"),
                            ("range", "Range or tolerance"),
                            ("tube", "Tube status"),
                            ("service", "In or out of service"),
                            ("seal", "Seal"),
                            ("dispensation", "Dispensation"),
                        ],
                        default="note",
                        max_length=20,
                    ),
                ),
                (
                    "occurred_on",
                    models.DateField(
                        validators=[calibrations.core.columns.validate_day],
                        verbose_name="date of the event",
                    ),
                ),
                (
                    "occurred_time",
                    models.TimeField(blank=True, null=True, verbose_name="time at the site"),
                ),
                ("entered_at", models.DateTimeField()),
                ("entered_by", models.CharField(max_length=150)),
                ("text", models.TextField(max_length=5000)),
                (
                    "corrects",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="corrections",
                        to="oversight.logbookentry",
                    ),
                ),
                (
                    "position",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="register.position",
                    ),
                ),
                (
                    "record",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="checks.record",
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.site",
                    ),
                ),
                (
                    "station",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="logbook",
                        to="register.station",
                    ),
                ),
                (
                    "tube",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="register.metertube",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "logbook entries",
                "ordering": [
                    "-occurred_on",
                    models.OrderBy(models.F("occurred_time"), descending=True, nulls_last=True),
                    "-id",
                ],
                "indexes": [
                    models.Index(
                        fields=["station", "occurred_on"], name="oversight_l_station_44644f_idx"
                    )
                ],
            },
        ),
    ]
