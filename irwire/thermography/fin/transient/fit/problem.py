"""One wire's blocks against the model: what it predicts, and how errors of the readings would show."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal

import numpy as np

from irwire.core.arrays import Floats, Mask
from irwire.core.quantities import Quantity
from irwire.thermography.fin.model.steady import LossShape
from irwire.thermography.fin.model.uneven_air import UnevenAir
from irwire.thermography.fin.transient.fit.blocks import Blocks
from irwire.thermography.fin.transient.model.grid import NODES, Grid
from irwire.thermography.fin.transient.model.response import Drive, Fin, end_splines

FarEnd = Literal["measured", "tip", "semi-infinite"]

# Beyond so many diffusion lengths √(αt), or decay lengths, an end sends back under 1e-5 of the heat.
_DIFFUSION_LENGTHS, _DECAY_LENGTHS = 4.0, 7.0
# Finer ripples of the starting state die out within the first step.
_STATE_SHAPES = 4
# Slow enough that it cannot follow a heating period, of which a recording has at least a few.
_DRIFT_SHAPES = 6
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
class Problem:
    blocks: Blocks
    far_end: FarEnd = "measured"
    at_rest: bool = False
    """The wire is at the ambient temperature when the recording begins."""
    tip: float | None = None
    """Its distance from the last position, where the length is stated."""
    room: Quantity | None = None
    """The temperature of the air, where a thermometer gives it."""
    still_air_rate: float = np.inf
    """The most that α m² could be in still air, in 1/s."""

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
        drive = Drive(ends, rise[self.ends, -1], spread @ rise[:, self.blocks.starts])
        variable = wire.shape.quarter or wire.shape.linear
        return wire.ambient + observe @ fin.rise(drive, wire.shape.local if variable else None)

    def error_shapes(self, wire: Properties) -> dict[str, Floats]:
        """What one unit of offset, gain and lag adds to the readings at each position.

        They come from the model, since a gain on the readings themselves could take away their noise.
        """
        rise = self.modelled(wire) - wire.ambient
        return {"offset": np.ones_like(rise), "gain": rise, "lag": self._rate_of(rise)}

    def _rate_of(self, values: Floats) -> Floats:
        """The derivative in time, by differences that do not reach across a fresh start."""
        within = np.ones(len(self.blocks.times) - 1)
        within[self.blocks.starts[1:] - 1] = 0
        rates = np.pad(within * np.diff(values) / np.diff(self.blocks.times), ((0, 0), (1, 1)))
        return (rates[:, 1:] + rates[:, :-1]) / np.maximum(np.convolve(within, [1, 1]), 1)

    def error_patterns(self, wire: Properties, shapes: Mapping[str, Floats]) -> dict[str, Floats]:
        """For each kind of error, what one unit of each of its terms adds to measured minus modelled.

        An error of a reading that the model is given spreads along the wire. Shape (terms, positions, times).
        """
        blocks, (fin, spread, observe) = self.blocks, self._fin(wire)
        errors = {kind: np.eye(len(shape))[:, :, None] * shape for kind, shape in shapes.items()}
        if blocks.filmed:
            errors["lag"] = errors["lag"][self.ends]  # pixels answer alike, but the ends are interpolated
            errors["flicker"] = np.broadcast_to(blocks.far - blocks.far.mean(), (1, *blocks.kelvin.shape))
        patterns = {}
        for kind, error in errors.items():
            ends = error[:, self.ends]
            splines = end_splines(blocks.times, ends, blocks.starts)
            given = Drive(splines, ends[..., -1], spread @ error[..., blocks.starts])
            patterns[kind] = error - observe @ fin.respond(given)
        # A coat or a lagging that takes up heat late adds a term in θ_tt to the equation.
        late = fin.respond_to_source(spread @ self._rate_of(shapes["lag"]))
        return patterns | {
            "relaxation": (observe @ late)[None],
            "state": observe @ fin.respond(self._ripples()),
            "drift": observe @ fin.respond_to_source(fin.rate[:, None] * self._drifts()[:, None]),
        }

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
            past = m * np.maximum(grid.nodes - position[-1], 0)
            fading = (np.exp(-past) + np.exp(past - 2 * m * beyond)) / (1 + np.exp(-2 * m * beyond))
            spread = between(np.minimum(grid.nodes, position[-1])) * fading[:, None]
            return grid, spread, grid.interpolation(position)

        return layout

    @cached_property
    def _modes(self) -> Callable[[Grid, float, float, UnevenAir | None], Fin]:
        times, starts, ends = self.blocks.times, self.blocks.starts, len(self.ends)

        @lru_cache(maxsize=_REMEMBERED)
        def modes(grid: Grid, diffusivity: float, m_squared: float, air: UnevenAir | None) -> Fin:
            loss = m_squared * (air.relative_h(grid.nodes) if air else np.ones(NODES))
            return Fin(grid, diffusivity, loss, times, starts, ends)

        return modes

    @cached_property
    def _splines(self) -> Floats:
        return end_splines(self.blocks.times, self.filled[self.ends], self.blocks.starts)

    def _ripples(self) -> Drive:
        """Sine waves in each starting state, the finer ones weaker."""
        order = np.arange(1, _STATE_SHAPES + 1)[:, None]
        waves = order - (0.0 if self.far_end == "measured" else 0.5)
        shapes = np.sin(np.pi * waves * Grid(0.0, 1.0).shares) / order
        count, ends = len(self.blocks.starts), len(self.ends)
        states = (np.eye(count)[:, None, None] * shapes[..., None]).reshape(-1, shapes.shape[1], count)
        return Drive(
            np.zeros((4, len(states), ends, len(self.blocks.times) - 1)),
            np.zeros((len(states), ends)),
            states,
        )

    def _drifts(self) -> Floats:
        """The terms of a random walk of the ambient (its Karhunen–Loève expansion)."""
        waves = np.arange(_DRIFT_SHAPES)[:, None] + 0.5
        elapsed = (self.blocks.times - self.blocks.times[0]) / np.ptp(self.blocks.times)
        return np.sin(np.pi * waves * elapsed) / (2 * waves)
