"""What is fitted, what may be fitted, and what is out of service."""

from collections.abc import Iterable
from typing import Any

from django.db.models import Prefetch, Q, QuerySet

from calibrations.register.models import (
    PLATE,
    ApprovedPlate,
    Installation,
    Instrument,
    MeterTube,
    Outage,
    Position,
)


def open_installations() -> QuerySet[Installation]:
    return Installation.objects.filter(removed_on=None, voided=False)


def with_present(rows: QuerySet[Any]) -> QuerySet[Any]:
    """Positions or instruments, each with `present`: a list of its open installation, if any."""
    stays = open_installations().select_related("instrument", "position")
    return rows.prefetch_related(Prefetch("installations", stays, to_attr="present"))


def spares(position: Position) -> QuerySet[Instrument]:
    fitting = Instrument.objects.filter(site=position.site_id, kind=position.kind, retired=False)
    if position.kind == PLATE and position.tube and position.tube.approved_plates.exists():
        fitting = fitting.filter(pk__in=approved_plates(position.tube).values("instrument"))
    return fitting.exclude(pk__in=open_installations().values("instrument"))


def approved_plates(tube: MeterTube | int) -> QuerySet[ApprovedPlate]:
    return ApprovedPlate.objects.filter(tube=tube, withdrawn=False).select_related("instrument")


def unapproved_plates(tube: MeterTube) -> QuerySet[Instrument]:
    held = Instrument.objects.filter(site=tube.site_id, kind=PLATE, retired=False)
    return held.exclude(pk__in=approved_plates(tube).values("instrument"))


def outages_covering(position: Any, tube: Any, station: Any) -> QuerySet[Outage]:
    """The outages of a position, its tube or its station. Each is an id or an outer reference."""
    whole_station = Q(station=station, tube=None, position=None)
    of_tube = Q(tube=tube) if tube is not None else Q()
    return Outage.objects.filter(Q(position=position) | of_tube | whole_station)


def outages_of(position: Position) -> Iterable[Outage]:
    return outages_covering(position.pk, position.tube_id, position.station_id)
