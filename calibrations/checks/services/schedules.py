from collections.abc import Iterable
from datetime import date
from typing import Any

from django.db.models import Exists, OuterRef, Subquery

from calibrations.checks.models import Schedule
from calibrations.checks.selectors import due
from calibrations.checks.selectors.records import counting
from calibrations.core import rows as stored
from calibrations.core import writes
from calibrations.core.access import Actor
from calibrations.core.errors import Refused
from calibrations.core.models import Role
from calibrations.register.models import Position, Station
from calibrations.register.selectors.plant import outages_covering
from metrology import fields, procedures, rota
from metrology.errors import InvalidInput
from metrology.procedure import Context, Procedure
from metrology.readings import row_of_text
from metrology.results import ACCEPTED

FIELDS = ("every", "period", "mode", "anchor", "days_before", "days_after", "retired")


def procedure_for(position: Position, name: str = "") -> Procedure:
    """The named procedure, if it suits the position. Without a name, its usual calibration."""
    suited = procedures.suited_to(position.kind)
    with writes.refusing("procedure"):
        procedure = procedures.get(name) if name else suited[0]
    if procedure not in suited:
        names = ", ".join(p.name for p in suited)
        raise Refused(fields={"procedure": f"{name} does not suit {position}. Use: {names}."})
    return procedure


def checked_settings(procedure: Procedure, position: Position, typed: Any) -> dict[str, str]:
    with writes.refusing("settings"):
        kept, problems = fields.clean(procedure.settings, row_of_text(typed or {}, "settings"))
        if problems:
            raise InvalidInput(problems=problems)
        # Settings that no plan can be made from are refused now, not at the tube.
        values = fields.values(procedure.settings, kept)
        procedure.plan(Context(position.scale, position.kind, settings=values))
    return kept


def _procedure_columns(position: Position, name: str, settings: Any) -> dict[str, Any]:
    procedure = procedure_for(position, name)
    kept = checked_settings(procedure, position, settings)
    return {"procedure": procedure.name, "settings": kept, "series": procedure.series_for(kept)}


def create_schedule(
    *,
    by: Actor,
    position: Position,
    procedure: str = "",
    settings: Any = None,
    reason: str = "",
    **values: Any,
) -> Schedule:
    with writes.acting(by, position.site, Role.MANAGER):
        schedule = Schedule(
            site=position.site,
            position=position,
            **_procedure_columns(position, procedure, settings),
            **writes.only(values, FIELDS),
        )
        writes.create(schedule, by=by, reason=reason)
        if position.records.exists() or position.station.outages.exists():
            return refresh(schedule)
        _keep_window(schedule, schedule.rota.next_window(None))
        return schedule


def change_schedule(
    schedule: Schedule, *, by: Actor, version: int | None = None, reason: str = "", **changes: Any
) -> Schedule:
    """The due date follows at once."""
    with writes.acting(by, schedule.site, Role.MANAGER):
        writes.latest(schedule, version)
        writes.only(changes, (*FIELDS, "procedure", "settings"))
        name = changes.get("procedure") or schedule.procedure
        settings = changes.get("settings", schedule.settings if name == schedule.procedure else {})
        changes |= _procedure_columns(schedule.position, name, settings)
        return refresh(writes.update(schedule, changes, by=by, reason=reason))


def stagger_tubes(
    station: Station,
    *,
    by: Actor,
    first_on: date,
    every: int = 6,
    period: str = rota.WEEKS,
    days_before: int = 0,
    days_after: int = 0,
    reason: str = "",
) -> list[Schedule]:
    """Put a station's tubes on one fixed rota, spread evenly over its interval.

    Schedules of that interval move onto the rota. A position with no schedule gets one.
    """
    interval = rota.Interval(every, period)
    slot: dict[str, Any] = {"every": every, "period": period, "mode": Schedule.Mode.FIXED}
    slot |= {"days_before": days_before, "days_after": days_after}
    with writes.acting(by, station.site, Role.MANAGER):
        writes.validate(Schedule(anchor=first_on, **slot), only=[*slot, "anchor"])
        tubes = list(station.tubes.filter(retired=False))
        placed = []
        for tube, anchor in zip(tubes, rota.staggered(first_on, interval, len(tubes)), strict=True):
            values: dict[str, Any] = slot | {
                "anchor": anchor,
                "by": by,
                "reason": reason or "Station rota",
            }
            for position in tube.positions.filter(retired=False):
                held = list(position.schedules.filter(retired=False))
                placed += [change_schedule(s, **values) for s in held if s.interval.same(interval)]
                if not held:
                    placed.append(create_schedule(position=position, **values))
        if not placed:
            raise Refused(f"No position on a tube of {station} is unscheduled or {interval}.")
    return placed


def refresh(schedule: Schedule) -> Schedule:
    refresh_positions([schedule.position_id])
    return writes.latest(schedule)


def refresh_positions(position_ids: Iterable[int]) -> None:
    """Work the due dates out again from the records and outages."""
    checks = counting(OuterRef("position"), OuterRef("series"))
    outages = outages_covering(*map(OuterRef, ("position", "position__tube", "position__station")))
    rows: Any = Schedule.objects.filter(position__in=position_ids).annotate(
        newest=Subquery(checks.values("pk")[:1]),
        passed=Subquery(checks.filter(as_left__in=ACCEPTED).values("performed_on")[:1]),
        has_outage=Exists(outages),
    )
    for row in rows:
        window = row.rota.next_window(row.passed)
        if row.has_outage:
            window = due.window_after(row, row.passed)
        row.last_record_id, row.last_passed_on = row.newest, row.passed
        _keep_window(row, window)


def _keep_window(schedule: Schedule, window: rota.Window | None) -> None:
    days = (window.opens, window.due, window.closes) if window else (None, None, None)
    schedule.opens_on, schedule.due_on, schedule.closes_on = days
    stored.update(schedule, Schedule.unaudited)
