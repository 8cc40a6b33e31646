from typing import Any

from django.db.models import QuerySet

from calibrations.core import status
from calibrations.core.models import Job, Role, User
from calibrations.core.navigation import menu_item, panel
from calibrations.core.prepared import counted, prepared
from calibrations.core.views.generic import Request

menu_item(80, "People", "people", Role.MANAGER, more=True)
menu_item(85, "Audit log", "audit-log", more=True)
menu_item(90, "Status", "status", Role.MANAGER, more=True)
menu_item(99, "API", "api:docs", more=True)


@prepared
def _failed(user: User) -> QuerySet[Any]:
    return counted(status.jobs_of(user).filter(state=Job.State.FAILED))


@panel("home", 1, "core/failed_jobs.html")
def failed_jobs(request: Request, subject: None) -> dict[str, Any] | None:
    count = sum(_failed(request.user))
    return {"count": count} if count else None
