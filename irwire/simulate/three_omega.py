"""A simulated lock-in sweep of a suspended wire."""

import math
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from irwire.core.arrays import Floats
from irwire.core.files import write_atomically
from irwire.electrical.three_omega import Specimen, Sweep, third_harmonic
from irwire.electrical.three_omega.model.specimen import corner_frequency

SAMPLE_WIRE = Specimen(
    length=8e-3,
    area=math.pi * 25e-6**2 / 4,
    perimeter=math.pi * 25e-6,
    resistance=1.727,
    temperature_coefficient=3.62e-3,
    conductivity=71.6,
    volumetric_heat_capacity=2.85e6,
    heat_transfer_coefficient=1.0,
)
"""Much like 8 mm of 25 µm platinum in vacuum."""

_EXPERIMENT = """\
# Simulated. True values: conductivity 71.6 W/m/K, volumetric heat capacity 2.85e6 J/m^3/K.
format = 1
method = "three-omega"
data = "sweep.csv"

[wire]
diameter = "25 ± 0.1 um"
length = "8 ± 0.02 mm"
resistance = "1.727 ± 0.002 ohm"
temperature_coefficient = "0.00362 ± 0.5% 1/K"
reference_temperature = "20 degC"

[drive]
current = "15 ± 0.1% mA"
amplitudes = "rms"

[surroundings]
temperature = "20 ± 0.3 degC"
heat_transfer_coefficient = "1 ± 0.3 W/m^2/K"
"""


def sweep_frequencies(wire: Specimen, count: int = 25) -> Floats:
    """From well on the plateau to well down the roll-off."""
    return corner_frequency(wire) * np.geomspace(0.05, 20, count)


def simulate_sweep(
    wire: Specimen,
    frequency: ArrayLike,
    current: ArrayLike,
    *,
    noise: float = 0.0,
    relative_noise: float = 0.0,
    has_phase: bool = True,
    seed: int = 0,
) -> Sweep:
    """What a lock-in reads at a peak `current`. `noise` is in peak volts, on each of X and Y."""
    voltage = third_harmonic(wire, frequency, current)
    draws = np.random.default_rng(seed).standard_normal((2, len(voltage)))
    voltage = voltage + np.hypot(noise, relative_noise * np.abs(voltage)) * (draws[0] + 1j * draws[1])
    sweep = Sweep(
        frequency=np.full(len(voltage), frequency, dtype=float),
        current=np.full(len(voltage), current, dtype=float),
        voltage=voltage,
    )
    return sweep if has_phase else sweep.magnitudes()


def write_experiment(folder: Path, seed: int = 0) -> None:
    """A sweep of X and Y, at a current where the linear model would be 8 % off."""
    frequency = [float(f"{value:.3g}") for value in sweep_frequencies(SAMPLE_WIRE)]
    sweep = simulate_sweep(SAMPLE_WIRE, frequency, 15e-3 * 2**0.5, noise=3e-7, seed=seed)
    microvolts = sweep.voltage / 2**0.5 * 1e6
    rows = (f"{f:g},{v.real:.2f},{v.imag:.2f}\n" for f, v in zip(frequency, microvolts, strict=True))
    write_atomically(folder / "sweep.csv", "frequency (Hz),X (uV),Y (uV)\n" + "".join(rows))
    write_atomically(folder / "experiment.toml", _EXPERIMENT)
