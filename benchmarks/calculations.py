"""An orifice and a wet-gas solution beside the same in fluids and pvtlib, as ratios of CPU time."""

import time
import timeit
from collections.abc import Callable

from fluids.flow_meter import differential_pressure_meter_solver
from pvtlib.metering import differential_pressure_flowmeters as pvtlib

from benchmarks.measuring import report
from metrology import calculations
from metrology.flow import orifice, wet_gas

ORIFICE = {"pipe_diameter": 0.575, "bore": 0.33, "pressure": 43e5, "dp": 18750.0, "taps": "flange"}
ORIFICE |= {"density": 38.2, "viscosity": 1.17e-5, "isentropic_exponent": 1.31}
WET = {"pipe_diameter": 0.1, "throat_diameter": 0.06, "pressure": 60e5, "dp": 5e4}
WET |= {"gas_density": 50.0, "liquid_density": 800.0, "isentropic_exponent": 1.3}
WET |= {"liquid_to_gas_mass_ratio": 0.5}

Solution = Callable[[], float]


def fluids_orifice() -> float:
    return differential_pressure_meter_solver(
        D=0.575, D2=0.33, P1=43e5, P2=43e5 - 18750, rho=38.2, mu=1.17e-5, k=1.31, taps="flange"
    )


def pvtlib_orifice() -> float:
    epsilon = pvtlib.calculate_expansibility_orifice(43, 187.5, 0.33 / 0.575, 1.31)
    found = pvtlib.calculate_flow_orifice(
        0.575, 0.33, 187.5, 38.2, 1.17e-5, None, epsilon, "flange"
    )
    return found["MassFlow"] / 3600


def pvtlib_wet_gas() -> float:
    found = pvtlib.calculate_flow_wetgas_venturi_ReaderHarrisGraham(
        0.1, 0.06, 60, 500, 50, 800, GMF=2 / 3, kappa=1.3
    )
    return found["MassFlow_gas_corrected"] / 3600


def ratio(ours: Solution, theirs: Solution) -> float:
    if abs(ours() / theirs() - 1) > 1e-5:
        raise SystemExit("The two solutions differ, so their times cannot be compared.")
    rounds = [
        [timeit.timeit(call, number=300, timer=time.process_time) for call in (ours, theirs)]
        for _ in range(7)
    ]
    mine, other = map(min, zip(*rounds, strict=True))
    return mine / other


def main() -> None:
    ours = {
        "orifice": (
            lambda: orifice.flow(**ORIFICE).mass_flow,
            lambda: calculations.run("orifice-flow", ORIFICE).results["mass_flow"],
        ),
        "wet gas": (
            lambda: wet_gas.flow(**WET).gas_mass_flow,
            lambda: calculations.run("wet-gas", WET).results["gas_mass_flow"],
        ),
    }
    for name, library, theirs in (
        ("orifice", "fluids", fluids_orifice),
        ("orifice", "pvtlib", pvtlib_orifice),
        ("wet gas", "pvtlib", pvtlib_wet_gas),
    ):
        solution, whole = (ratio(call, theirs) for call in ours[name])
        report(f"{name.capitalize()}: times the solution in {library}", solution, most=2)
        report("The same, with its inputs read and checked", whole)


if __name__ == "__main__":
    main()
