"""The steady fin: θ'' = m² g(θ) θ, where g is h relative to its value at a reference rise."""

from dataclasses import dataclass

import numpy as np

from irwire.core.arrays import Floats

_NODES = 120
_SWEEPS = 5
_LONGEST_DECAY = 60.0


@dataclass(frozen=True)
class LossShape:
    """g = 1 + quarter (r^¼ − 1) + linear (r − 1), with r = θ / reference.

    The first term is how natural convection varies. The second covers radiation, and the slight bend that
    a wrong emissivity gives to the temperature scale.
    """

    quarter: float = 0.0
    linear: float = 0.0
    reference: float = 1.0

    def local(self, rise: float | Floats) -> Floats:
        ratio = rise / self.reference
        return np.maximum(1 + self.quarter * (ratio**0.25 - 1) + self.linear * (ratio - 1), 0.02)

    def endless(self, rise: float | Floats) -> Floats:
        """The square of the semilog slope of an endless wire at this rise, over m²."""
        ratio = rise / self.reference
        return np.maximum(
            1 + self.quarter * (ratio**0.25 / 1.125 - 1) + self.linear * (ratio / 1.5 - 1), 0.02
        )


def fin_rise(position: Floats, m: float, first_rise: float, end: float, shape: LossShape) -> Floats:
    """The rise at increasing positions, given its value at the first.

    `end` is the slope at the last position, relative to that of an endless wire: 1 for an endless wire,
    and tanh(m d) if the tip, lengthened by D/4, is a further d away.
    """
    length = position[-1] - position[0]
    if not (shape.quarter or shape.linear):
        return first_rise * _uniform_fin(m * (position - position[0]), m * length, end)
    from scipy.linalg.lapack import dgtsv

    grid = np.linspace(0, min(m * length, _LONGEST_DECAY), _NODES)
    rise = first_rise * _uniform_fin(grid, grid[-1], end)
    for _ in range(_SWEEPS):
        # With cosh in place of 1 + z²/2, the difference equation is exact wherever g is constant.
        local = shape.local(rise[1:])
        steps = grid[1] * np.sqrt(local)
        diagonal = 2 * np.cosh(steps)
        diagonal[-1] = diagonal[-1] / 2 + end * np.sqrt(shape.endless(rise[-1]) / local[-1]) * np.sinh(
            steps[-1]
        )
        source = np.zeros(_NODES - 1)
        source[0] = first_rise
        rise[1:] = dgtsv(-np.ones(_NODES - 2), diagonal, -np.ones(_NODES - 2), source)[3]
    return np.exp(np.interp(m * (position - position[0]), grid, np.log(np.maximum(rise, 1e-300))))


def _uniform_fin(distance: Floats, length: float, end: float) -> Floats:
    reflected = (1 - end) / (1 + end)
    return (np.exp(-distance) + reflected * np.exp(distance - 2 * length)) / (
        1 + reflected * np.exp(-2 * length)
    )
