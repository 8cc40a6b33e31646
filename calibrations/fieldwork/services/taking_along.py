from collections.abc import Sequence

from django.db import transaction

from calibrations.checks.entry import posting
from calibrations.checks.models import Record, Schedule
from calibrations.core.errors import Forbidden, Refused
from calibrations.core.models import User
from calibrations.visits.models import Visit
from calibrations.visits.services.visits import draft_all


@transaction.atomic
def take_along(
    *, by: User, schedules: Sequence[Schedule] = (), visits: Sequence[Visit] = ()
) -> list[Record]:
    """Drafts for all of these or none. Asking twice gives the same drafts."""
    records = [record for visit in visits for record in draft_all(visit, by=by)]
    for schedule in schedules:
        try:
            records.append(posting.own_draft(schedule.position, by=by, schedule=schedule))
        except Forbidden:
            raise
        except Refused as refusal:
            causes = " ".join([refusal.detail, *refusal.fields.values()]).strip()
            raise Refused(f"{schedule.position} cannot be checked yet. {causes}") from None
    return list(dict.fromkeys(records))
