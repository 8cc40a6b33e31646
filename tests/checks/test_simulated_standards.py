"""Every procedure with its standards named. Readings and standards are simulated."""

from datetime import timedelta
from decimal import Decimal
from random import Random

from django.db import transaction

from asfound.demo import simulators
from asfound.demo.standards import SimulatedStandards, drop_unused
from calibrations.checks.entry import details
from calibrations.checks.services import drafts, results, submission
from calibrations.register.selectors.history import PositionHistory
from calibrations.register.selectors.shelf import standings
from tests.checks.test_every_procedure import build
from tests.plant import DAY


def simulated_record(plant, held, simulator, error):
    schedule, chance = build(plant, simulator), Random(1)
    procedure, position = schedule.declaration, schedule.position
    values = held.values(procedure, position.scale, DAY)
    record = drafts.new_record(
        PositionHistory(position), procedure, DAY, settings=schedule.settings, **values
    )
    conditions = simulator.conditions(record.science_context, chance)
    rows = simulator.rows(record.science_context, conditions, error, chance)
    record.readings = {"conditions": conditions, "as_found": rows, "as_left": []}
    drop_unused(record)
    return record


def test_every_procedure_takes_standards_for_all_of_its_reference_fields(plant):
    held = SimulatedStandards(plant.site, by=plant.manager, first_day=DAY, today=DAY)
    with_u = set()
    for name, simulator in simulators.every().items():
        with transaction.atomic():
            record = simulated_record(plant, held, simulator, simulator.failing_error / 10)
            submission.submit_all([record], by=plant.technician)
            found = results.derive(record)["as_found"]
            assert (found["verdict"], found.get("unserved")) == ("pass", None), name
            # The form shows the same standards as the record holds.
            typed = details.typed(details.initial(record))
            assert drafts.changes_to(record, typed) == {}, name
            if any(Decimal(point.get("ratio", 0)) > 1 for point in found["points"]):
                with_u.add(simulator.procedure)
            transaction.set_rollback(True)
    assert with_u >= {"dp-transmitter", "water-draw", "flow-calibration", "system-check"}


def test_they_are_in_date_throughout_and_one_is_nearly_due(plant):
    today = DAY + timedelta(weeks=52)
    held = SimulatedStandards(plant.site, by=plant.manager, first_day=DAY, today=today)
    for day in (DAY + timedelta(weeks=n) for n in range(0, 53, 13)):
        held.values(plant.schedule.declaration, plant.position.scale, day)
        statuses = [standing.status for standing in standings([plant.site], day)]
        assert set(statuses) <= {"ok", "due"}
    assert statuses.count("due") == 1
