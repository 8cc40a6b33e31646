"""What each position's label says."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from django.conf import settings
from django.db.models import OuterRef, Subquery

from calibrations.checks.models import COUNTING, Record
from calibrations.checks.selectors import due
from calibrations.checks.selectors.records import NEWEST_FIRST
from calibrations.core.access import visible
from calibrations.core.errors import Refused
from calibrations.core.models import User
from calibrations.register.models import Position
from metrology.results import ACCEPTED

MOST_LABELS = 2100


@dataclass(frozen=True)
class Label:
    tag: str
    place: str
    url: str
    last_check: date | None
    # Whether the last check left it out of tolerance.
    failing: bool
    # The earliest of its schedules' dates, or words where there is none.
    due: str
    simulated: bool


def labels(user: User, position: Position | None = None, **within: Any) -> list[Label]:
    """Of one position, or of those in service `within` a site, station or tube."""
    chosen = visible(Position.objects.filter(**within), user)
    chosen = chosen.filter(pk=position.pk) if position else chosen.filter(retired=False)
    last = Record.objects.filter(COUNTING, position=OuterRef("pk")).order_by(*NEWEST_FIRST)
    rows = chosen.select_related("site", "station", "tube").annotate(
        last_on=Subquery(last.values("performed_on")[:1]), left=Subquery(last.values("as_left")[:1])
    )
    found = list(rows.order_by("site", "station__name", "tube__id", "tag")[: MOST_LABELS + 1])
    if not 0 < len(found) <= MOST_LABELS:
        raise Refused(f"Choose from 1 to {MOST_LABELS:,} positions to label.")
    dates: dict[int, list[date | None]] = {}
    for pk, day in due.active(user).filter(position__in=chosen).values_list("position", "due_on"):
        dates.setdefault(pk, []).append(day)
    return [
        Label(
            tag=row.tag,
            place=f"{row.station}, {row.tube}" if row.tube else str(row.station),
            url=settings.PUBLIC_URL + row.get_absolute_url(),
            last_check=row.last_on,
            failing=bool(row.left) and row.left not in ACCEPTED,
            due=_due(dates.get(row.pk, [])),
            simulated=row.site.simulated,
        )
        for row in found
    ]


def _due(dates: list[date | None]) -> str:
    if not dates:
        return "No schedule"
    return "Now" if None in dates else str(min(filter(None, dates)))
