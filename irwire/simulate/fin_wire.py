"""A wire warming on a block, by finite differences. It shares no code with the fitted models."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from irwire.core.arrays import Floats

# Enough for the closed form of a semi-infinite fin to 0.1 % of the rise, as a test shows.
_CELLS = 600
_STEPS = 400


@dataclass(frozen=True)
class SimulatedWire:
    conductivity: float
    diameter: float = 3.16e-3
    length: float = 0.3
    heat_capacity: float = 3.6e6
    contact: float = np.inf
    """Conductance between block and wire in W/m²/K."""
    bare_spots: tuple[tuple[float, float, float], ...] = ()
    """Position, length and emissivity of each flaw in the coating."""
    radial_gradient: bool = True
    """The surface is cooler than the core, so loses less heat. The rises given are the section's mean."""
    width: float = 0.0
    """With `thickness`, of a strip or a bar, in place of `diameter`. The width faces the camera."""
    thickness: float = 0.0
    inner_diameter: float = 0.0
    """Of a tube, whose bore carries no heat."""
    direction: float = 0.0
    """In radians clockwise from the direction of the set."""
    air_share: float = 1.0
    """Its h as a share of the rig's: below 1 in another wire's wake."""

    @property
    def breadth(self) -> float:
        """What a camera sees of it, straight on."""
        return self.width or self.diameter

    @property
    def equivalent_diameter(self) -> float:
        """Four times the section over the cooled perimeter."""
        if self.width:
            return 2 * self.width * self.thickness / (self.width + self.thickness)
        return self.diameter - self.inner_diameter**2 / self.diameter

    @property
    def radial_resistance(self) -> float:
        """From the mean temperature of the section to its surface, in m²K/W, to first order in Biot."""
        if not self.radial_gradient:
            return 0.0
        if self.width:
            return self.equivalent_diameter / (6 * self.conductivity)
        bore = (self.inner_diameter / self.diameter) ** 2
        hollow = (1 - 3 * bore - 2 * bore**2 * np.log(bore) / (1 - bore)) / (1 - bore) if bore else 1.0
        return float(hollow * self.diameter / (8 * self.conductivity))


@dataclass(frozen=True)
class Jet:
    """Where a fan aims: h is larger by the share `gain` at `position`, in a Gaussian of σ = `width`."""

    position: float
    width: float
    gain: float = 0.6


@dataclass(frozen=True)
class Prop:
    """A support or clamp across the wires, which draws heat from them into the room."""

    position: float
    length: float = 3e-3
    contact: float = 500.0
    """Conductance in W/m²/K, over the whole surface of the wire within `length`."""
    rise: float = 0.5
    """What the camera sees of the prop itself."""
    in_front: bool = True
    """A clamp hides the wire, and a support behind it does not."""
    touches: tuple[int, ...] | None = None
    """The wires that it cools, counted from 0. By default, all."""


def warm_wire(
    wire: SimulatedWire,
    base_rise: float,
    coefficient: Callable[[Floats], Floats],
    times: Floats,
    *,
    jets: Sequence[Jet] = (),
    props: Sequence[Prop] = (),
    heating: Callable[[float], float] | None = None,
) -> tuple[Floats, Floats]:
    """Positions, and the rise at each of `times` (rows) after the block steps to `base_rise` at time zero.

    `heating` gives the share of `base_rise` that the block has at each later time, in place of the step.
    """
    from scipy.linalg.lapack import dgtsv

    faces = wire.length * np.linspace(0, 1, _CELLS + 1) ** 2
    centres, sizes = (faces[1:] + faces[:-1]) / 2, np.diff(faces)
    links = wire.conductivity / np.diff(centres)
    to_block = 1 / (centres[0] / wire.conductivity + 1 / wire.contact)
    surface = 4 * sizes / wire.equivalent_diameter
    surface[-1] += 1
    resistance = wire.radial_resistance
    air, sinks = np.full(_CELLS, wire.air_share), np.zeros(_CELLS)
    for jet in jets:
        air *= 1 + jet.gain * np.exp(-0.5 * ((centres - jet.position) / jet.width) ** 2)
    for prop in props:
        touched = np.diff(np.clip(faces - prop.position, -prop.length / 2, prop.length / 2))
        sinks += prop.contact * touched / sizes
    conduction = np.r_[to_block, links] + np.r_[links, 0]
    clock = np.unique(np.r_[0, times[times > 0], np.linspace(0, max(times[-1], 0), _STEPS)])
    history = np.zeros((len(clock), _CELLS))
    for step, interval in enumerate(np.diff(clock)):
        storage = wire.heat_capacity * sizes / interval
        loss = coefficient(history[step]) * air + sinks
        diagonal = conduction + (storage + surface / (1 / loss + resistance))
        source = storage * history[step]
        source[0] += to_block * base_rise * (heating(clock[step + 1]) if heating else 1.0)
        history[step + 1] = dgtsv(-links, diagonal, -links, source)[3]
    return centres, history[np.searchsorted(clock, np.maximum(times, 0))]
