"""The periodic temperature and voltage of a suspended wire.

With x in half-lengths, the rise θ = Σ θₙ(x) exp(inωt) obeys θₙ'' = zₙ² θₙ − sₙ − α Σ sₙ₋ₘ θₘ, where
zₙ² = (inωC/k + hP/(kS)) L²/4 and sₙ are the harmonics of R₀ I² L/(4kS). The linear model drops the sum.
The non-linear one keeps it, and solves the coupled equations exactly in x, in their eigenvectors.

A spectrum has shape (points, orders): the signal is Re Σ spectrum[m] exp(imωt), from m = 0.
"""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from irwire.core.arrays import Complexes, Floats, Integers
from irwire.core.errors import IrwireError
from irwire.electrical.three_omega.model.specimen import (
    Specimen,
    end_conductance,
    runaway_current,
    side_loss_number,
)
from irwire.electrical.wire.model import tanh_ratios

_FEWEST_HARMONICS, _MOST_HARMONICS = 3, 16  # of 2ω; the most suffice up to runaway within a period
_TRUNCATION = 1e-7  # of the signal, which is below the noise of any lock-in


def third_harmonic(
    wire: Specimen, frequency: ArrayLike, current: ArrayLike, *, linear: bool = False
) -> Complexes:
    """X + iY, the peak voltage at 3ω for a current I₀ cos ωt. `frequency` is ω/2π and `current` is I₀.

    They are in Hz and A, and broadcast to the shape (points,) of the result, which is in V. The equations
    are at the top of this module.

    >>> wire = Specimen(
    ...     length=10e-3, area=math.pi * 25e-6**2 / 4, perimeter=math.pi * 25e-6, resistance=2.0,
    ...     temperature_coefficient=5e-3, conductivity=75.0, volumetric_heat_capacity=3.5e6,
    ...     heat_transfer_coefficient=3.0,
    ... )
    >>> print(abs(1e6 * third_harmonic(wire, [0.01, 0.2, 2.0], current=0.02)).round(1))
    [970.5 615.8  85.5]
    """
    frequencies, currents = np.broadcast_arrays(np.atleast_1d(frequency), current)
    if not linear and currents.max() >= runaway_current(wire):
        raise runaway_error(wire)
    spectrum = np.column_stack([np.zeros(len(currents)), currents]).astype(complex)
    return voltage_spectrum(wire, frequencies, spectrum, linear=linear)[:, 3]


def mean_rise(wire: Specimen, frequency: float, current: float, *, linear: bool = False) -> float:
    """The rise above ambient, averaged along the wire and over a period. `current` is the peak."""
    if linear:
        wire = replace(wire, temperature_coefficient=0.0)
    ends_insulated = wire.lead and not end_conductance(wire, wire.lead, np.zeros(1))[0]
    if (ends_insulated and not wire.heat_transfer_coefficient) or current >= runaway_current(wire):
        return math.inf
    orders, rise = rise_harmonics(wire, np.array([frequency]), np.array([[0j, current]]), linear=False)
    return float(rise[0, orders == 0][0].real)


def runaway_error(wire: Specimen) -> IrwireError:
    return IrwireError(
        "thermal-runaway",
        f"This wire has no steady temperature above a peak current of {runaway_current(wire):.3g} A.",
        "Check the current and the wire. Leads that lose no heat from their sides need a `length`.",
    )


def voltage_spectrum(wire: Specimen, frequency: Floats, current: Complexes, *, linear: bool) -> Complexes:
    """The voltage that heating adds to R₀ I, up to 7ω. Of the linear model, only the oscillation's part."""
    orders, rise = rise_harmonics(wire, frequency, current, linear=linear)
    mixed = _two_sided(current, np.arange(8)[:, None] - orders) @ rise[..., None]
    one_sided = np.array([1] + [2] * 7)
    return one_sided * wire.resistance * wire.temperature_coefficient * mixed[..., 0]


