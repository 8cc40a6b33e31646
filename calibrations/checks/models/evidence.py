"""What is kept with a record besides its readings."""

from django.db import models
from django.urls import reverse

from calibrations.checks.models.records import Record
from calibrations.core.models import SiteOwned
from calibrations.register.models import StandardCertificate


class Attachment(SiteOwned):
    """A file in core.files. It is added to a draft, and fixed when that is submitted."""

    record = models.ForeignKey(Record, models.PROTECT, related_name="attachments")
    filename = models.CharField(max_length=200)
    caption = models.CharField(max_length=300, blank=True)
    size = models.PositiveIntegerField()
    sha256 = models.CharField(max_length=64)
    # The outside laboratory's own certificate, from which the record was typed.
    is_certificate = models.BooleanField(default=False)
    added_by = models.CharField(max_length=150)
    added_at = models.DateTimeField()
    # Taken off the draft again, and so no part of the record.
    removed = models.BooleanField(default=False)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        # Without the file's name, which a pack withholds until the record is submitted.
        return f"file attached to {self.record}"

    def get_absolute_url(self) -> str:
        return reverse("attachment", args=[self.pk])

    @property
    def description(self) -> str:
        return self.caption or ("The laboratory's certificate" if self.is_certificate else "")


class StandardUse(models.Model):
    """An index of the certificates in submitted records' `context["standards"]`."""

    record = models.ForeignKey(Record, models.PROTECT, related_name="standard_uses", db_index=False)
    certificate = models.ForeignKey(StandardCertificate, models.PROTECT, related_name="uses")

    class Meta:
        constraints = [models.UniqueConstraint("record", "certificate", name="one_use_a_record")]

    def __str__(self) -> str:
        return f"use of {self.certificate} in {self.record}"
