"""The description of a simulated fin rig, and where its parts lie."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from irwire.core.arrays import Floats
from irwire.simulate.camera import Rays, SimulatedCamera
from irwire.simulate.clutter import Clutter
from irwire.simulate.fin_wire import Jet, Prop, SimulatedWire, warm_wire
from irwire.simulate.movement import Pose
from irwire.thermography.fin.model.convection import heat_transfer_coefficient


@dataclass(frozen=True)
class FinRig:
    """SI units throughout. Wires are listed from the top of the image when `angle` is zero."""

    wires: tuple[SimulatedWire, ...] = (SimulatedWire(50.0), SimulatedWire(16.0, contact=4e4))
    camera: SimulatedCamera = field(default_factory=SimulatedCamera)
    gap: float = 3.5e-3
    angle: float = 0.0
    """Direction from base to tip, in radians clockwise from pointing right: the camera's roll."""
    sag: float = 0.0
    """Curvature of the wires, in 1/m."""
    offset: float = 0.0
    """How far a sliding table has moved the view toward the tips."""
    coefficient: float | None = 100.0
    """One h for all wires and temperatures; None takes it from the correlations at `air_speed`."""
    air_speed: float = 0.0
    ambient: float = 296.0
    base_rise: float = 18.0
    wall_rise: float = 0.0
    wall_gradient: tuple[float, float] = (0.1, 0.2)
    """Change of the wall's temperature from top to bottom and from left to right."""
    emissivity: float = 0.95
    block_emissivity: float = 0.95
    start: float = 0.0
    """Time of the first frame, from when the block is heated."""
    interval: float = 10.0
    frames: int = 40
    face: float = 0.42
    """How far the block's face lies from the centre of the picture, as a share of the view's length."""
    sideways: float = 0.0
    """How far the set lies off the centre of the picture, toward its last wire."""
    hub: float = 0.0
    """Side of a square block in the middle of the picture, from whose centre the wires radiate."""
    jets: tuple[Jet, ...] = ()
    props: tuple[Prop, ...] = ()
    clutter: tuple[Clutter, ...] = ()
    movement: tuple[Pose, ...] = ()
    """One pose for each frame, or none for a camera at rest."""
    heating: Callable[[float], float] | None = None
    """The block's share of `base_rise` at each time after zero. By default it is 1."""

    def times(self) -> Floats:
        return self.start + self.interval * np.arange(self.frames)

    def block_rises(self) -> Floats:
        heating = self.heating or (lambda time: 1.0)
        return self.base_rise * np.array([heating(time) if time > 0 else 0.0 for time in self.times()])

    def side_loss(self, wire: SimulatedWire, rise: Floats) -> Floats:
        """The h of even air: without jets, wakes and props."""
        if self.coefficient is not None:
            return np.full_like(rise, self.coefficient)
        return heat_transfer_coefficient(wire.breadth, rise, self.air_speed, self.ambient)

    def warm(self, index: int) -> tuple[Floats, Floats]:
        """Positions along one wire, and its true rise there in each frame (rows)."""
        wire = self.wires[index]
        props = [prop for prop in self.props if prop.touches is None or index in prop.touches]
        loss = partial(self.side_loss, wire)
        return warm_wire(
            wire, self.base_rise, loss, self.times(), jets=self.jets, props=props, heating=self.heating
        )

    def wire_offsets(self) -> Floats:
        """Distance of each wire's axis from the middle of the set."""
        breadths = np.array([wire.breadth for wire in self.wires])
        ends = np.cumsum(breadths + self.gap) - self.gap
        return ends - breadths / 2 - ends[-1] / 2

    def root(self, index: int) -> complex:
        """Where a wire leaves the block, as along + i across."""
        if not self.hub:
            return complex(0, self.wire_offsets()[index])
        heading = np.exp(1j * self.wires[index].direction)
        return complex(heading * self.hub / 2 / max(abs(heading.real), abs(heading.imag)))

    def wire_coordinates(self, rows: Floats, columns: Floats) -> tuple[Floats, Floats]:
        """Arc length from the block along the middle of the set, and distance across it, at these pixels."""
        return self.straightened(*self.on_bench(self.camera.rays(rows, columns, self.angle)))

    def centreline(self, index: int, positions: Floats) -> Floats:
        """The (column, row) of a wire's axis at `positions` from the block, for the camera at rest."""
        root = self.root(index)
        place = root + positions / (1 - self.sag * root.imag) * np.exp(1j * self.wires[index].direction)
        if self.sag:
            radius = 1 / self.sag - place.imag
            place = 1j * (1 / self.sag - self._lift() - radius * np.exp(1j * self.sag * place.real))
        return self.camera.project(place.real - self._setback(), place.imag + self.sideways, self.angle)

    def on_bench(self, rays: Rays) -> tuple[Floats, Floats]:
        """Along and across, from the middle of the block's face or the centre of the hub."""
        return rays.x + self._setback(), rays.y - self.sideways

    def straightened(self, along: Floats, across: Floats) -> tuple[Floats, Floats]:
        """The same points, in coordinates that follow the sag."""
        if not self.sag:
            return along, across
        x, y = along * self.sag, 1 - (across + self._lift()) * self.sag
        return np.arctan2(x, y) / self.sag, (1 - np.hypot(x, y)) / self.sag

    def view_length(self) -> float:
        """How much of the wires' direction a camera that looks straight on would see."""
        height, width = self.camera.shape
        cosine, sine = max(abs(np.cos(self.angle)), 1e-9), max(abs(np.sin(self.angle)), 1e-9)
        return float(min(width / cosine, height / sine) * self.camera.pixel_size)

    def _setback(self) -> float:
        return self.offset + (0.0 if self.hub else self.face * self.view_length())

    def _lift(self) -> float:
        """Keeps sagging wires in view."""
        return self.sag * self.view_length() ** 2 / 6
