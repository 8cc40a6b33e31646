import django.db.models.deletion
import django.db.models.functions.text
from django.db import migrations, models

import calibrations.core.columns
import calibrations.register.models.instruments
import calibrations.register.models.plant


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("core", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Instrument",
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
                        choices=calibrations.register.models.instruments.instrument_kinds,
                        max_length=40,
                    ),
                ),
                ("maker", models.CharField(max_length=100)),
                ("model", models.CharField(max_length=100)),
                ("serial", models.CharField(max_length=100, verbose_name="serial number")),
                ("notes", models.TextField(blank=True, max_length=2000)),
                (
                    "retired",
                    models.BooleanField(
                        default=False, help_text="Scrapped or sold. History stays."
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
                "ordering": ["maker", "model", "serial", "id"],
            },
        ),
        migrations.CreateModel(
            name="Calorimeter",
            fields=[],
            options={
                "proxy": True,
                "indexes": [],
                "constraints": [],
            },
            bases=("register.instrument",),
        ),
        migrations.CreateModel(
            name="DensityCell",
            fields=[],
            options={
                "proxy": True,
                "indexes": [],
                "constraints": [],
            },
            bases=("register.instrument",),
        ),
        migrations.CreateModel(
            name="Prover",
            fields=[],
            options={
                "proxy": True,
                "indexes": [],
                "constraints": [],
            },
            bases=("register.instrument",),
        ),
        migrations.CreateModel(
            name="ReferenceStandard",
            fields=[],
            options={
                "proxy": True,
                "indexes": [],
                "constraints": [],
            },
            bases=("register.instrument",),
        ),
        migrations.CreateModel(
            name="Transmitter",
            fields=[],
            options={
                "proxy": True,
                "indexes": [],
                "constraints": [],
            },
            bases=("register.instrument",),
        ),
        migrations.CreateModel(
            name="MeterTube",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1, editable=False)),
                ("name", models.CharField(max_length=100)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("on-line", "On line"),
                            ("standby", "Standby"),
                            ("off-line", "Off line"),
                        ],
                        default="on-line",
                        max_length=10,
                    ),
                ),
                (
                    "retired",
                    models.BooleanField(
                        default=False, help_text="Ends its schedules. History stays."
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
                "ordering": ["station_id", "id"],
            },
        ),
        migrations.CreateModel(
            name="Constants",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1, editable=False)),
                (
                    "effective_from",
                    models.DateField(validators=[calibrations.core.columns.validate_day]),
                ),
                ("values", models.JSONField(default=dict)),
                (
                    "source_record",
                    models.PositiveBigIntegerField(blank=True, editable=False, null=True),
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
                    "instrument",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="constants",
                        to="register.instrument",
                    ),
                ),
                (
                    "tube",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="constants",
                        to="register.metertube",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "constants",
                "ordering": ["-effective_from", "-id"],
            },
        ),
        migrations.CreateModel(
            name="ApprovedPlate",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1, editable=False)),
                ("withdrawn", models.BooleanField(default=False)),
                (
                    "site",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.site",
                    ),
                ),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="approvals",
                        to="register.instrument",
                    ),
                ),
                (
                    "tube",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="approved_plates",
                        to="register.metertube",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Position",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1, editable=False)),
                (
                    "range_low",
                    calibrations.core.columns.DecimalText(max_length=24, verbose_name="range, low"),
                ),
                (
                    "range_high",
                    calibrations.core.columns.DecimalText(
                        max_length=24, verbose_name="range, high"
                    ),
                ),
                (
                    "unit",
                    models.CharField(
                        blank=True,
                        help_text="Such as mbar, barg, degC or kg/m3. Empty for a ratio.",
                        max_length=20,
                    ),
                ),
                (
                    "output",
                    models.CharField(
                        choices=[
                            ("direct", "Direct, in the position's unit"),
                            ("4-20 mA", "4-20 mA, linear"),
                            ("4-20 mA sqrt", "4-20 mA, square root"),
                        ],
                        default="direct",
                        help_text="What the technician reads.",
                        max_length=20,
                    ),
                ),
                ("tolerance", calibrations.core.columns.DecimalText(max_length=24)),
                (
                    "tolerance_basis",
                    models.CharField(
                        choices=[
                            ("span", "% of span"),
                            ("reading", "% of reading"),
                            ("absolute", "in the position's unit"),
                        ],
                        default="span",
                        max_length=10,
                    ),
                ),
                (
                    "fixed_term",
                    calibrations.core.columns.DecimalText(
                        blank=True,
                        help_text="Added to the limit, in the position's unit.",
                        max_length=24,
                    ),
                ),
                (
                    "adjust_tolerance",
                    calibrations.core.columns.DecimalText(
                        blank=True,
                        help_text="A tighter tolerance, on the same basis, past which a point warns.",
                        max_length=24,
                    ),
                ),
                (
                    "decision_rule",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("", "Simple acceptance"),
                            ("guard-band", "Guard band"),
                            ("four-state", "Four states"),
                        ],
                        default="",
                        help_text="How the uncertainty U enters a verdict. Simple acceptance leaves it out.",
                        max_length=20,
                    ),
                ),
                ("tag", models.CharField(max_length=60)),
                (
                    "kind",
                    models.CharField(
                        choices=calibrations.register.models.plant.kind_choices, max_length=40
                    ),
                ),
                ("description", models.CharField(blank=True, max_length=300)),
                (
                    "retired",
                    models.BooleanField(
                        default=False, help_text="Ends its schedules. History stays."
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
                    models.ForeignKey(
                        blank=True,
                        help_text="Empty for an analyser or prover that serves the whole station.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="positions",
                        to="register.metertube",
                    ),
                ),
            ],
            options={
                "ordering": ["site_id", "tag"],
            },
        ),
        migrations.CreateModel(
            name="Installation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1, editable=False)),
                (
                    "installed_on",
                    models.DateField(validators=[calibrations.core.columns.validate_day]),
                ),
                (
                    "removed_on",
                    models.DateField(
                        blank=True, null=True, validators=[calibrations.core.columns.validate_day]
                    ),
                ),
                (
                    "voided",
                    models.BooleanField(
                        default=False,
                        help_text="The instrument was never there.",
                        verbose_name="entered by mistake",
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
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="installations",
                        to="register.instrument",
                    ),
                ),
                (
                    "position",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="installations",
                        to="register.position",
                    ),
                ),
            ],
            options={
                "ordering": ["-installed_on", "-id"],
            },
        ),
        migrations.CreateModel(
            name="Specification",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1, editable=False)),
                (
                    "range_low",
                    calibrations.core.columns.DecimalText(max_length=24, verbose_name="range, low"),
                ),
                (
                    "range_high",
                    calibrations.core.columns.DecimalText(
                        max_length=24, verbose_name="range, high"
                    ),
                ),
                (
                    "unit",
                    models.CharField(
                        blank=True,
                        help_text="Such as mbar, barg, degC or kg/m3. Empty for a ratio.",
                        max_length=20,
                    ),
                ),
                (
                    "output",
                    models.CharField(
                        choices=[
                            ("direct", "Direct, in the position's unit"),
                            ("4-20 mA", "4-20 mA, linear"),
                            ("4-20 mA sqrt", "4-20 mA, square root"),
                        ],
                        default="direct",
                        help_text="What the technician reads.",
                        max_length=20,
                    ),
                ),
                ("tolerance", calibrations.core.columns.DecimalText(max_length=24)),
                (
                    "tolerance_basis",
                    models.CharField(
                        choices=[
                            ("span", "% of span"),
                            ("reading", "% of reading"),
                            ("absolute", "in the position's unit"),
                        ],
                        default="span",
                        max_length=10,
                    ),
                ),
                (
                    "fixed_term",
                    calibrations.core.columns.DecimalText(
                        blank=True,
                        help_text="Added to the limit, in the position's unit.",
                        max_length=24,
                    ),
                ),
                (
                    "adjust_tolerance",
                    calibrations.core.columns.DecimalText(
                        blank=True,
                        help_text="A tighter tolerance, on the same basis, past which a point warns.",
                        max_length=24,
                    ),
                ),
                (
                    "decision_rule",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("", "Simple acceptance"),
                            ("guard-band", "Guard band"),
                            ("four-state", "Four states"),
                        ],
                        default="",
                        help_text="How the uncertainty U enters a verdict. Simple acceptance leaves it out.",
                        max_length=20,
                    ),
                ),
                (
                    "effective_from",
                    models.DateField(
                        blank=True, null=True, validators=[calibrations.core.columns.validate_day]
                    ),
                ),
                (
                    "position",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="specifications",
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
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="StandardCertificate",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1, editable=False)),
                ("laboratory", models.CharField(max_length=200)),
                (
                    "accreditation",
                    models.CharField(
                        blank=True,
                        help_text="The laboratory's accreditation body and number.",
                        max_length=100,
                    ),
                ),
                ("number", models.CharField(max_length=100, verbose_name="certificate number")),
                (
                    "calibrated_on",
                    models.DateField(validators=[calibrations.core.columns.validate_day]),
                ),
                (
                    "valid_until",
                    models.DateField(
                        help_text="The last day on which it may be used.",
                        validators=[calibrations.core.columns.validate_day],
                    ),
                ),
                (
                    "range_low",
                    calibrations.core.columns.DecimalText(max_length=24, verbose_name="range, low"),
                ),
                (
                    "range_high",
                    calibrations.core.columns.DecimalText(
                        help_text="For a single certified value, the same.",
                        max_length=24,
                        verbose_name="range, high",
                    ),
                ),
                (
                    "unit",
                    models.CharField(
                        blank=True,
                        help_text="Such as mbar, barg, degC or ohm. Empty for a ratio.",
                        max_length=20,
                    ),
                ),
                (
                    "uncertainty",
                    calibrations.core.columns.DecimalText(
                        blank=True,
                        help_text="In the certificate's unit.",
                        max_length=24,
                        verbose_name="expanded uncertainty, fixed part",
                    ),
                ),
                (
                    "uncertainty_percent",
                    calibrations.core.columns.DecimalText(
                        blank=True,
                        help_text="Added to the fixed part.",
                        max_length=24,
                        verbose_name="expanded uncertainty, % of reading",
                    ),
                ),
                (
                    "coverage_factor",
                    calibrations.core.columns.DecimalText(default="2", max_length=24),
                ),
                ("corrections", models.JSONField(blank=True, default=list)),
                (
                    "national_standard",
                    models.CharField(
                        blank=True,
                        help_text="Or the national standard that the laboratory's certificate traces to.",
                        max_length=200,
                    ),
                ),
                ("sha256", models.CharField(blank=True, max_length=64)),
                ("filename", models.CharField(blank=True, max_length=200)),
                ("withdrawn", models.BooleanField(default=False)),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="certificates",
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
                (
                    "traceable_to",
                    models.ForeignKey(
                        blank=True,
                        help_text="The certificate of the standard that this one was calibrated against.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="dependants",
                        to="register.standardcertificate",
                    ),
                ),
            ],
            options={
                "ordering": ["-calibrated_on", "-id"],
            },
        ),
        migrations.CreateModel(
            name="StandardFault",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1, editable=False)),
                ("found_on", models.DateField(validators=[calibrations.core.columns.validate_day])),
                (
                    "suspect_from",
                    models.DateField(
                        blank=True,
                        help_text="The last day on which it is known to have been right. Empty if there is none.",
                        null=True,
                        validators=[calibrations.core.columns.validate_day],
                    ),
                ),
                ("description", models.TextField(max_length=2000, verbose_name="what was found")),
                ("withdrawn", models.BooleanField(default=False)),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="faults",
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
                "ordering": ["-found_on", "-id"],
            },
        ),
        migrations.CreateModel(
            name="Station",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1, editable=False)),
                ("name", models.CharField(max_length=100)),
                ("description", models.CharField(blank=True, max_length=300)),
                (
                    "retired",
                    models.BooleanField(
                        default=False, help_text="Ends its schedules. History stays."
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
                "ordering": ["site_id", "name"],
            },
        ),
        migrations.AddField(
            model_name="position",
            name="station",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="positions",
                to="register.station",
            ),
        ),
        migrations.CreateModel(
            name="Outage",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1, editable=False)),
                (
                    "started_on",
                    models.DateField(
                        validators=[calibrations.core.columns.validate_day],
                        verbose_name="out of service from",
                    ),
                ),
                (
                    "ended_on",
                    models.DateField(
                        blank=True,
                        help_text="Empty until it is known. Checks that fell due meanwhile are due on this day.",
                        null=True,
                        validators=[calibrations.core.columns.validate_day],
                        verbose_name="back in service on",
                    ),
                ),
                ("cause", models.CharField(max_length=300)),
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
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="outages",
                        to="register.metertube",
                    ),
                ),
                (
                    "position",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="outages",
                        to="register.position",
                    ),
                ),
                (
                    "station",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="outages",
                        to="register.station",
                    ),
                ),
            ],
            options={
                "ordering": ["-started_on", "-id"],
            },
        ),
        migrations.AddField(
            model_name="metertube",
            name="station",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="tubes",
                to="register.station",
            ),
        ),
        migrations.AddConstraint(
            model_name="instrument",
            constraint=models.UniqueConstraint(
                models.F("site"),
                django.db.models.functions.text.Lower("maker"),
                django.db.models.functions.text.Lower("model"),
                django.db.models.functions.text.Lower("serial"),
                name="instrument_serial",
                violation_error_message="The site has that maker, model and serial number already.",
            ),
        ),
        migrations.AddConstraint(
            model_name="station",
            constraint=models.UniqueConstraint(
                models.F("site"),
                django.db.models.functions.text.Lower("name"),
                name="station_name",
                violation_error_message="The site has a station of that name.",
            ),
        ),
        migrations.AddConstraint(
            model_name="position",
            constraint=models.UniqueConstraint(
                models.F("site"),
                django.db.models.functions.text.Lower("tag"),
                name="position_tag",
                violation_error_message="The site has that tag already.",
            ),
        ),
        migrations.AddConstraint(
            model_name="metertube",
            constraint=models.UniqueConstraint(
                models.F("station"),
                django.db.models.functions.text.Lower("name"),
                name="tube_name",
                violation_error_message="The station has a tube of that name.",
            ),
        ),
    ]
