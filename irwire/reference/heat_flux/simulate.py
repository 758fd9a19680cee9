"""A simulated heat-flux meter. The disc's approach to the steady state is solved by finite volumes."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.files import write_atomically

_CELLS = 30  # across the disc; the slowest time constant is then good to 0.1 %


@dataclass(frozen=True)
class SimulatedMeter:
    """In SI. The discs are much like polypropylene."""

    conductivity: float = 0.2
    volumetric_heat_capacity: float = 1.7e6
    contact_resistance: float = 2e-3
    difference: float = 20.0
    plate_time: float = 40.0
    """The time constant with which the warm plate reaches its temperature."""
    flux_noise: float = 0.002
    """As a share of the steady flux."""
    temperature_noise: float = 0.01


def simulate_log(
    meter: SimulatedMeter, thickness: float, time: Floats, random: np.random.Generator
) -> tuple[Floats, Floats]:
    """The temperature difference, and the flux into the cold plate, after the warm plate is switched on."""
    inner = meter.conductivity * _CELLS / thickness
    outer = 1 / (meter.contact_resistance / 2 + 0.5 / inner)
    steps = np.diff(np.eye(_CELLS), axis=0)
    conductances = inner * steps.T @ steps + outer * np.diag(np.eye(_CELLS)[[0, -1]].sum(axis=0))
    capacity = meter.volumetric_heat_capacity * thickness / _CELLS
    rates, shapes = np.linalg.eigh(conductances / capacity)
    plate, decay = np.exp(-time / meter.plate_time)[:, None], np.exp(-np.outer(time, rates))
    modes = (1 - decay) / rates - (plate - decay) / (rates - 1 / meter.plate_time)
    flux = meter.difference * outer**2 / capacity * modes @ (shapes[0] * shapes[-1])
    return (
        meter.difference * (1 - plate[:, 0]) + random.normal(0, meter.temperature_noise, len(time)),
        flux + random.normal(0, meter.flux_noise * flux[-1], len(time)),
    )


_METER = SimulatedMeter()
_THICKNESSES = (3.12, 6.31, 9.48)  # mm
_EXPERIMENT = """\
# Simulated. True values: conductivity 0.2 W/m/K, contact resistance 0.002 m^2 K/W.
method = "heat-flux"
name = "polypropylene"
temperature = "25 degC"
{data}
[sample]
thickness_uncertainty = "0.01 mm"

[meter]
flux_accuracy = "1.5 %"
temperature_accuracy = "0.03 K"
"""


def write_logs(folder: Path, seed: int = 0) -> None:
    """Half an hour's log of both plates and the flux, for each of three discs."""
    random, time, listed = np.random.default_rng(seed), np.arange(0.0, 1800.0, 10.0), ""
    for name, millimetres in zip(("thin", "middle", "thick"), _THICKNESSES, strict=True):
        difference, flux = simulate_log(_METER, millimetres / 1e3, time, random)
        rows = (
            f"{t:g},{15 + d:.3f},15.000,{q:.2f}\n" for t, d, q in zip(time, difference, flux, strict=True)
        )
        header = "time (s),hot plate (degC),cold plate (degC),heat flux (W/m^2)\n"
        write_atomically(folder / f"{name}.csv", header + "".join(rows))
        listed += f'\n[[logs]]\ndata = "{name}.csv"\nthickness = "{millimetres} mm"\n'
    write_atomically(folder / "experiment.toml", _EXPERIMENT.format(data=listed))


def write_table(folder: Path, seed: int = 0) -> None:
    """Five settled readings of each of three discs."""
    random, text = (
        np.random.default_rng(seed),
        "thickness (mm),temperature difference (K),heat flux (W/m^2)\n",
    )
    for millimetres in _THICKNESSES:
        readings = simulate_log(_METER, millimetres / 1e3, 3600 + 60 * np.arange(5.0), random)
        text += "".join(f"{millimetres},{d:.3f},{q:.2f}\n" for d, q in zip(*readings, strict=True))
    write_atomically(folder / "readings.csv", text)
    write_atomically(folder / "experiment.toml", _EXPERIMENT.format(data='data = "readings.csv"\n'))
