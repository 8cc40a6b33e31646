from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from calibrations.mismeasurement.models import DailyQuantity
from calibrations.register.models import MeterTube, Station
from calibrations.register.selectors.history import TubeHistory


@dataclass(frozen=True)
class Metered:
    volume: Decimal
    energy: Decimal | None


def stored(station: Station, tube: MeterTube | None, days: list[date]) -> dict[date, DailyQuantity]:
    rows = DailyQuantity.objects.filter(station=station, tube=tube)
    return {row.day: row for row in rows.filter(day__range=(days[0], days[-1]))} if days else {}


def metered(station: Station, tube: MeterTube | None, days: list[date]) -> dict[date, Metered]:
    """A station's day is its own entry, or else its tubes' sum if none then on line is missing."""
    found = {day: _sum([row]) for day, row in stored(station, tube, days).items()}
    if tube is None and len(found) < len(days):
        by_day = defaultdict(list)
        rows = DailyQuantity.objects.filter(station=station, day__range=(days[0], days[-1]))
        for row in rows.exclude(tube=None):
            by_day[row.day].append(row)
        tubes = [TubeHistory(each) for each in station.tubes.select_related("site")]
        # One that is retired is missed only up to its last quantity.
        last = {row.tube_id: day for day in sorted(by_day) for row in by_day[day]}
        for day, listed in by_day.items():
            needed = {
                history.tube.pk
                for history in tubes
                if history.was_on_line(day)
                and not (history.tube.retired and day > last.get(history.tube.pk, date.min))
            }
            if day not in found and needed <= {row.tube_id for row in listed}:
                found[day] = _sum(listed)
    return found


def _sum(rows: list[DailyQuantity]) -> Metered:
    volume = sum((Decimal(row.volume) for row in rows), Decimal(0))
    # Where nothing flowed there is no energy, whether or not it was typed.
    if any(Decimal(row.volume) and not row.energy for row in rows):
        return Metered(volume, None)
    return Metered(volume, sum((Decimal(row.energy or 0) for row in rows), Decimal(0)))
