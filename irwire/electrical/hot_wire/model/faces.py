"""What the faces of a finite sample add to the field K₀(q x) of a line source in its middle."""

import math

import numpy as np

from irwire.core.arrays import Complexes

# exp(−25) is below the accuracy of the Laplace inversion.
_NEGLIGIBLE_EXPONENT = 25.0
# Enough for blocks up to 50 times as thick as they are wide.
_MOST_MODES = 400
# These give a slab's steady state to 1e-5.
_PLAIN_IMAGES, _TAPERED_IMAGES = 10, 10
# Euler's taper makes the alternating series converge however late the time.
_TAPER = 1 - np.cumsum([math.comb(_TAPERED_IMAGES, j) for j in range(_TAPERED_IMAGES)]) / 2**_TAPERED_IMAGES
_ORDERS = np.arange(1, _PLAIN_IMAGES + _TAPERED_IMAGES + 1)
_IMAGE_WEIGHTS = 2 * (-1.0) ** _ORDERS * np.concatenate([np.ones(_PLAIN_IMAGES), _TAPER])


def top_and_bottom(q: Complexes, x: float, thickness: float) -> Complexes:
    """Isothermal faces at ± `thickness` e: 2 Σ (−1)ʲ K₀(q sqrt(x² + (2je)²))."""
    from scipy import special

    arguments = np.outer(q, np.hypot(x, 2 * _ORDERS * thickness))
    felt = arguments.real < _NEGLIGIBLE_EXPONENT
    images = np.zeros_like(arguments)
    images[felt] = special.kv(0, arguments[felt])
    return images @ _IMAGE_WEIGHTS


def sides(q: Complexes, x: float, thickness: float, width: float, loss_over_conductivity: float) -> Complexes:
    """Side faces at ± `width`/2 that lose heat with the coefficient h, between an isothermal top and bottom.

    Each mode cos(βy) across the thickness decays along x at the rate γ = sqrt(q² + β²), and a side sends
    the share (γ − h/k)/(γ + h/k) of it back.
    """
    count = min(math.ceil(_NEGLIGIBLE_EXPONENT * thickness / (math.pi * (width - x))) + 1, _MOST_MODES)
    rates = np.sqrt(q[:, None] ** 2 + ((np.arange(count) + 0.5) * math.pi / thickness) ** 2)
    reflected = (rates - loss_over_conductivity) / (rates + loss_over_conductivity)
    near, far = np.exp(-rates * (width - x)), np.exp(-rates * (width + x))
    echoes = reflected * (near + far) / (1 - reflected * np.exp(-rates * width))
    return math.pi / thickness * (echoes / rates).sum(axis=1)
