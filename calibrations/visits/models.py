"""A visit: the checks of one tube, made in order as one job and reviewed as a whole."""

from django.db import models
from django.db.models import Q
from django.db.models.functions import Lower
from django.urls import reverse

from calibrations.checks.models import Record, State
from calibrations.core.models import SiteOwned
from calibrations.register.models import MeterTube, Position


class VisitPlan(SiteOwned):
    name = models.CharField(max_length=100)
    # In order: {"title", "procedure", "kind", "as_left"}. An `as_left` step completes the
    # record of an earlier step with the same procedure and kind.
    steps = models.JSONField(default=list)
    takes_off_line = models.BooleanField("takes the tube off line", default=True)
    retired = models.BooleanField(default=False)

    class Meta:
        ordering = ["name"]
        constraints = [
            models.UniqueConstraint(
                "site",
                Lower("name"),
                name="visit_plan_name",
                violation_error_message="The site has a visit of that name.",
            )
        ]

    def __str__(self) -> str:
        return self.name


class Visit(SiteOwned):
    class State(models.TextChoices):
        OPEN = "open"
        SUBMITTED = "submitted"
        APPROVED = "approved"
        RETURNED = "returned"
        ABANDONED = "abandoned"

    IN_HAND = (State.OPEN, State.RETURNED)

    tube = models.ForeignKey(MeterTube, models.PROTECT, related_name="visits")
    plan = models.ForeignKey(VisitPlan, models.PROTECT, related_name="visits")
    title = models.CharField(max_length=320)
    state = models.CharField(max_length=10, choices=State, default=State.OPEN)
    # Empty where the visit leaves the tube's status alone.
    status_before = models.CharField(max_length=10, blank=True)
    started_on = models.DateField()
    finished_on = models.DateField(null=True, blank=True)
    # The id of everyone who started, skipped or finished a part. None of them may review it.
    contributors = models.JSONField(default=list, blank=True)
    reviewer = models.CharField(max_length=150, blank=True)
    reviewed_at = models.DateTimeField(null=True, blank=True)
    note = models.TextField(blank=True)

    checks_constraints = False

    class Meta:
        ordering = ["-started_on", "-id"]
        constraints = [
            models.UniqueConstraint("tube", condition=Q(state="open"), name="one_open_visit_a_tube")
        ]

    def __str__(self) -> str:
        return f"{self.title}, {self.started_on}"

    def get_absolute_url(self) -> str:
        return reverse("visit", args=[self.pk])

    def records(self) -> list[Record]:
        """Its steps' records, in order."""
        steps = self.steps.filter(skip_reason="").select_related("record")
        return [step.record for step in steps if step.record]

    @property
    def is_in_hand(self) -> bool:
        """Whether technicians may work on it."""
        return self.state in self.IN_HAND


class VisitStep(SiteOwned):
    """One check of a visit. A step of the plan gives one for each position that it names."""

    visit = models.ForeignKey(Visit, models.PROTECT, related_name="steps")
    number = models.PositiveSmallIntegerField()
    title = models.CharField(max_length=100)
    position = models.ForeignKey(Position, models.PROTECT, null=True, blank=True, related_name="+")
    procedure = models.CharField(max_length=60)
    settings = models.JSONField(default=dict, blank=True)
    # The latest submitted revision of its check, or its draft.
    record = models.OneToOneField(
        Record, models.PROTECT, null=True, blank=True, related_name="visit_step"
    )
    # Set on a step that adds the as-left readings to an earlier step's record.
    completes = models.ForeignKey("self", models.PROTECT, null=True, blank=True, related_name="+")
    skip_reason = models.TextField(blank=True)

    checks_constraints = False

    class Meta:
        ordering = ["visit_id", "number", "id"]

    def __str__(self) -> str:
        return f"step {self.number} of visit {self.visit_id}: {self.title}"

    @property
    def check_record(self) -> Record | None:
        return self.completes.record if self.completes else self.record

    @property
    def status(self) -> str:
        """One of: skipped, done, returned, draft, to-do."""
        record = self.check_record
        if self.skip_reason:
            return "skipped"
        if record is None or record.state in (State.VOIDED, State.DISCARDED):
            return "to-do"
        if self.completes and not (record.counts and record.readings["as_left"]):
            return "to-do"
        return "done" if record.counts else record.state

    @property
    def is_settled(self) -> bool:
        return self.status in ("done", "skipped")
