"""How h may vary along the wires, as in a fan's jet: h(x) = h̄ g(x), with ln g a Legendre series."""

from dataclasses import dataclass

import numpy as np

from irwire.core.arrays import Floats

# The prior on each coefficient. It allows h to double along the wires, and prefers a smooth g. Six terms
# follow a jet that is a quarter as wide as the warm part.
AIR_SIGMAS = 0.4 / np.arange(1, 7)
# In decay lengths 1/m. The rise has fallen to a twentieth there, so the data show ever less detail beyond.
_DETAIL_REACH = 3.0


def air_modes(position: Floats, start: float, end: float, m: float) -> Floats:
    """The terms of ln g, of shape (points, terms), for wires that are seen from `start` to `end`.

    The series runs in a coordinate that stretches the warm part, and each term has a mean of zero over it.
    """
    rate = m / _DETAIL_REACH
    stretched = np.expm1(-rate * (np.clip(position, start, end) - start)) / np.expm1(-rate * (end - start))
    return np.polynomial.legendre.legvander(2 * stretched - 1, len(AIR_SIGMAS))[:, 1:]


@dataclass(frozen=True)
class UnevenAir:
    """A fitted g(x). The first three fields are as in `air_modes`."""

    start: float
    end: float
    m: float
    coefficients: tuple[float, ...]

    def relative_h(self, position: Floats) -> Floats:
        return np.exp(air_modes(position, self.start, self.end, self.m) @ self.coefficients)
