"""Simulated fin experiments that are analysed whole: a warm-up, a cool-down, periodic heating and a log."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.experiment import EXPERIMENT_FILE
from irwire.core.files import atomic_path, write_atomically
from irwire.core.units import ZERO_CELSIUS
from irwire.simulate.fin import FinRig, SimulatedCamera, photograph
from irwire.simulate.fin_wire import SimulatedWire, warm_wire

Heating = Callable[[float], float]
"""The block's share of its full rise, at a time after it is switched on."""

# With twice as many and Richardson's extrapolation, these leave under 0.05 % in the diffusivity.
_STEPS = 798


def warm_up(time_constant: float) -> Heating:
    return lambda time: -math.expm1(-time / time_constant)


def cool_down(time_constant: float, switched_off: float) -> Heating:
    rising = warm_up(time_constant)
    return lambda time: rising(time) - rising(max(time - switched_off, 0.0))


def periodic(period: float, depth: float = 0.5) -> Heating:
    """A square wave with rounded edges, which dips by the share `depth`."""
    return lambda time: 1 - depth * (1 - math.tanh(2 * math.sin(2 * math.pi * time / period))) / 2


def true_rises(rig: FinRig, index: int) -> tuple[Floats, Floats]:
    """As `FinRig.warm`, but of second order in time, which a diffusivity needs."""
    wire, times = rig.wires[index], rig.times()
    props = [prop for prop in rig.props if prop.touches is None or index in prop.touches]
    levels = np.linspace(0, 1, 200) ** 4 * abs(rig.base_rise)
    losses = rig.side_loss(wire, levels)
    solved = []
    for steps in (_STEPS, 2 * _STEPS):
        clock = np.union1d(np.linspace(0, times[-1], steps + 1), times)
        position, rises = warm_wire(
            wire,
            rig.base_rise,
            lambda rise: np.interp(np.abs(rise), levels, losses),
            clock,
            jets=rig.jets,
            props=props,
            heating=rig.heating,
        )
        solved.append(rises[np.searchsorted(clock, times)])
    return position, 2 * solved[1] - solved[0]


def film_closely(rig: FinRig, seed: int = 0) -> Floats:
    """What the camera records, in kelvin, with the shape (frames, rows, columns)."""
    wires = [true_rises(rig, index) for index in range(len(rig.wires))]
    return photograph(rig, rig.block_rises(), wires, seed)


def log_sensors(
    rig: FinRig,
    positions: Sequence[float],
    seed: int = 0,
    *,
    index: int = 0,
    noise: float = 0.04,
    offset: float = 0.3,
) -> Floats:
    """What thermocouples on one wire read, in kelvin, with the shape (times, sensors).

    `noise` and `offset` are the standard deviations of one reading, and of each sensor's own error.
    """
    random = np.random.default_rng(seed)
    grid, rises = true_rises(rig, index)
    kelvin = rig.ambient + np.array([np.interp(positions, grid, rise) for rise in rises])
    return kelvin + random.normal(0, offset, len(positions)) + random.normal(0, noise, kelvin.shape)


_STEELS = FinRig(
    wires=(SimulatedWire(50.0, heat_capacity=3.8e6), SimulatedWire(16.0, heat_capacity=4.0e6, contact=4e4)),
    camera=SimulatedCamera(shape=(72, 240), pixel_size=0.35e-3),
    angle=0.03,
    interval=1.0,
    frames=40,
    heating=warm_up(6.0),
)
_NAMES = ("carbon steel", "stainless steel")
_ROD = FinRig(
    wires=(SimulatedWire(160.0, diameter=12e-3, heat_capacity=2.4e6),),
    coefficient=None,
    interval=2.0,
    frames=450,
    heating=cool_down(40.0, 500.0),
)
_SENSORS = (0.02, 0.07, 0.12, 0.17, 0.22)


def write_warm_up(folder: Path, seed: int = 0) -> None:
    _write_film(folder, _STEELS, seed, "The recording ends long before the wires settle.")


def write_cool_down(folder: Path, seed: int = 0) -> None:
    rig = replace(_STEELS, start=300.0, interval=1.5, heating=cool_down(15.0, 300.0))
    _write_film(folder, rig, seed, "The recording begins as the heater is switched off.")


def write_periodic(folder: Path, seed: int = 0) -> None:
    rig = replace(_STEELS, start=200.0, interval=2.0, frames=80, heating=periodic(40.0))
    _write_film(folder, rig, seed, "The block is heated with a period of 40 s.")


def _write_film(folder: Path, rig: FinRig, seed: int, story: str) -> None:
    import tifffile

    with atomic_path(folder / "recording.tif") as scratch:
        centikelvin = np.round(film_closely(rig, seed) * 100).astype(np.uint16)
        tifffile.imwrite(scratch, centikelvin, compression="zlib", photometric="minisblack")
    standard, test = rig.wires
    text = (
        f"# Simulated: two steel wires under a fan. {story}\n"
        f"# The true conductivity of the stainless steel is {test.conductivity} W/m/K.\n"
        'method = "fin"\n\n[camera]\nunit = "centikelvin"\n'
        f'pixel_size = "{rig.camera.pixel_size * 1e3:g} ± 0.001 mm"\nframe_interval = "{rig.interval:g} s"\n'
        f'{_wire_table(_NAMES[0], standard)}conductivity = "{standard.conductivity} ± 1 W/m/K"\n'
        f"{_wire_table(_NAMES[1], test)}"
    )
    write_atomically(folder / EXPERIMENT_FILE, text)


def _wire_table(name: str, wire: SimulatedWire) -> str:
    return (
        f'\n[[wires]]\nname = "{name}"\ndiameter = "{wire.diameter * 1e3:g} ± 0.005 mm"\n'
        f'volumetric_heat_capacity = "{wire.heat_capacity / 1e6:g} ± 1% MJ/m^3/K"\n'
    )


def write_thermocouples(folder: Path, seed: int = 0) -> None:
    headers = [f"T{number} (degC)" for number in range(1, len(_SENSORS) + 1)]
    rows = np.column_stack([_ROD.times(), log_sensors(_ROD, _SENSORS, seed) - ZERO_CELSIUS])
    lines = [",".join(["time (s)", *headers]), *(",".join(f"{cell:.2f}" for cell in row) for row in rows)]
    write_atomically(folder / "log.csv", "\n".join(lines) + "\n")
    (rod,) = _ROD.wires
    sensors = "".join(
        f'    {{ column = "{header}", position = "{position * 1e3:g} ± 0.3 mm" }},\n'
        for header, position in zip(headers, _SENSORS, strict=True)
    )
    text = (
        "# Simulated: an aluminium rod in still air, heated at one end for 500 s and then left to cool.\n"
        f"# The true conductivity is {rod.conductivity} W/m/K.\n"
        f'method = "fin"\ndata = "log.csv"\n{_wire_table("aluminium", rod)}'
        f'length = "{rod.length * 1e3:g} mm"\nsensors = [\n{sensors}]\n'
    )
    write_atomically(folder / EXPERIMENT_FILE, text)
