"""Which checks fell due in a period, and what became of each."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from calibrations.checks.models import CHECK_ORDER, COUNTING, Record, Schedule
from calibrations.oversight.models import Dispensation
from calibrations.register.selectors.plant import outages_of
from metrology.results import ACCEPTED
from metrology.rota import NEVER_CHECKED, Window
from reports.pack.scope import Scope

ON_TIME, LATE, MISSED, OPEN = "on-time", "late", "missed", "open"


@dataclass(frozen=True, slots=True)
class Occasion:
    schedule: Schedule
    outcome: str
    window: Window | None = None
    done_on: date | None = None
    dispensed: bool = False

    @property
    def day(self) -> date | None:
        """The day by which it belongs to a period. An early check counts when it was made."""
        return min(self.window.due, self.done_on or date.max) if self.window else None


def occasions(scope: Scope) -> Iterator[Occasion]:
    """As they stood on the period's last day."""
    counting = Record.objects.filter(COUNTING, performed_on__lte=scope.last_day)
    counting = scope.narrow(counting, "position__station").order_by(*CHECK_ORDER)
    answers = counting.values_list("performed_on", "due_on", "late_after", "as_left", named=True)
    rotas, leave = defaultdict(list), defaultdict(list)
    for dispensation in scope.narrow(Dispensation.objects.all()):
        leave[dispensation.position_id].append(dispensation)
    schedules = Schedule.objects.select_related("position__station", "position__tube")
    for schedule in scope.narrow(schedules, "position__station").order_by("position__tag", "pk"):
        rotas[schedule.position_id, schedule.series].append(schedule)
    for (position, series), held in rotas.items():
        checks = list(answers.filter(position=position, series=series))
        # Where a schedule was replaced, the checks are counted once, under the newer.
        live = [schedule for schedule in held if not schedule.retired] or held[-1:]
        for schedule in live:
            granted = [d for d in leave[position] if d.schedule_id in (None, schedule.pk)]
            walk = _walk(schedule, checks, scope.last_day, alone=len(live) == 1)
            for outcome, window, done_on in walk:
                late = window and outcome in (LATE, MISSED) and window.closes + timedelta(1)
                dispensed = any(late and d.holds_on(late) for d in granted)
                occasion = Occasion(schedule, outcome, window, done_on, dispensed)
                if (occasion.day or date.max) >= (scope.since or date.min):
                    yield occasion


def _walk(
    schedule: Schedule, checks: Sequence[Any], end: date, *, alone: bool
) -> Iterator[tuple[str, Window | None, date | None]]:
    rota, position = schedule.rota, schedule.position
    outages = [(outage.started_on, outage.ended_on) for outage in outages_of(position)]
    out_since = min((start for start, back in outages if back is None), default=date.max)
    told: set[date] = set()
    passed: date | None = None

    def unanswered(window: Window | None, day: date) -> Iterator[Window]:
        while window and window.due <= day and window.closes < out_since:
            if window.due not in told:
                yield window
            window = rota.next_window(window.due, outages)

    for check in checks:
        day, window = check.performed_on, rota.next_window(passed, outages)
        # A record keeps the date that it was due, whatever became of the schedule afterwards.
        if alone and check.due_on:
            window = Window(check.due_on, check.due_on, check.late_after)
        if window and window.due not in told:
            told.add(window.due)
            yield LATE if day > window.closes else ON_TIME, window, day
        for skipped in unanswered(window, day):
            if skipped.closes < day:
                told.add(skipped.due)
                yield MISSED, skipped, None
        passed = day if check.as_left in ACCEPTED else passed

    if any(row and row.retired for row in (schedule, position, position.tube, position.station)):
        return
    if not checks:
        yield NEVER_CHECKED, None, None
    for window in unanswered(rota.next_window(passed, outages), end):
        yield MISSED if window.closes < end else OPEN, window, None
