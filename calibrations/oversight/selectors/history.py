"""A tube as it stood on a past day."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from calibrations.core import selectors as core
from calibrations.register.models import Installation, MeterTube, Position, Specification
from calibrations.register.selectors.history import PositionHistory
from calibrations.register.selectors.plant import outages_of


@dataclass(frozen=True)
class Fitted:
    installation: Installation
    constants: dict[str, str]


@dataclass(frozen=True)
class PositionOnDay:
    position: Position
    specification: Specification
    # Two on the day of a swap, the newer first.
    fitted: list[Fitted]
    out_of_service: bool


@dataclass(frozen=True)
class TubeOnDay:
    tube: MeterTube
    on: date
    # Empty for a day before the tube was entered in the register.
    status: str
    constants: dict[str, str]
    positions: list[PositionOnDay]


def tube_on(tube: MeterTube, on: date) -> TubeOnDay:
    constants = tube.constants.filter(effective_from__lte=on).first()
    positions = [_position_on(position, on) for position in tube.positions.all()]
    return TubeOnDay(tube, on, _status(tube, on), constants.values if constants else {}, positions)


def _position_on(position: Position, on: date) -> PositionOnDay:
    history = PositionHistory(position)
    fitted = [Fitted(s, history.constants(s.instrument, on)) for s in history.installed(on)]
    out = any(o.started_on <= on < (o.ended_on or date.max) for o in outages_of(position))
    return PositionOnDay(position, history.specification(on), fitted, out)


def _status(tube: MeterTube, on: date) -> str:
    """The tube's status at the end of the day, from the audit log."""
    end = datetime.combine(on + timedelta(1), time(), ZoneInfo(tube.site.time_zone))
    changes = core.history(tube).filter(at__lt=end, after__has_key="status")
    after = changes.values_list("after", flat=True).first()
    return str(after["status"]) if after else ""
