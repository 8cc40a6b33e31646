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
            name="AcceptedAdvice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1, editable=False)),
                (
                    "method",
                    models.CharField(
                        choices=[("control-chart", "Control chart"), ("staircase", "Staircase")],
                        max_length=20,
                    ),
                ),
                ("probability_percent", calibrations.core.columns.DecimalText(max_length=24)),
                ("old_days", models.PositiveIntegerField()),
                ("new_days", models.PositiveIntegerField()),
                ("records", models.JSONField()),
                ("accepted_on", models.DateField()),
                ("accepted_by", models.CharField(max_length=150)),
                ("reason", models.TextField(blank=True, max_length=2000)),
                ("sha256", models.CharField(max_length=64)),
                (
                    "schedule",
                    models.ForeignKey(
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
                "verbose_name_plural": "accepted advice",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="CheckSummary",
            fields=[
                (
                    "record",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="checks.record",
                    ),
                ),
                ("order", models.PositiveIntegerField()),
                ("performed_on", models.DateField()),
                ("series", models.CharField(max_length=100)),
                ("found_passed", models.BooleanField()),
                ("left_passed", models.BooleanField()),
                ("adjusted", models.BooleanField()),
                ("found_mean_percent_span", models.FloatField(null=True)),
                ("found_share", models.FloatField(null=True)),
                ("left_share", models.FloatField(null=True)),
                ("limit_percent_span", models.FloatField(null=True)),
                ("curve", models.JSONField(default=list)),
                ("figures", models.JSONField(default=dict)),
                ("shift_percent", models.FloatField(null=True)),
                (
                    "installation",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="register.installation",
                    ),
                ),
                (
                    "instrument",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="register.instrument",
                    ),
                ),
                (
                    "position",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="register.position",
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
                "ordering": ["performed_on", "order"],
            },
        ),
        migrations.CreateModel(
            name="DeviationSums",
            fields=[
                (
                    "record",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="checks.record",
                    ),
                ),
                ("performed_on", models.DateField()),
                ("kind", models.CharField(max_length=40)),
                ("series", models.CharField(max_length=100)),
                ("range", models.CharField(blank=True, max_length=80)),
                ("found_n", models.PositiveIntegerField()),
                ("found_left_out", models.PositiveIntegerField()),
                ("found_total", models.FloatField()),
                ("found_squares", models.FloatField()),
                ("left_n", models.PositiveIntegerField()),
                ("left_left_out", models.PositiveIntegerField()),
                ("left_total", models.FloatField()),
                ("left_squares", models.FloatField()),
                (
                    "instrument",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="register.instrument",
                    ),
                ),
                (
                    "position",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="register.position",
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.site",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="DriftInterval",
            fields=[
                (
                    "record",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="checks.record",
                    ),
                ),
                ("ended_on", models.DateField()),
                ("days", models.PositiveIntegerField()),
                ("drift_percent_span", models.FloatField()),
                ("zero_percent_span", models.FloatField(null=True)),
                ("span_percent_span", models.FloatField(null=True)),
                ("limit_percent_span", models.FloatField(null=True)),
                ("envelopes", models.JSONField(default=list)),
                (
                    "installation",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="register.installation",
                    ),
                ),
                (
                    "instrument",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="register.instrument",
                    ),
                ),
                (
                    "position",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="register.position",
                    ),
                ),
                (
                    "previous",
                    models.ForeignKey(
                        db_index=False,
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
            ],
            options={
                "ordering": ["ended_on", "record_id"],
            },
        ),
        migrations.CreateModel(
            name="MeterBaseline",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1, editable=False)),
                (
                    "limit_percent",
                    calibrations.core.columns.DecimalText(
                        default="0.10", max_length=24, verbose_name="limit, ± %"
                    ),
                ),
                (
                    "from_flow_calibration",
                    models.BooleanField(
                        default=False,
                        verbose_name="take the curve from its latest flow calibration",
                    ),
                ),
                (
                    "curve",
                    models.TextField(
                        blank=True,
                        help_text="A line for each point: the flow in m³/h, a semicolon, and the K-factor in pulses/m³. Empty to fit it to the meter's first ten provings.",
                        max_length=4000,
                        verbose_name="baseline curve",
                    ),
                ),
                (
                    "instrument",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="register.instrument",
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
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="OperatingPoint",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1, editable=False)),
                (
                    "meter",
                    models.CharField(
                        choices=[
                            ("orifice", "Orifice plate"),
                            ("venturi", "Venturi"),
                            (
                                "pulse",
                                "Pulse meter of volume: turbine, displacement, vortex or ultrasonic",
                            ),
                            ("coriolis", "Pulse meter of mass: Coriolis"),
                        ],
                        max_length=10,
                    ),
                ),
                (
                    "fluid",
                    models.CharField(choices=[("gas", "Gas"), ("liquid", "Liquid")], max_length=10),
                ),
                (
                    "flow",
                    calibrations.core.columns.DecimalText(
                        max_length=24, verbose_name="normal flow, Sm³/h"
                    ),
                ),
                (
                    "flow_low",
                    calibrations.core.columns.DecimalText(
                        max_length=24, verbose_name="lowest flow, Sm³/h"
                    ),
                ),
                (
                    "flow_high",
                    calibrations.core.columns.DecimalText(
                        max_length=24, verbose_name="highest flow, Sm³/h"
                    ),
                ),
                (
                    "dp",
                    calibrations.core.columns.DecimalText(
                        blank=True,
                        max_length=24,
                        verbose_name="differential pressure at normal flow, mbar",
                    ),
                ),
                (
                    "beta",
                    calibrations.core.columns.DecimalText(
                        blank=True,
                        help_text="Used only while the register lacks the pipe diameter or the bore.",
                        max_length=24,
                        verbose_name="diameter ratio β",
                    ),
                ),
                (
                    "gauge_pressure",
                    calibrations.core.columns.DecimalText(
                        max_length=24, verbose_name="line pressure, barg"
                    ),
                ),
                (
                    "temperature",
                    calibrations.core.columns.DecimalText(
                        max_length=24, verbose_name="line temperature, °C"
                    ),
                ),
                (
                    "density",
                    calibrations.core.columns.DecimalText(
                        max_length=24, verbose_name="density at line conditions, kg/m³"
                    ),
                ),
                (
                    "relative_density",
                    calibrations.core.columns.DecimalText(
                        help_text="To air for a gas, and to water for a liquid.", max_length=24
                    ),
                ),
                (
                    "calorific_value",
                    calibrations.core.columns.DecimalText(
                        blank=True,
                        help_text="Empty where energy is not metered.",
                        max_length=24,
                        verbose_name="calorific value, MJ/Sm³",
                    ),
                ),
                (
                    "isentropic_exponent",
                    calibrations.core.columns.DecimalText(
                        blank=True, help_text="Of a gas. Empty for 1.3.", max_length=24
                    ),
                ),
                (
                    "thermal_expansion",
                    calibrations.core.columns.DecimalText(
                        blank=True,
                        help_text="Of a liquid. Empty for 0.00095.",
                        max_length=24,
                        verbose_name="thermal expansion, per °C",
                    ),
                ),
                (
                    "meter_uncertainty",
                    calibrations.core.columns.DecimalText(
                        blank=True,
                        help_text="Like those below, at k = 2. Empty for ISO 5167's figure for a DP meter.",
                        max_length=24,
                        verbose_name="uncertainty of the discharge coefficient or meter factor, %",
                    ),
                ),
                (
                    "bore_uncertainty",
                    calibrations.core.columns.DecimalText(
                        blank=True,
                        help_text="Empty for 0.1.",
                        max_length=24,
                        verbose_name="uncertainty of the bore, %",
                    ),
                ),
                (
                    "pipe_uncertainty",
                    calibrations.core.columns.DecimalText(
                        blank=True,
                        help_text="Empty for 0.4.",
                        max_length=24,
                        verbose_name="uncertainty of the pipe diameter, %",
                    ),
                ),
                (
                    "compressibility_uncertainty",
                    calibrations.core.columns.DecimalText(
                        blank=True,
                        help_text="Without a density cell. Empty for 0.1.",
                        max_length=24,
                        verbose_name="uncertainty of Z, %",
                    ),
                ),
                (
                    "pressure_uncertainty",
                    calibrations.core.columns.DecimalText(
                        blank=True,
                        help_text="Used where the register has no pressure transmitter.",
                        max_length=24,
                        verbose_name="uncertainty of the line pressure, % of absolute",
                    ),
                ),
                (
                    "temperature_uncertainty",
                    calibrations.core.columns.DecimalText(
                        blank=True,
                        help_text="Used where the register has no temperature transmitter.",
                        max_length=24,
                        verbose_name="uncertainty of the line temperature, % of kelvin",
                    ),
                ),
                (
                    "base_density_uncertainty",
                    calibrations.core.columns.DecimalText(
                        blank=True,
                        help_text="Used where no relative density analyser measures it.",
                        max_length=24,
                        verbose_name="uncertainty of the base density, %",
                    ),
                ),
                (
                    "calorific_value_uncertainty",
                    calibrations.core.columns.DecimalText(
                        blank=True,
                        help_text="Used where no calorimeter measures it.",
                        max_length=24,
                        verbose_name="uncertainty of the calorific value, %",
                    ),
                ),
                (
                    "other_uncertainty",
                    calibrations.core.columns.DecimalText(
                        blank=True,
                        help_text="Such as the installation, or a wet-gas correction.",
                        max_length=24,
                        verbose_name="other uncertainty of flow, %",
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
                    "tube",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="register.metertube",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Outlook",
            fields=[
                (
                    "record",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="checks.record",
                    ),
                ),
                ("checked_on", models.DateField()),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("out-of-tolerance", "Left out of tolerance"),
                            ("drifting", "Drifting"),
                            ("stable", "No significant drift"),
                            ("too-little-history", "Too little history"),
                        ],
                        max_length=20,
                    ),
                ),
                ("intervals", models.PositiveIntegerField()),
                ("rate_percent_span_per_day", models.FloatField(null=True)),
                ("leaves_on", models.DateField(null=True)),
                ("earliest_on", models.DateField(null=True)),
                ("latest_on", models.DateField(null=True)),
                ("k_factor_distance_percent", models.FloatField(null=True)),
                (
                    "installation",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="register.installation",
                    ),
                ),
                (
                    "instrument",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="register.instrument",
                    ),
                ),
                (
                    "position",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="register.position",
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
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="ServiceTotals",
            fields=[
                (
                    "record",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="checks.record",
                    ),
                ),
                ("checks", models.PositiveIntegerField()),
                ("failed", models.PositiveIntegerField()),
                ("intervals", models.PositiveIntegerField()),
                ("drift_total", models.FloatField()),
                ("drift_squares", models.FloatField()),
                ("limit_total", models.FloatField()),
                (
                    "installation",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="register.installation",
                    ),
                ),
                (
                    "instrument",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="register.instrument",
                    ),
                ),
                (
                    "position",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="register.position",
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
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="UncertaintyLimit",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1, editable=False)),
                (
                    "limit_percent",
                    calibrations.core.columns.DecimalText(
                        help_text="Expanded, at k = 2.",
                        max_length=24,
                        verbose_name="permitted uncertainty, %",
                    ),
                ),
                (
                    "quantity",
                    models.CharField(
                        choices=[
                            ("mass", "Mass"),
                            ("standard-volume", "Standard volume"),
                            ("energy", "Energy"),
                        ],
                        default="standard-volume",
                        max_length=20,
                        verbose_name="of",
                    ),
                ),
                (
                    "reference_uncertainty",
                    calibrations.core.columns.DecimalText(
                        blank=True,
                        help_text="At k = 2. It is common to all of the station's instruments of one kind.",
                        max_length=24,
                        verbose_name="uncertainty of the reference standards, % of reading",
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
                "abstract": False,
            },
        ),
    ]
