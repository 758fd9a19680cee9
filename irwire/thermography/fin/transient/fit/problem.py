"""One wire's blocks against the model: what it predicts, and how errors of the readings would show."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal

import numpy as np

from irwire.core.arrays import Floats, Mask
from irwire.core.quantities import Quantity
from irwire.thermography.fin.model.steady import LossShape, uniform_fin
from irwire.thermography.fin.model.uneven_air import UnevenAir
from irwire.thermography.fin.transient.fit.blocks import Blocks
from irwire.thermography.fin.transient.model.grid import NODES, Grid
from irwire.thermography.fin.transient.model.response import Drive, Fin, end_splines

FarEnd = Literal["measured", "tip", "semi-infinite"]

# Beyond so many diffusion lengths √(αt), or decay lengths, an end sends back under 1e-5 of the heat.
_DIFFUSION_LENGTHS, _DECAY_LENGTHS = 4.0, 7.0
# Most steps of a numerical derivative leave the grid or the modes as they were a few steps before.
_REMEMBERED = 4


@dataclass(frozen=True)
class Properties:
    """What the model needs to know of one wire. Lengths are in the unit of its positions."""

    diffusivity: float
    m_squared: float
    ambient: float
    shape: LossShape
    tip: float = np.inf
    """The distance from the last position to the tip."""
    air: UnevenAir | None = None
    moved: tuple[float, ...] = ()
    """How far each position lies from the stated one."""


@dataclass(frozen=True)
class Disturbance:
    """What acts on the wire besides the equation."""

    states: Floats
    """Added to each starting state. Shape (nodes, starts)."""
    ambient: Floats
    """The drift of the ambient at each time."""
    source: Floats
    """In K/s. Shape (positions, times)."""


@dataclass(frozen=True)
class Problem:
    """The readings of one wire, and what is assumed of it."""

    blocks: Blocks
    far_end: FarEnd = "measured"
    at_rest: bool = False
    """The wire is at the ambient temperature when the recording begins."""
    tip: float | None = None
    """Its distance from the last position, where the length is stated."""
    face: float = 0.0
    """The area of the tip's face over the perimeter, D/4. It loses heat as that much more wire would."""
    room: Quantity | None = None
    """The temperature of the air, where a thermometer gives it."""
    still_air_rate: float = np.inf
    """The most that α m² could be in still air, in 1/s."""
    disturbance: Disturbance | None = None

    @cached_property
    def ends(self) -> list[int]:
        """The positions whose readings are the boundary values."""
        return [0, -1] if self.far_end == "measured" else [0]

    @cached_property
    def used(self) -> Mask:
        """The readings that the model predicts, and is not given."""
        used = np.isfinite(self.blocks.kelvin)
        used[self.ends] = False
        used[:, self.blocks.starts] = False
        return used

    @cached_property
    def filled(self) -> Floats:
        """The readings, with gaps interpolated along the wire."""
        position, kelvin = self.blocks.position, self.blocks.kelvin.copy()
        for index in np.flatnonzero(np.isnan(kelvin).any(axis=0)):
            known = np.isfinite(kelvin[:, index])
            kelvin[:, index] = np.interp(position, position[known], kelvin[known, index])
        return kelvin

    def modelled(self, wire: Properties) -> Floats:
        """The temperature at every position and time."""
        fin, spread, observe = self._fin(wire)
        ends = self._splines.copy()
        ends[0] -= wire.ambient
        rise = self.filled - wire.ambient
        states, source = spread @ rise[:, self.blocks.starts], None
        if extra := self.disturbance:
            states, source = states + extra.states, fin.rate[:, None] * extra.ambient + spread @ extra.source
        relative_h = wire.shape.local if wire.shape.quarter or wire.shape.linear else None
        return wire.ambient + observe @ fin.rise(Drive(ends, rise[self.ends, -1], states), relative_h, source)

    def residuals(self, wire: Properties) -> Floats:
        """Measured minus modelled, at the used readings."""
        return (self.blocks.kelvin - self.modelled(wire))[self.used]

    def respond(
        self, wire: Properties, readings: Floats, states: Floats, ambients: Floats, source: Floats
    ) -> Floats:
        """What errors add to measured minus modelled, in the shape (errors, positions, times).

        Each argument holds errors of one sort along its first axis: of the readings, which spread along the
        wire where the model is given them, and of the three parts of a `Disturbance`.
        """
        blocks, (fin, spread, observe) = self.blocks, self._fin(wire)
        ends = readings[:, self.ends]
        given = Drive(
            end_splines(blocks.times, ends, blocks.starts),
            ends[..., -1],
            spread @ readings[..., blocks.starts],
        )
        still = np.zeros((4, len(states), len(self.ends), len(blocks.times) - 1))
        sources = np.concatenate([fin.rate[:, None] * ambients[:, None], spread @ source])
        nodal = (
            -fin.respond(given),
            fin.respond(Drive(still, still[0, ..., 0], states)),
            fin.respond_to_source(sources),
        )
        responses = observe @ np.concatenate(nodal)
        responses[: len(readings)] += readings
        return responses

    def reach(self, wire: Properties) -> float:
        """How far past the last position a wire must go on to be semi-infinite."""
        diffusion = _DIFFUSION_LENGTHS**2 * wire.diffusivity * np.ptp(self.blocks.times)
        return float((1 / diffusion + wire.m_squared / _DECAY_LENGTHS**2) ** -0.5)

    def _fin(self, wire: Properties) -> tuple[Fin, Floats, Floats]:
        """The model, and the matrices that take readings to its nodes and back."""
        beyond = 0.0 if self.far_end == "measured" else min(wire.tip, self.reach(wire))
        grid, spread, observe = self._layout(wire.moved, beyond, wire.m_squared**0.5 if beyond else 0.0)
        return self._modes(grid, wire.diffusivity, wire.m_squared, wire.air), spread, observe

    @cached_property
    def _layout(self) -> Callable[[tuple[float, ...], float, float], tuple[Grid, Floats, Floats]]:
        from scipy.interpolate import CubicSpline

        stated = self.blocks.position
        between = CubicSpline(stated, np.eye(len(stated)))

        @lru_cache(maxsize=_REMEMBERED)
        def layout(moved: tuple[float, ...], beyond: float, m: float) -> tuple[Grid, Floats, Floats]:
            position = stated + (moved or 0.0)
            span = float(position[-1] - position[0])
            grid = Grid(float(position[0]), span + beyond, float(np.log(3 + 2 * beyond / span)))
            # Past the last position, the starting state is that of a steady fin.
            past = np.maximum(grid.nodes - position[-1], 0)
            fading = uniform_fin(m * past, m * beyond, m * self.face)
            spread = between(np.minimum(grid.nodes, position[-1])) * fading[:, None]
            return grid, spread, grid.interpolation(position)

        return layout

    @cached_property
    def _modes(self) -> Callable[[Grid, float, float, UnevenAir | None], Fin]:
        times, starts, ends = self.blocks.times, self.blocks.starts, len(self.ends)

        @lru_cache(maxsize=_REMEMBERED)
        def modes(grid: Grid, diffusivity: float, m_squared: float, air: UnevenAir | None) -> Fin:
            loss = m_squared * (air.relative_h(grid.nodes) if air else np.ones(NODES))
            if self.far_end == "tip":
                # The face stores no heat, so a longer wire cannot stand in for it, as it does when steady.
                loss[-1] *= 1 + self.face / grid.matrices()[0][-1]
            return Fin(grid, diffusivity, loss, times, starts, ends)

        return modes

    @cached_property
    def _splines(self) -> Floats:
        return end_splines(self.blocks.times, self.filled[self.ends], self.blocks.starts)
