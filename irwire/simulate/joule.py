"""A simulated Joule heating rig. It solves the heat equation numerically, and not by the fitted formula."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.errors import IrwireError
from irwire.core.experiment import EXPERIMENT_FILE
from irwire.core.files import write_atomically
from irwire.electrical.joule import Conductor, Log

__all__ = ["Rig", "write_experiment"]

_POLYNOMIALS = 60  # they agree with the formula to 1e-7, up to 99 % of runaway


@cache
def _conduction_modes() -> tuple[Floats, Floats]:
    """Of −θ'' on a unit length with cold ends: the decay rates, and each mode's share of a uniform field.

    By Galerkin's method on the even polynomials Pₙ − Pₙ₊₂ of Legendre. Near runaway a grid is too coarse.
    """
    from scipy import linalg

    degrees = 2.0 * np.arange(_POLYNOMIALS)
    own, next_up = 2 / (2 * degrees + 1), 2 / (2 * degrees + 5)
    mass = np.diag(own + next_up) - np.diag(next_up[:-1], 1) - np.diag(next_up[:-1], -1)
    rates, shapes = linalg.eigh(np.diag(4 * degrees + 6), mass)
    return 4 * rates, 2 * shapes[0] ** 2


@dataclass(frozen=True)
class Rig:
    """A wire between clamps at ambient, a current source and a voltmeter. All values are SI."""

    wire: Conductor
    volumetric_heat_capacity: float = 3.5e6
    voltage_noise: float = 5e-8
    relative_noise: float = 3e-6
    thermal_voltage: float = 0.0
    series_resistance: float = 0.0

    def readings(self, steps: Sequence[tuple[float, float]], repeats: int = 3, seed: int = 0) -> Log:
        """Steady readings at each `(length, current)`."""
        shares = _conduction_modes()[1]
        rises = [float(self._modes(length, current)[0] @ shares) for length, current in steps]
        length, current = np.repeat(np.array(steps).T, repeats, axis=1)
        return Log(length, current, self._voltage(length, current, np.repeat(rises, repeats), seed))

    def series(
        self, steps: Sequence[tuple[float, float]], hold: float, samples: int = 200, seed: int = 0
    ) -> Log:
        """A log of each `(length, current)` for `hold` seconds. A new length starts cold."""
        shares = _conduction_modes()[1]
        elapsed = np.arange(1, samples + 1) * hold / samples
        state, mounted, rises = np.zeros_like(shares), math.nan, []
        for length, current in steps:
            final, rates = self._modes(length, current)
            to_go = state * (length == mounted) - final
            states = final + to_go * np.exp(-np.minimum(np.outer(elapsed, rates), 100.0))
            rises.append(states @ shares)
            state, mounted = states[-1], length
        lengths, currents = np.repeat(np.array(steps).T, samples, axis=1)
        voltage = self._voltage(lengths, currents, np.concatenate(rises), seed)
        return Log(lengths, currents, voltage, time=np.arange(1, len(voltage) + 1) * hold / samples)

    def _modes(self, length: float, current: float) -> tuple[Floats, Floats]:
        """Final amplitudes and decay rates of the modes of C S θ' = k S θ'' − h P θ + I² r (1 + α θ)."""
        wire = self.wire
        heating = current**2 * wire.resistance_per_length
        loss = wire.heat_transfer_coefficient * wire.perimeter - wire.temperature_coefficient * heating
        stiffness = wire.conductivity * wire.area * _conduction_modes()[0] / length**2 + loss
        if stiffness[0] <= 0:
            cause = f"{current * 1e3:g} mA heats {length * 1e3:g} mm of this wire without limit."
            raise IrwireError("bad-settings", cause, "Lower the current.")
        return heating / stiffness, stiffness / (self.volumetric_heat_capacity * wire.area)

    def _voltage(self, length: Floats, current: Floats, rise: Floats, seed: int) -> Floats:
        hot = self.wire.resistance_per_length * length * (1 + self.wire.temperature_coefficient * rise)
        voltage = current * (hot + self.series_resistance) + self.thermal_voltage
        return np.random.default_rng(seed).normal(
            voltage, np.hypot(self.voltage_noise, self.relative_noise * voltage)
        )


_EXPERIMENT = """\
# Simulated: a platinum-like wire in a vacuum, with conductivity 71.6 W/m/K, h = 2.5 W/m^2/K,
# 54 ohm/m at 23 degC, and a thermal voltage of 3 uV. Four lengths, each logged at five currents.
method = "joule"
data = "log.csv"

[wire]
diameter = "50 ± 0.25 um"
temperature_coefficient = "0.0039 ± 0.00001 1/K"
reference_temperature = "0 degC"
length_uncertainty = "0.02 mm"

[surroundings]
temperature = "23 ± 0.5 degC"
"""


def write_experiment(folder: Path, seed: int = 0) -> None:
    """Write a logged series of four lengths, with its experiment file."""
    diameter, coefficient = 50e-6, 0.0039 / (1 + 0.0039 * 23)
    wire = Conductor(math.pi * diameter**2 / 4, math.pi * diameter, 54.0, coefficient, 71.6, 2.5)
    steps = [(mm * 1e-3, ma * 1e-3) for mm in (15, 30, 50, 80) for ma in (3, 8, -8, 12, -12)]
    log = Rig(wire, 2.85e6, thermal_voltage=3e-6).series(steps, hold=240.0, samples=120, seed=seed)
    assert log.time is not None
    rows = zip(log.time, log.length * 1e3, log.current * 1e3, log.voltage * 1e3, strict=True)
    lines = [f"{time:g},{length:g},{current:g},{voltage:.6f}\n" for time, length, current, voltage in rows]
    write_atomically(folder / "log.csv", "time (s),length (mm),current (mA),voltage (mV)\n" + "".join(lines))
    write_atomically(folder / EXPERIMENT_FILE, _EXPERIMENT)
