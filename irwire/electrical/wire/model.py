"""The shape factors of a wire that is heated evenly between two cold ends."""

import numpy as np

from irwire.core.arrays import Complexes

_SERIES_BELOW = 1e-2  # of z²; the series and the formula are both good to 1e-12 there
_SERIES = (1382 / 155925, -62 / 2835, 17 / 315, -2 / 15, 1 / 3)  # Taylor's, highest power of z² first


def tanh_ratios(z_squared: Complexes) -> tuple[Complexes, Complexes]:
    """tanh(z)/z and (1 − tanh(z)/z)/z², which give the slope at the ends and the mean rise."""
    small = np.abs(z_squared) < _SERIES_BELOW
    safe = np.where(small, 1.0, z_squared)
    ratio = np.tanh(np.sqrt(safe)) / np.sqrt(safe)
    series = np.polyval(_SERIES, z_squared)
    return np.where(small, 1 - z_squared * series, ratio), np.where(small, series, (1 - ratio) / safe)
