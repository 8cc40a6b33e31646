"""A tube as it stood on a past day."""

from dataclasses import dataclass
from datetime import date

from calibrations.register.models import Constants, Installation, MeterTube, Position, Specification
from calibrations.register.selectors.history import PositionHistory, TubeHistory
from calibrations.register.selectors.plant import outages_of
from metrology.fields import Field


@dataclass(frozen=True)
class Fitted:
    installation: Installation
    constants: dict[str, str]

    @property
    def listed(self) -> list[tuple[Field, str]]:
        return Constants(instrument=self.installation.instrument, values=self.constants).listed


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

    @property
    def listed(self) -> list[tuple[Field, str]]:
        return Constants(tube=self.tube, values=self.constants).listed


def tube_on(tube: MeterTube, on: date) -> TubeOnDay:
    constants = tube.constants.filter(effective_from__lte=on).first()
    positions = [_position_on(position, on) for position in tube.positions.all()]
    status = TubeHistory(tube).status(on)
    return TubeOnDay(tube, on, status, constants.values if constants else {}, positions)


def _position_on(position: Position, on: date) -> PositionOnDay:
    history = PositionHistory(position)
    fitted = [Fitted(s, history.constants(s.instrument, on)) for s in history.installed(on)]
    out = any(o.started_on <= on < (o.ended_on or date.max) for o in outages_of(position))
    return PositionOnDay(position, history.specification(on), fitted, out)
