from django.db import models
from django.urls import reverse

from calibrations.checks.models import Record
from calibrations.core.models import SiteOwned


class UploadedWorkbook(SiteOwned):
    """A workbook that held readings for a record, kept whether or not they could be used."""

    record = models.ForeignKey(Record, models.PROTECT, related_name="workbooks")
    name = models.CharField(max_length=255)
    sha256 = models.CharField(max_length=64)

    append_only = True

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint("record", "sha256", name="one_workbook_a_record")]

    def __str__(self) -> str:
        # Without the file's name, which a pack withholds until the record is submitted.
        return f"workbook of {self.record}"

    def get_absolute_url(self) -> str:
        return reverse("uploaded-workbook", args=[self.pk])
