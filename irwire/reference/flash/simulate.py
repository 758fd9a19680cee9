"""Simulated shots. The heat equation is solved by finite volumes, which the fitted model does not use."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.files import write_atomically

_ACROSS, _ALONG_RADIUS = 121, 25  # nodes; the rise is then good to about 1e-4
_FAINTEST = 1e-9  # a mode with less weight than this is left out


@dataclass(frozen=True)
class SimulatedDisc:
    """In SI. Without a diameter the rim loses nothing."""

    conductivity: float = 50.0
    volumetric_heat_capacity: float = 3.8e6
    thickness: float = 2e-3
    diameter: float | None = 12.7e-3
    heat_transfer_coefficient: float = 10.0
    exchange_coefficient: float = 0.0
    """Of the radiation between the faces, in W/m²/K."""

    @property
    def diffusivity(self) -> float:
        return self.conductivity / self.volumetric_heat_capacity


def simulate_rise(disc: SimulatedDisc, time: Floats, pulse: float, energy: float = 1e4) -> Floats:
    """The rear face's mean rise (K), for `energy` (J/m²) absorbed evenly from time zero until `pulse` (s)."""
    rates, weights = _through_thickness(disc)
    if disc.diameter:
        radial_rates, shares = _along_radius(disc, disc.diameter / 2)
        rates, weights = np.add.outer(rates, radial_rates).ravel(), np.outer(weights, shares).ravel()
    matters = np.abs(weights) > _FAINTEST * np.abs(weights).max()
    heated, since = np.clip(time, 0, pulse), np.maximum(time - pulse, 0)
    rise = np.zeros(len(time))
    for rate, weight in zip(np.maximum(rates[matters], 1e-12), weights[matters], strict=True):
        alive = np.flatnonzero(rate * since < -np.log(_FAINTEST))
        rise[alive] -= weight * np.expm1(-rate * heated[alive]) / rate * np.exp(-rate * since[alive])
    return energy / pulse * rise


def _modes(capacities: Floats, links: Floats, extra: Floats) -> tuple[Floats, Floats]:
    """Decay rates and shapes of a row of nodes. `extra` adds to their matrix of conductances."""
    steps = np.diff(np.eye(len(capacities)), axis=0)
    roots = np.sqrt(capacities)
    rates, shapes = np.linalg.eigh((steps.T * links @ steps + extra) / np.outer(roots, roots))
    return rates, shapes / roots[:, None]


def _through_thickness(disc: SimulatedDisc) -> tuple[Floats, Floats]:
    step = disc.thickness / (_ACROSS - 1)
    front, rear = np.eye(_ACROSS)[[0, -1]]
    extra = disc.heat_transfer_coefficient * np.diag(front + rear)
    extra += disc.exchange_coefficient * np.outer(front - rear, front - rear)
    capacities = disc.volumetric_heat_capacity * step * (1 - (front + rear) / 2)
    rates, shapes = _modes(capacities, np.full(_ACROSS - 1, disc.conductivity / step), extra)
    return rates, shapes[0] * shapes[-1]


def _along_radius(disc: SimulatedDisc, radius: float) -> tuple[Floats, Floats]:
    step = radius / (_ALONG_RADIUS - 1)
    walls = (np.arange(_ALONG_RADIUS - 1) + 0.5) * step
    capacities = disc.volumetric_heat_capacity * np.diff(np.r_[0, walls, radius] ** 2) / 2
    extra = np.diag(np.eye(_ALONG_RADIUS)[-1]) * disc.heat_transfer_coefficient * radius
    rates, shapes = _modes(capacities, disc.conductivity * walls / step, extra)
    return rates, (capacities @ shapes) ** 2 / capacities.sum()


_STEEL = SimulatedDisc()
_COPPER = replace(_STEEL, conductivity=400.0, volumetric_heat_capacity=3.44e6, thickness=3e-3)
_ALUMINA = SimulatedDisc(7.0, 4.8e6, 1.5e-3, heat_transfer_coefficient=400.0, exchange_coefficient=350.0)
_PULSE = 0.6e-3  # s, as from a xenon lamp
_EXPERIMENT = """\
# Simulated, by finite volumes. True values: conductivity {disc.conductivity:g} W/m/K, \
diffusivity {disc.diffusivity:.5g} m^2/s.
method = "flash"
name = "{name}"
temperature = "{celsius} degC"
{shots}
[sample]
thickness = "{thickness:.3f} ± 0.002 mm"
diameter = "12.7 mm"
{capacity}

[pulse]
duration = "0.6 ms"
"""
_REFERENCE = """
[reference]  # copper
data = "reference.csv"
thickness = "3.000 ± 0.002 mm"
diameter = "12.7 mm"
volumetric_heat_capacity = "3.44e6 ± 0.5% J/m^3/K"
signal_ratio = "1 ± 0.015"
"""


def write_opaque(folder: Path, seed: int = 0) -> None:
    """One shot on steel at 600 °C, where radiation makes it lose heat."""
    disc = replace(_STEEL, conductivity=36.0, volumetric_heat_capacity=5.9e6, heat_transfer_coefficient=140.0)
    _write_single(folder, disc, "hot steel", 600, seed)


def write_translucent(folder: Path, seed: int = 0) -> None:
    """One shot on coated alumina at 1000 °C, whose faces see each other."""
    _write_single(folder, _ALUMINA, "alumina", 1000, seed)


def write_with_reference(folder: Path, seed: int = 0) -> None:
    """Three shots on carbon steel, and one on copper that gives its heat capacity."""
    random, names = np.random.default_rng(seed), [f"shot_{number}.csv" for number in (1, 2, 3)]
    for name, disc in {**dict.fromkeys(names, _STEEL), "reference.csv": _COPPER}.items():
        _write_shot(folder / name, disc, random)
    text = _EXPERIMENT.format(
        disc=_STEEL,
        name="carbon steel",
        celsius=25,
        shots="".join(f'\n[[repeats]]\ndata = "{name}"\n' for name in names),
        thickness=_STEEL.thickness * 1e3,
        capacity='density = "7850 ± 10 kg/m^3"',
    )
    write_atomically(folder / "experiment.toml", text + _REFERENCE)


def _write_single(folder: Path, disc: SimulatedDisc, name: str, celsius: int, seed: int) -> None:
    _write_shot(folder / "shot.csv", disc, np.random.default_rng(seed))
    text = _EXPERIMENT.format(
        disc=disc,
        name=name,
        celsius=celsius,
        shots='data = "shot.csv"\n',
        thickness=disc.thickness * 1e3,
        capacity=f'volumetric_heat_capacity = "{disc.volumetric_heat_capacity / 1e6:g}e6 ± 2% J/m^3/K"',
    )
    write_atomically(folder / "experiment.toml", text)


def _write_shot(path: Path, disc: SimulatedDisc, random: np.random.Generator) -> None:
    """A detector of 2 V/K with 10 mV of noise, read 1500 times in about 14 half times."""
    time = np.arange(-200, 1300) * float(f"{1.3e-3 * disc.thickness**2 / disc.diffusivity:.1g}")
    volts = 0.3 + 2 * simulate_rise(disc, time, _PULSE) + random.normal(0, 0.01, len(time))
    rows = (f"{1e3 * t:.6g},{v:.3f}\n" for t, v in zip(time, volts, strict=True))
    write_atomically(path, "time (ms),detector (V)\n" + "".join(rows))
