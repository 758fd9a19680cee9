"""The rise of a disc's rear face after a pulse on its front.

With Fo = a t/L², its Laplace variable q², and Bi = h L/k on both faces, an instant pulse gives

    θ/θ_adiabatic = 1/(2 (q tanh(q/2) + Bi)) − 1/(2 (q coth(q/2) + Bi + 2 X))

The terms are the even and the odd part of the field. X = h_r L/k is the radiation that the coated faces of a
translucent disc exchange; it makes the rear face jump by X at the pulse. A share of the pulse that is
absorbed evenly through the depth gives tanh(q/2)/(q (q tanh(q/2) + Bi)) in place of the above. Loss from the
rim multiplies the face's mean, in time, by the mean temperature of a cooling cylinder.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from irwire.core.arrays import Complexes, Floats
from irwire.core.signal.laplace import invert_laplace

PulseShape = Literal["rectangular", "triangular"]

PARKER = 0.138785
"""The Fourier number at which an adiabatic disc reaches half its rise."""

# From well before any rise to long after it; a cubic spline through these is good to 1e-6.
_FOURIER = np.geomspace(1e-4, 250, 240)
# On each half of the pulse. Gauss's rule with these is good to 1e-5 for a pulse of two half times.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)


class Disc(NamedTuple):
    """The dimensionless numbers that shape the curve."""

    biot: float = 0.0
    rim_biot: float = 0.0
    """The rim's h, times L/k like the faces'."""
    aspect: float = 1.0
    """Thickness over radius."""
    exchange: float = 0.0
    absorption: float = 0.0
    """The share of the pulse that is absorbed evenly through the depth."""


def rear_face_rise(
    time: ArrayLike,
    thickness: float,
    diffusivity: float,
    *,
    biot: float = 0.0,
    diameter: float | None = None,
    pulse: float = 0.0,
    shape: PulseShape = "rectangular",
    exchange: float = 0.0,
) -> Floats:
    """The rear face's mean rise, over the final rise without loss. It has the shape of `time`.

    `time` (s) counts from the start of a pulse that lasts for `pulse` (s). `thickness` and `diameter` are in
    m, and `diffusivity` in m²/s. `biot` is h L/k, for the faces and, given a diameter, the rim. `exchange` is
    the same number for the radiation between the faces. Without these, the rise is

        1 + 2 Σ (−1)ⁿ exp(−n² π² a t/L²)

    >>> rear_face_rise([0.0555, 1.0], thickness=2e-3, diffusivity=1e-5).round(3).tolist()
    [0.5, 1.0]
    """
    rate = diffusivity / thickness**2
    disc = Disc(biot, biot, 2 * thickness / diameter, exchange) if diameter else Disc(biot, exchange=exchange)
    return pulse_response(rate * np.asarray(time, dtype=float), disc, rate * pulse, shape)


def pulse_response(
    fourier: Floats, disc: Disc, pulse: float = 0.0, shape: PulseShape = "rectangular"
) -> Floats:
    """As `rear_face_rise`, with the time and the pulse as Fourier numbers."""
    shares, weights = _quadrature(np.clip(fourier / pulse, 0, 1), shape) if pulse else (0.0, 1.0)
    elapsed = fourier[..., None] - pulse * shares
    rise, later = np.zeros(elapsed.shape), elapsed > 0
    rise[later] = _impulse_response(disc)(np.log(np.clip(elapsed[later], _FOURIER[0], _FOURIER[-1])))
    return np.sum(rise * weights, axis=-1)


def half_rise(time: Floats, rise: Floats) -> float:
    """When a smooth curve first reaches half its peak."""
    half = rise.max() / 2
    after = max(int(np.argmax(rise >= half)), 1)
    return float(np.interp(half, rise[after - 1 : after + 1], time[after - 1 : after + 1]))


def _quadrature(delivered: Floats, shape: PulseShape) -> tuple[Floats, Floats]:
    """Instants within the share of the pulse that has passed, and the share of its energy at each."""
    shares = delivered[..., None] * np.concatenate([_NODES + 1, _NODES + 3]) / 4
    power = 2 - np.abs(4 * shares - 2) if shape == "triangular" else 1.0
    return shares, delivered[..., None] * np.tile(_WEIGHTS, 2) / 4 * power


@lru_cache(maxsize=16)
def _impulse_response(disc: Disc) -> Callable[[Floats], Floats]:
    """Against ln Fo. A fit asks for one disc at many rates."""
    from scipy import interpolate, special

    def slab(p: Complexes) -> Complexes:
        q = np.sqrt(p)
        tanh = np.tanh(q / 2)
        even, odd = 0.5 / (q * tanh + disc.biot), 0.5 / (q / tanh + disc.biot + 2 * disc.exchange)
        return (1 - disc.absorption) * (even - odd) + disc.absorption * even * 2 * tanh / q

    def cylinder(p: Complexes) -> Complexes:
        q, biot = np.sqrt(p) / disc.aspect, disc.rim_biot / disc.aspect
        return (1 - 2 * biot / (q * (q + biot * special.ive(0, q) / special.ive(1, q)))) / p

    rise = invert_laplace(slab, _FOURIER)
    if disc.rim_biot:
        rise *= invert_laplace(cylinder, _FOURIER)
    return interpolate.CubicSpline(np.log(_FOURIER), rise)
