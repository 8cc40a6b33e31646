import django.core.validators
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import calibrations.core.columns


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("core", "0001_initial"),
        ("register", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Record",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1, editable=False)),
                ("procedure", models.CharField(max_length=60)),
                ("procedure_version", models.PositiveSmallIntegerField()),
                ("series", models.CharField(max_length=100)),
                ("key", models.CharField(max_length=100)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("draft", "Draft"),
                            ("submitted", "Submitted"),
                            ("approved", "Approved"),
                            ("returned", "Returned"),
                            ("voided", "Voided"),
                            ("discarded", "Discarded"),
                        ],
                        default="draft",
                        max_length=10,
                    ),
                ),
                ("imported", models.BooleanField(default=False)),
                (
                    "performed_on",
                    models.DateField(
                        validators=[calibrations.core.columns.validate_day],
                        verbose_name="date of check",
                    ),
                ),
                ("performed_time", models.TimeField(blank=True, null=True, verbose_name="time")),
                ("due_on", models.DateField(blank=True, null=True)),
                ("late_after", models.DateField(blank=True, null=True)),
                ("revision", models.PositiveSmallIntegerField(default=1)),
                ("superseded", models.BooleanField(default=False)),
                ("technician", models.CharField(blank=True, max_length=150)),
                ("submitted_at", models.DateTimeField(blank=True, null=True)),
                ("first_submitted_at", models.DateTimeField(blank=True, null=True)),
                ("reviewer", models.CharField(blank=True, max_length=150)),
                ("reviewed_at", models.DateTimeField(blank=True, null=True)),
                ("voided_at", models.DateTimeField(blank=True, null=True)),
                ("as_found", models.CharField(blank=True, max_length=20)),
                ("as_left", models.CharField(blank=True, max_length=20)),
                ("editor", models.CharField(blank=True, max_length=40)),
                ("contributors", models.JSONField(blank=True, default=list)),
                ("revision_reason", models.TextField(blank=True)),
                ("review_meaning", models.CharField(blank=True, max_length=200)),
                ("review_note", models.TextField(blank=True)),
                ("void_reason", models.TextField(blank=True)),
                ("remarks", models.TextField(blank=True, max_length=20000)),
                ("standards", models.JSONField(blank=True, default=list)),
                ("override_reason", models.TextField(blank=True, max_length=2000)),
                ("ambient", models.JSONField(blank=True, default=dict)),
                ("seals", models.JSONField(blank=True, default=list)),
                ("witness", models.CharField(blank=True, max_length=150)),
                ("witness_affiliation", models.CharField(blank=True, max_length=200)),
                ("laboratory", models.JSONField(blank=True, default=dict)),
                ("readings", models.JSONField(default=dict)),
                ("context", models.JSONField(default=dict)),
                ("results", models.JSONField(blank=True, null=True)),
                (
                    "installation",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="records",
                        to="register.installation",
                    ),
                ),
                (
                    "instrument",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="records",
                        to="register.instrument",
                    ),
                ),
                (
                    "performed_by",
                    models.ForeignKey(
                        blank=True,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "position",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="records",
                        to="register.position",
                    ),
                ),
                (
                    "reviewed_by",
                    models.ForeignKey(
                        blank=True,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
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
                    "supersedes",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="revisions",
                        to="checks.record",
                    ),
                ),
                (
                    "voided_by",
                    models.ForeignKey(
                        blank=True,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["-performed_on", "-id"],
            },
        ),
        migrations.CreateModel(
            name="Attachment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1, editable=False)),
                ("filename", models.CharField(max_length=200)),
                ("caption", models.CharField(blank=True, max_length=300)),
                ("size", models.PositiveIntegerField()),
                ("sha256", models.CharField(max_length=64)),
                ("is_certificate", models.BooleanField(default=False)),
                ("added_by", models.CharField(max_length=150)),
                ("added_at", models.DateTimeField()),
                ("removed", models.BooleanField(default=False)),
                (
                    "site",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.site",
                    ),
                ),
                (
                    "record",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="attachments",
                        to="checks.record",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Schedule",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1, editable=False)),
                ("procedure", models.CharField(max_length=60)),
                ("settings", models.JSONField(blank=True, default=dict)),
                ("series", models.CharField(editable=False, max_length=100)),
                (
                    "every",
                    models.PositiveSmallIntegerField(
                        validators=[django.core.validators.MinValueValidator(1)]
                    ),
                ),
                (
                    "period",
                    models.CharField(
                        choices=[("days", "Days"), ("weeks", "Weeks"), ("months", "Months")],
                        default="weeks",
                        max_length=10,
                    ),
                ),
                (
                    "mode",
                    models.CharField(
                        choices=[
                            ("rolling", "Rolling: from the last good check"),
                            ("fixed", "Fixed: slots counted from an anchor date"),
                        ],
                        default="rolling",
                        max_length=10,
                    ),
                ),
                (
                    "anchor",
                    models.DateField(
                        blank=True,
                        help_text="A fixed rota's first slot.",
                        null=True,
                        validators=[calibrations.core.columns.validate_day],
                    ),
                ),
                (
                    "days_before",
                    models.PositiveSmallIntegerField(
                        default=0,
                        validators=[django.core.validators.MaxValueValidator(366)],
                        verbose_name="window, days before",
                    ),
                ),
                (
                    "days_after",
                    models.PositiveSmallIntegerField(
                        default=0,
                        help_text="A check is due inside its window and overdue after it.",
                        validators=[django.core.validators.MaxValueValidator(366)],
                        verbose_name="window, days after",
                    ),
                ),
                (
                    "retired",
                    models.BooleanField(
                        default=False, help_text="Ends the schedule. History stays."
                    ),
                ),
                ("last_passed_on", models.DateField(editable=False, null=True)),
                ("opens_on", models.DateField(editable=False, null=True)),
                ("due_on", models.DateField(editable=False, null=True)),
                ("closes_on", models.DateField(editable=False, null=True)),
                (
                    "last_record",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="checks.record",
                    ),
                ),
                (
                    "position",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="schedules",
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
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="StandardUse",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "certificate",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="uses",
                        to="register.standardcertificate",
                    ),
                ),
                (
                    "record",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="standard_uses",
                        to="checks.record",
                    ),
                ),
            ],
        ),
        migrations.AddIndex(
            model_name="record",
            index=models.Index(
                fields=["position", "performed_on"], name="checks_reco_positio_ad1d31_idx"
            ),
        ),
        migrations.AddIndex(
            model_name="record",
            index=models.Index(
                fields=["performed_on", "id"], name="checks_reco_perform_7d13d9_idx"
            ),
        ),
        migrations.AddIndex(
            model_name="record",
            index=models.Index(
                fields=["state", "performed_on", "site"], name="checks_reco_state_d1867b_idx"
            ),
        ),
        migrations.AddIndex(
            model_name="record",
            index=models.Index(
                fields=["as_found", "performed_on"], name="checks_reco_as_foun_41536a_idx"
            ),
        ),
        migrations.AddIndex(
            model_name="record",
            index=models.Index(
                condition=models.Q(("imported", False)), fields=["state"], name="own_records"
            ),
        ),
        migrations.AddConstraint(
            model_name="record",
            constraint=models.UniqueConstraint(
                models.F("site"), models.F("key"), name="one_record_a_key"
            ),
        ),
        migrations.AddConstraint(
            model_name="record",
            constraint=models.UniqueConstraint(
                models.F("supersedes"),
                condition=models.Q(("state", "discarded"), _negated=True),
                name="one_revision_a_record",
            ),
        ),
        migrations.AddIndex(
            model_name="schedule",
            index=models.Index(fields=["site", "due_on"], name="checks_sche_site_id_05bb09_idx"),
        ),
        migrations.AddConstraint(
            model_name="standarduse",
            constraint=models.UniqueConstraint(
                models.F("record"), models.F("certificate"), name="one_use_a_record"
            ),
        ),
    ]