def rise_harmonics(
    wire: Specimen, frequency: Floats, current: Complexes, *, linear: bool
) -> tuple[Integers, Complexes]:
    """The orders n, and θₙ averaged along the wire with shape (points, orders). Linear θ₀ is left at 0."""
    count = _FEWEST_HARMONICS if linear else _harmonics_needed(wire, float(np.abs(current[:, 1]).max()))
    # Only a current with even harmonics heats at odd multiples of ω.
    orders = np.arange(-2 * count, 2 * count + 1, 1 if current[:, ::2].any() else 2)
    angular = 2 * np.pi * frequency[:, None] * orders
    storage = wire.volumetric_heat_capacity * wire.length**2 / wire.conductivity
    z_squared = (1j * angular * storage + side_loss_number(wire)) / 4
    ends = end_conductance(wire, wire.lead, angular) if wire.lead else None
    source = _heating(wire, current, orders)
    if linear:
        slope, mean = tanh_ratios(z_squared)
        if ends is not None:
            mean = mean + slope**2 / np.where(orders == 0, 1.0, ends + z_squared * slope)
        return orders, source * mean * (orders != 0)
    coupling = wire.temperature_coefficient * _heating(wire, current, orders[:, None] - orders)
    return orders, _solve_coupled(z_squared[..., None] * np.eye(len(orders)) - coupling, source, ends)


def _solve_coupled(matrix: Complexes, source: Complexes, ends: Complexes | None) -> Complexes:
    """The mean of θ where θ'' = matrix θ − source, θ'(0) = 0 and −θ'(1) = ends θ(1)."""
    z_squared, modes = np.linalg.eig(matrix)
    slope, mean = tanh_ratios(z_squared)
    drive = np.linalg.solve(modes, source[..., None])[..., 0]
    amounts = drive * mean
    if ends is not None:
        balance = modes * ((z_squared * slope)[:, None, :] + ends[..., None])
        amounts += slope * np.linalg.solve(balance, modes @ (drive * slope)[..., None])[..., 0]
    return (modes @ amounts[..., None])[..., 0]


def _harmonics_needed(wire: Specimen, current: float) -> int:
    """From the slowest sweep, where θ follows 1/(1 − r cos² ωt) and its harmonics fall geometrically."""
    rising = replace(wire, temperature_coefficient=abs(wire.temperature_coefficient))
    r = math.copysign(2 * (current / max(runaway_current(rising), 1e-30)) ** 2, wire.temperature_coefficient)
    if r > 0.99:
        return _MOST_HARMONICS
    fall = min(max(abs(r) / (2 - r + 2 * math.sqrt(1 - r)), 1e-9), 0.9)
    needed = math.ceil(math.log(_TRUNCATION) / (2 * math.log(fall))) + 1
    return min(max(needed, _FEWEST_HARMONICS), _MOST_HARMONICS)


def _heating(wire: Specimen, current: Complexes, orders: Integers) -> Complexes:
    """sₙ at each of `orders`."""
    highest = current.shape[1] - 1
    mixed = _two_sided(current, np.arange(2 * highest + 1)[:, None] - np.arange(-highest, highest + 1))
    squared = (mixed @ _two_sided(current, np.arange(-highest, highest + 1))[..., None])[..., 0]
    squared[:, 1:] *= 2
    per_ampere_squared = complex(wire.resistance * wire.length / (4 * wire.conductivity * wire.area))
    return _two_sided(squared, orders) * per_ampere_squared


def _two_sided(spectrum: Complexes, orders: Integers) -> Complexes:
    """The coefficient of exp(inωt) for each n of `orders`."""
    padded = np.column_stack([spectrum[:, 0], spectrum[:, 1:] / 2, np.zeros(len(spectrum))])
    picked = padded[:, np.minimum(np.abs(orders), spectrum.shape[1])]
    return np.where(orders < 0, picked.conj(), picked)
