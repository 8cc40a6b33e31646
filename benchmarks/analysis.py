"""The analysis pages of a position with ten years of weekly checks, against one with a year."""

import tempfile
from functools import partial
from pathlib import Path

from benchmarks import simulated
from benchmarks.measuring import cpu, imported, open_here, queries, report, signed_in

PAGES = {
    "Trends page": "/positions/{0.position_id}/trends/",
    "Advice page": "/schedules/{0.pk}/advice/",
    "Advice as a PDF": "/schedules/{0.pk}/advice.pdf",
}


def main(folder: Path) -> None:
    imported(folder, simulated.register(2 * simulated.CHECKS_A_TAG))
    imported(folder, [simulated.HEADER, *simulated.checks(0, 52, 7), *simulated.checks(1, 522, 7)])
    open_here(folder)
    from calibrations.checks.models import Schedule

    fetch, schedules = signed_in(), list(Schedule.objects.order_by("position__tag"))
    for name, address in PAGES.items():
        one, ten = (partial(fetch, address.format(schedule)) for schedule in schedules)
        report(f"{name}: more queries for ten years", queries(ten) - queries(one), most=0)
        times = [min(cpu(page) for _ in range(3)) for page in (one, ten)]
        report(f"{name}: time for ten years against one", times[1] / times[0])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch, "data"))
