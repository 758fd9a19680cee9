"""Optics blur radiance, not temperature, so wire and background are separated on a scale linear in it."""

import numpy as np

from irwire.core.arrays import Floats
from irwire.thermography.emissivity import radiance, temperature

_ROOM = 296.0
"""K. Any origin would do; this one keeps noise and contrast in the kelvin that users know."""
_RANGE = (120.0, 4000.0)
"""K. No camera reads outside this, and radiance stays finite and invertible within it."""


def _at_room() -> tuple[float, float]:
    below, level, above = radiance([_ROOM - 0.5, _ROOM, _ROOM + 0.5])
    return float(level), float(above - below)


def to_linear(kelvin: Floats) -> Floats:
    """Long-wave radiance, in steps that equal a kelvin at room temperature, where it is zero."""
    level, per_kelvin = _at_room()
    return (radiance(np.clip(kelvin, *_RANGE)) - level) / per_kelvin


def from_linear(linear: Floats) -> Floats:
    level, per_kelvin = _at_room()
    return temperature(np.maximum(level + linear * per_kelvin, radiance(_RANGE[0])))
