"""Heat loss from a horizontal wire in air at atmospheric pressure."""

from typing import Any

import numpy as np

from irwire.core.arrays import Floats

ROOM = 296.0
"""K; a usual laboratory."""
COATING_EMISSIVITY = 0.95
"""That of matt black paint."""
# In W/m²/K⁴ and m/s², as the SI defines them.
_STEFAN_BOLTZMANN, _GRAVITY = 5.670374e-8, 9.80665
# Of air at 300 K.
_PRANDTL = 0.707


def _air(film: float | Floats) -> tuple[float | Floats, float | Floats]:
    """Conductivity and kinematic viscosity of air: their values at 300 K, and power laws near it."""
    return 0.0263 * (film / 300) ** 0.84, 15.89e-6 * (film / 300) ** 1.79


def heat_transfer_coefficient(
    diameter: float, rise: float | Floats, air_speed: float = 0.0, ambient: float = ROOM
) -> Floats:
    """Convection plus radiation in W/m²/K, for a coated wire at `rise` above `ambient`.

    Churchill–Bernstein gives the forced part and Churchill–Chu the natural one; the larger counts.
    """
    from ht import Nu_cylinder_Churchill_Bernstein, Nu_horizontal_cylinder_Churchill_Chu

    film, surface = ambient + rise / 2, ambient + rise
    conductivity, viscosity = _air(film)
    # The correlations are plain arithmetic, so they take arrays although they declare floats.
    reynolds: Any = air_speed * diameter / viscosity
    grashof: Any = _GRAVITY * np.abs(rise) * diameter**3 / (film * viscosity**2)
    nusselt = np.maximum(
        Nu_horizontal_cylinder_Churchill_Chu(_PRANDTL, grashof),
        Nu_cylinder_Churchill_Bernstein(reynolds, _PRANDTL),
    )
    radiation = COATING_EMISSIVITY * _STEFAN_BOLTZMANN * (surface**2 + ambient**2) * (surface + ambient)
    return np.asarray(nusselt * conductivity / diameter + radiation)


def air_speed_for(coefficient: float, diameter: float, rise: float) -> float:
    """The air speed that gives this heat transfer coefficient; zero if still air is enough."""
    speeds = np.geomspace(1e-3, 100, 80)
    coefficients = [float(heat_transfer_coefficient(diameter, rise, speed)) for speed in speeds]
    return 0.0 if coefficient <= coefficients[0] else float(np.interp(coefficient, coefficients, speeds))
