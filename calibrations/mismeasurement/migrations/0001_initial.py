import django.core.validators
import django.db.models.deletion
from django.db import migrations, models

import calibrations.core.columns


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("checks", "0001_initial"),
        ("core", "0001_initial"),
        ("register", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="CorrectionRules",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1, editable=False)),
                (
                    "threshold_percent",
                    calibrations.core.columns.DecimalText(
                        help_text="A case is reportable when its error passes this.",
                        max_length=24,
                        verbose_name="reporting threshold, % of flow",
                    ),
                ),
                (
                    "threshold_volume",
                    calibrations.core.columns.DecimalText(
                        blank=True,
                        help_text="If given, the mean daily correction must pass this as well.",
                        max_length=24,
                        verbose_name="and Sm³ a day",
                    ),
                ),
                (
                    "cap_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="It limits an estimated period. A fault of known start is corrected in full.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(3660)],
                        verbose_name="cap on the period, days",
                    ),
                ),
                (
                    "price",
                    calibrations.core.columns.DecimalText(
                        blank=True, help_text="A case may have a price of its own.", max_length=24
                    ),
                ),
                (
                    "price_basis",
                    models.CharField(
                        choices=[
                            ("Sm3", "Sm³"),
                            ("bbl", "barrel"),
                            ("GJ", "GJ"),
                            ("MWh", "MWh"),
                            ("therm", "therm"),
                            ("MMBtu", "MMBtu"),
                        ],
                        default="Sm3",
                        max_length=10,
                        verbose_name="for each",
                    ),
                ),
                (
                    "currency",
                    models.CharField(
                        blank=True,
                        max_length=3,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[A-Z]{3}\\Z", "Write three capitals, such as GBP."
                            )
                        ],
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
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="register.station",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "correction rules",
            },
        ),
        migrations.CreateModel(
            name="Case",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1, editable=False)),
                ("found_on", models.DateField()),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("open", "Open"),
                            ("approved", "Approved"),
                            ("dismissed", "Dismissed"),
                            ("withdrawn", "Withdrawn"),
                            ("superseded", "Superseded"),
                        ],
                        default="open",
                        max_length=10,
                    ),
                ),
                (
                    "shape",
                    models.CharField(
                        choices=[
                            ("step", "Step: the whole error, throughout the period"),
                            ("ramp", "Ramp: growing steadily from nothing"),
                        ],
                        default="step",
                        max_length=4,
                    ),
                ),
                (
                    "fault_started_on",
                    models.DateField(
                        blank=True,
                        null=True,
                        validators=[calibrations.core.columns.validate_day],
                        verbose_name="known start of the fault",
                    ),
                ),
                (
                    "error_percent",
                    calibrations.core.columns.DecimalText(
                        blank=True,
                        help_text="Positive where it read high. Empty for the check's, at the operating point.",
                        max_length=24,
                        verbose_name="error, % of reading",
                    ),
                ),
                (
                    "sensitivity",
                    calibrations.core.columns.DecimalText(
                        blank=True,
                        help_text="1 where the error is that of the flow itself. Empty for the meter's equation.",
                        max_length=24,
                    ),
                ),
                (
                    "energy_only",
                    models.BooleanField(
                        default=False,
                        help_text="As an error of calorific value does.",
                        verbose_name="it bore on energy alone",
                    ),
                ),
                (
                    "share_percent",
                    calibrations.core.columns.DecimalText(
                        blank=True,
                        help_text="Such as 50 for one of two analysers that are averaged. Empty for all of it.",
                        max_length=24,
                        verbose_name="share of the quantity that it bore on, %",
                    ),
                ),
                (
                    "price",
                    calibrations.core.columns.DecimalText(
                        blank=True,
                        help_text="On the station's basis. Empty for the station's.",
                        max_length=24,
                    ),
                ),
                (
                    "note",
                    models.TextField(
                        blank=True, help_text="Printed in the report.", max_length=4000
                    ),
                ),
                ("contributors", models.JSONField(blank=True, default=list)),
                ("decided_by", models.CharField(blank=True, max_length=150)),
                ("decided_on", models.DateField(blank=True, null=True)),
                ("decision_note", models.TextField(blank=True, max_length=2000)),
                ("ended_because", models.TextField(blank=True)),
                ("sequence", models.PositiveIntegerField(blank=True, null=True)),
                ("number", models.CharField(blank=True, max_length=30)),
                ("statement", models.JSONField(blank=True, null=True)),
                ("pdf_sha256", models.CharField(blank=True, max_length=64)),
                ("workbook_sha256", models.CharField(blank=True, max_length=64)),
                ("headline", models.JSONField(blank=True, default=dict)),
                (
                    "position",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="register.position",
                    ),
                ),
                (
                    "record",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="checks.record",
                    ),
                ),
                (
                    "replaces",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="mismeasurement.case",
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
                "verbose_name": "mismeasurement",
                "ordering": ["-found_on", "-id"],
                "constraints": [
                    models.UniqueConstraint(
                        models.F("site"), models.F("sequence"), name="one_mismeasurement_a_number"
                    ),
                    models.UniqueConstraint(
                        models.F("record"),
                        condition=models.Q(("state", "superseded"), _negated=True),
                        name="one_case_a_record",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="DailyQuantity",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1, editable=False)),
                ("day", models.DateField(validators=[calibrations.core.columns.validate_day])),
                (
                    "volume",
                    calibrations.core.columns.DecimalText(
                        max_length=24, verbose_name="volume, Sm³"
                    ),
                ),
                (
                    "energy",
                    calibrations.core.columns.DecimalText(
                        blank=True, max_length=24, verbose_name="energy, GJ"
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
                        related_name="+",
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
                "verbose_name_plural": "daily quantities",
                "ordering": ["-day", "-id"],
                "constraints": [
                    models.UniqueConstraint(
                        models.F("tube"), models.F("day"), name="one_quantity_a_tube_a_day"
                    ),
                    models.UniqueConstraint(
                        models.F("station"),
                        models.F("day"),
                        condition=models.Q(("tube", None)),
                        name="one_quantity_a_station_a_day",
                    ),
                ],
            },
        ),
    ]
