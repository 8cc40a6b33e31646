"""Viscosity of a gas from its composition and density: Lohrenz, Bray and Clark (1964).

Good to a few per cent, which is ample for a Reynolds number. Unlike correlations on molar mass
alone, it also holds for the nitrogen and air that meters are tested on.
"""

import math

from metrology.gas import aga8, phases
from metrology.gas.aga8 import FLUIDS, State
from metrology.gas.components import COMPONENTS
from metrology.gas.composition import Fractions

_ATMOSPHERE = 101325
_CENTIPOISE = 1e-3
_DENSE = (0.1023, 0.023364, 0.058533, -0.040758, 0.0093324)
# Quantum gases do not follow corresponding states: Pa s at 300 K, and the power of temperature.
_QUANTUM = {"hydrogen": (8.94e-6, 0.69), "helium": (19.93e-6, 0.69)}


def viscosity(fractions: Fractions, state: State) -> float:
    gas = aga8.known(fractions)
    # Herning and Zipperer's mixing rule.
    weights = {name: x * math.sqrt(COMPONENTS[name].molar_mass) for name, x in gas.items()}
    dilute = math.fsum(w * _dilute(name, state.temperature) for name, w in weights.items())
    temperature, molar_density = phases.pseudo_critical(gas)
    pressure = math.fsum(x * FLUIDS[name].pressure for name, x in gas.items())
    reduced = state.molar_density / molar_density
    # The published 1e-4 rounds the value at zero density, which a dilute gas must not gain.
    dense = math.fsum(a * reduced**n for n, a in enumerate(_DENSE)) ** 4 - _DENSE[0] ** 4
    scale = _scale(temperature, pressure, 1000 * state.molar_mass)
    return dilute / math.fsum(weights.values()) + dense * scale


def _dilute(name: str, temperature: float) -> float:
    """Stiel and Thodos (1961), for a pure gas at low pressure."""
    if name in _QUANTUM:
        at_300, power = _QUANTUM[name]
        return at_300 * math.pow(temperature / 300, power)
    fluid = FLUIDS[name]
    reduced = temperature / fluid.temperature
    if reduced <= 1.5:
        product = 34e-5 * math.pow(reduced, 0.94)
    else:
        product = 17.78e-5 * math.pow(4.58 * reduced - 1.67, 0.625)
    return product * _scale(fluid.temperature, fluid.pressure, COMPONENTS[name].molar_mass)


def _scale(temperature: float, pressure: float, grams_per_mole: float) -> float:
    """1 / ξ, from the critical point."""
    atmospheres = pressure / _ATMOSPHERE
    return _CENTIPOISE * math.sqrt(grams_per_mole) * math.cbrt(atmospheres**2 / temperature**0.5)
