from typing import Any

from django.db.models import QuerySet

from calibrations.checks.models import Record
from calibrations.core.models import User
from calibrations.core.navigation import menu_item, panel
from calibrations.core.prepared import prepared
from calibrations.core.views.generic import Request
from calibrations.mismeasurement.models import Case
from calibrations.mismeasurement.selectors import cases as selectors
from calibrations.mismeasurement.services import following
from calibrations.mismeasurement.views.cases import rows_of
from calibrations.register.models import Station

menu_item(46, "Mismeasurements", "cases", more=True)

SHOWN = 6
Values = dict[str, Any] | None


@prepared
def _open(user: User, station: Station | None) -> QuerySet[Case]:
    return selectors.cases(user, station=station, state=Case.State.OPEN)


@panel("home", 35, "mismeasurement/open.html")
@panel("station", 6, "mismeasurement/open.html")
def open_cases(request: Request, station: Station | None) -> Values:
    shown = rows_of(_open(request.user, station)[:SHOWN])
    return {"rows": shown, "query": f"&station={station.pk}" if station else ""} if shown else None


@panel("record-top", 40, "mismeasurement/of_record.html")
def of_record(request: Request, record: Record) -> Values:
    case = Case.objects.filter(record=record).defer("statement").first()
    return {"record": record, "case": case} if case or following.fails(record) else None
