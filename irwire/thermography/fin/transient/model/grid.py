"""A stretch of wire as one spectral element, on Gauss–Lobatto nodes that crowd toward the heated end."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial import legendre

from irwire.core.arrays import Floats

# This many nodes follow a wave that dies out within a tenth of the stretch to better than 1e-4.
NODES = 20


@dataclass(frozen=True)
class Grid:
    """The nodes lie at x = start + length (exp(crowding s) − 1)/(exp(crowding) − 1), for s from 0 to 1."""

    start: float
    length: float
    crowding: float = 1.0

    @property
    def shares(self) -> Floats:
        """The value of s at each node."""
        return _element(NODES)[0]

    @property
    def nodes(self) -> Floats:
        return self.start + self.length * np.expm1(self.crowding * self.shares) / np.expm1(self.crowding)

    def matrices(self) -> tuple[Floats, Floats]:
        """The diagonal of the mass matrix, and the stiffness matrix."""
        shares, weights, derivative, _ = _element(NODES)
        slope = self.length * self.crowding * np.exp(self.crowding * shares) / np.expm1(self.crowding)
        return weights * slope, derivative.T * (weights / slope) @ derivative

    def interpolation(self, position: Floats) -> Floats:
        """The matrix that takes values at the nodes to values at these positions."""
        shares = np.log1p((position - self.start) / self.length * np.expm1(self.crowding)) / self.crowding
        return legendre.legvander(2 * shares - 1, NODES - 1) @ _element(NODES)[3]


@cache
def _element(count: int) -> tuple[Floats, Floats, Floats, Floats]:
    """On 0 to 1: the nodes, their weights, the derivative matrix, and the map to Legendre coefficients."""
    highest = legendre.Legendre.basis(count - 1)
    nodes = np.r_[-1.0, highest.deriv().roots(), 1.0]
    coefficients = np.linalg.inv(legendre.legvander(nodes, count - 1))
    derivative = 2 * legendre.legvander(nodes, count - 2) @ legendre.legder(coefficients)
    return (nodes + 1) / 2, 1 / (count * (count - 1) * highest(nodes) ** 2), derivative, coefficients
