"""A wire heated by a direct current, its ends at ambient (Jagueneau et al. 2019). All values are SI.

With K = I² r/(k S) and β² = h P/(k S) − α K, the mean rise is (K/β²) (1 − tanh(βL/2)/(βL/2)).
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from irwire.core.arrays import Floats
from irwire.electrical.wire.model import tanh_ratios

_POLE = -((math.pi / 2) ** 2)  # of z², where the tangent, and the rise with it, becomes infinite
_STEP = 1e-5  # about the cube root of the rounding error, as suits a central difference


@dataclass(frozen=True)
class Conductor:
    """A wire of any length. Its resistance and its coefficient are those at the ambient temperature."""

    area: float
    perimeter: float
    resistance_per_length: float | Floats
    temperature_coefficient: float
    conductivity: float
    heat_transfer_coefficient: float = 0.0


def mean_rise(wire: Conductor, length: ArrayLike, current: ArrayLike) -> Floats:
    """The steady rise in K, averaged along the wire; infinite at and past thermal runaway.

    It is (K/β²) (1 − tanh(βL/2)/(βL/2)). `length` in m and `current` in A broadcast to the result's shape.

    >>> chromel = Conductor(math.pi * 0.127e-3**2 / 4, math.pi * 0.127e-3, 53.46, 3.26e-3, 18.0, 5.8)
    >>> print(mean_rise(chromel, 0.05, 0.015).round(4))
    3.1986
    """
    size, z_squared = _numbers(wire, length, current)
    _, shape = tanh_ratios(z_squared + 0j)
    return np.where(z_squared > _POLE, size * shape.real, np.inf)


def continued_rise(wire: Conductor, length: ArrayLike, current: ArrayLike) -> Floats:
    """`mean_rise`, but finite and still growing past runaway, so that a fit is led back from the pole."""
    size, z_squared = _numbers(wire, length, current)
    edge = _POLE * (1 - 1e-4)  # nearer to the pole than any wire survives; any steep slope serves beyond it
    _, shape = tanh_ratios(np.maximum(z_squared, edge) + 0j)
    return size * shape.real * (1 + 1e3 * np.maximum(edge - z_squared, 0.0))


def runaway_current(wire: Conductor, length: ArrayLike) -> Floats:
    """The current in A past which there is no steady state; infinite if resistance falls with heat.

    It is √((k S π²/L² + h P)/(α r)), with the shape of `length`, which is in m.

    >>> print(runaway_current(Conductor(1e-8, 4e-4, 10.0, 4e-3, 100.0), math.pi / 100).round(3))
    0.5
    """
    ends = wire.conductivity * wire.area * (math.pi / np.asarray(length, dtype=float)) ** 2
    if wire.temperature_coefficient <= 0:
        return np.full_like(ends, np.inf)
    loss = ends + wire.heat_transfer_coefficient * wire.perimeter
    return np.sqrt(loss / (wire.temperature_coefficient * wire.resistance_per_length))


def reduced_sensitivities(wire: Conductor, length: ArrayLike, current: ArrayLike) -> tuple[Floats, Floats]:
    """k ∂θ/∂k and h ∂θ/∂h, in kelvin. Lengths separate k from h as far as their ratio differs.

    `length` in m and `current` in A broadcast to the shape of each. With no side loss, θ goes as 1/k:

    >>> wire = Conductor(1e-8, 4e-4, 12.0, 0.0, 100.0)
    >>> print(mean_rise(wire, 0.01, 0.1).round(3), reduced_sensitivities(wire, 0.01, 0.1)[0].round(3))
    1.0 -1.0
    """

    def slope(name: str) -> Floats:
        above, below = (
            continued_rise(replace(wire, **{name: getattr(wire, name) * factor}), length, current)
            for factor in (1 + _STEP, 1 - _STEP)
        )
        return (above - below) / (2 * _STEP)

    return slope("conductivity"), slope("heat_transfer_coefficient")


def no_loss_conductivity(power: ArrayLike, length: ArrayLike, area: float, rise: ArrayLike) -> Floats:
    """U I L/(12 S θ), which ignores the side loss and takes the heating as uniform.

    It is in W/m/K, for a `power` in W, a `length` in m, an `area` in m² and a mean `rise` in K.

    >>> print(no_loss_conductivity(1.2e-3, 0.01, 1e-8, 1.0).round(3))
    100.0
    """
    return np.asarray(power, dtype=float) * np.asarray(length) / (12 * area * np.asarray(rise))


def _numbers(wire: Conductor, length: ArrayLike, current: ArrayLike) -> tuple[Floats, Floats]:
    """K (L/2)² and (βL/2)²."""
    reach = np.square(length) / (4 * wire.conductivity * wire.area)
    size = np.square(current) * wire.resistance_per_length * reach
    return size, wire.heat_transfer_coefficient * wire.perimeter * reach - wire.temperature_coefficient * size
