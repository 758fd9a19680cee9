"""The steady fin: θ'' = m² f(θ) g(x) θ, where f and g say how h varies with the rise and along the wire."""

from dataclasses import dataclass

import numpy as np

from irwire.core.arrays import Floats

# With these the solution is within 0.02 % of a collocation solver's.
_NODES, _SWEEPS = 120, 4
# In decay lengths 1/m. The rise is far below any noise there, and the nodes are better spent nearer.
_LONGEST_DECAY = 60.0
# Keeps h positive while a fit tries extreme shapes.
_LEAST_LOSS = 0.02


@dataclass(frozen=True)
class LossShape:
    """f = 1 + quarter (r^¼ − 1) + linear (r − 1), with r = θ / reference.

    The first term is how natural convection varies. The second covers radiation, a conductivity that varies
    with temperature, and the slight bend that a wrong emissivity gives to the temperature scale.
    """

    quarter: float = 0.0
    linear: float = 0.0
    reference: float = 1.0

    def local(self, rise: float | Floats) -> Floats:
        return self._mixed(rise, self.quarter, self.linear)

    def semi_infinite(self, rise: float | Floats) -> Floats:
        """The square of the semilog slope of a semi-infinite wire at this rise, over m²."""
        return self._mixed(rise, self.quarter / 1.125, self.linear / 1.5)

    def _mixed(self, rise: float | Floats, quarter: float, linear: float) -> Floats:
        ratio, constant = rise / self.reference, 1 - self.quarter - self.linear
        return np.maximum(constant + quarter * ratio**0.25 + linear * ratio, _LEAST_LOSS)


def fin_rise(
    position: Floats,
    m: float,
    first_rise: float,
    end: float,
    shape: LossShape,
    relative_h: Floats | None = None,
) -> Floats:
    """The rise at increasing positions, given its value at the first, and g at each as `relative_h`.

    `end` is the slope at the last position, relative to that of a semi-infinite wire. It is tanh(m d) if the
    tip, lengthened by D/4, is a further d away, and exceeds 1 if a support draws heat there.
    """
    distance = m * (position - position[0])
    nonlinear = shape.quarter or shape.linear
    if not nonlinear and relative_h is None:
        return first_rise * uniform_fin(distance, distance[-1], end)
    from scipy.linalg.lapack import dgtsv

    grid = np.arange(_NODES) * (min(distance[-1], _LONGEST_DECAY) / (_NODES - 1))
    air = 1.0 if relative_h is None else np.interp(grid[1:], distance, relative_h)
    rise = first_rise * uniform_fin(grid, grid[-1], end)
    links, source = -np.ones(_NODES - 2), np.zeros(_NODES - 1)
    source[0] = first_rise
    for _ in range(_SWEEPS if nonlinear else 1):  # Picard iteration
        # With cosh in place of 1 + z²/2, the difference equation is exact wherever h is constant.
        local = shape.local(rise[1:])
        steps = grid[1] * np.sqrt(local * air)
        diagonal = 2 * np.cosh(steps)
        outflow = end * np.sqrt(shape.semi_infinite(rise[-1]) / local[-1]) * np.sinh(steps[-1])
        diagonal[-1] = diagonal[-1] / 2 + outflow
        rise[1:] = dgtsv(links, diagonal, links, source)[3]
    return np.exp(np.interp(distance, grid, np.log(np.maximum(rise, 1e-300))))


def uniform_fin(distance: Floats, length: float, end: float = 0.0) -> Floats:
    """The rise over that at the start, for one h, with lengths in units of 1/m. An `end` of 0 is a tip."""
    reflected = (1 - end) / (1 + end)
    # Written with decaying exponentials alone, so that a long fin does not overflow.
    rise = np.exp(-distance) + reflected * np.exp(distance - 2 * length)
    return rise / (1 + reflected * np.exp(-2 * length))
