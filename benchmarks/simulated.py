"""Simulated fleets of DP cells, as files to import. A fifth of their checks are adjusted."""

from collections.abc import Iterator
from datetime import date, timedelta
from random import Random

# Ten years, six-weekly.
CHECKS_A_TAG = 87
STEPS = [("up", n) for n in range(5)] + [("down", n) for n in (3, 2, 1, 0)]
HEADER = "tag,date,phase,direction,applied,read,technician,remarks\n"


def register(records: int) -> Iterator[str]:
    """The positions for so many records: ten to a tube, and six tubes to a station."""
    yield "site,time_zone,station,tube,tag,kind,maker,model,serial,installed,"
    yield "range_low,range_high,unit,output,tolerance,tolerance_basis,schedule\n"
    for n in range(-(-records // CHECKS_A_TAG)):
        yield f"Simulated,UTC,Station {n // 60},Tube {n // 10 % 6},PDT-{n},dp-transmitter,"
        yield f"Maker {n % 3},M1,S{n},2001-01-01,0,250,mbar,4-20 mA,0.25,span,six-weekly\n"


def checks(tag: int, count: int, days_apart: int = 42) -> Iterator[str]:
    """One tag's rows, up to the last six weeks or so."""
    chance, today = Random(tag), date.today()  # noqa: DTZ011
    for visit in range(count):
        day = today - timedelta(days_apart * (count - 1 - visit) + tag % 45 + 1)
        for phase in ("as-found", "as-left")[: 1 + ((tag + visit) % 5 == 0)]:
            for way, n in STEPS:
                read = chance.gauss(4 + 4 * n, 0.01)
                yield f"PDT-{tag},{day},{phase},{way},{62.5 * n},{read:.4f},Technician,\n"


def readings(records: int) -> Iterator[str]:
    yield HEADER
    for tag, first in enumerate(range(0, records, CHECKS_A_TAG)):
        yield from checks(tag, min(CHECKS_A_TAG, records - first))
