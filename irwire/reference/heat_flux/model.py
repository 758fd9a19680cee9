"""Steady conduction through a disc between two plates.

The resistance of a unit area is ΔT/q = d/k + R_contacts, a straight line against the thickness d.
"""

import numpy as np

from irwire.core.arrays import Floats


def line_gains(thickness: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """What multiplies the resistances to give R_contacts, and 1/k, by weighted least squares.

    >>> to_contacts, to_slope = line_gains(np.array([1.0, 3.0]), np.ones(2))
    >>> float(to_contacts @ [5.0, 9.0]), float(to_slope @ [5.0, 9.0])
    (3.0, 2.0)
    """
    centre = np.average(thickness, weights=weights)
    to_slope = weights * (thickness - centre) / (weights @ (thickness - centre) ** 2)
    return weights / weights.sum() - centre * to_slope, to_slope
