from typing import Any

from django.db.models import QuerySet

from calibrations.checks.models import Record
from calibrations.core.navigation import menu_item, panel
from calibrations.core.views.generic import Request
from calibrations.mismeasurement.models import Case
from calibrations.mismeasurement.selectors import cases as selectors
from calibrations.mismeasurement.services import following
from calibrations.mismeasurement.views.cases import rows_of
from calibrations.register.models import Station

menu_item(46, "Mismeasurements", "cases", more=True)

SHOWN = 6
Values = dict[str, Any] | None


def _open(rows: QuerySet[Case], query: str = "") -> Values:
    shown = rows_of(rows.filter(state=Case.State.OPEN)[:SHOWN])
    return {"rows": shown, "query": query} if shown else None


@panel("home", 35, "mismeasurement/open.html")
def open_everywhere(request: Request, subject: None) -> Values:
    return _open(selectors.cases(request.user))


@panel("station", 6, "mismeasurement/open.html")
def open_at_the_station(request: Request, station: Station) -> Values:
    return _open(selectors.cases(request.user, station=station), f"&station={station.pk}")


@panel("record-top", 40, "mismeasurement/of_record.html")
def of_record(request: Request, record: Record) -> Values:
    case = Case.objects.filter(record=record).defer("statement").first()
    return {"record": record, "case": case} if case or following.fails(record) else None
