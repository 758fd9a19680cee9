"""Sudden steps of the reading, as when a door opens or a logger changes its range."""

import numpy as np

from irwire.core.stats.comparison import SIGNIFICANCE, compare_chi_squared
from irwire.electrical.hot_wire.read.binning import Curve

# Over so many blocks on each side, a cubic follows the rise to far below the noise.
_HALF_WIDTH, _DEGREE = 7, 3
# Of the time since the switching; a little more than so many blocks span in a dense log.
_WIDEST_SPAN = 0.6
# Of the rise. A smaller step moves the conductivity by less than the model's own error.
_LEAST_JUMP = 5e-4


def find_jumps(curve: Curve, noise: float, duration: float, delay: float) -> list[int]:
    """The blocks in which the reading jumps, by a local F test. Steps at the switching are not among them."""
    count, width = len(curve.times), 2 * _HALF_WIDTH + 1
    if count < 2 * width:
        return []
    centres = np.arange(_DEGREE, count - _DEGREE)
    around = np.clip(centres - _HALF_WIDTH, 0, count - width)[:, None] + np.arange(width)
    x = curve.times[around] - curve.times[centres, None]
    # The block in the middle may hold readings from both sides of the step.
    weights = np.sqrt(curve.counts[around]) / noise * (x != 0)
    powers = (x / np.ptp(x, axis=1, keepdims=True))[..., None] ** np.arange(_DEGREE + 1)
    basis, triangle = np.linalg.qr(weights[..., None] * np.dstack([powers, x > 0]))
    values = weights * (curve.temperatures[around] - curve.temperatures[centres, None])
    parts = np.einsum("nij,ni->nj", basis, values)
    left = np.sum((values - np.einsum("nij,nj->ni", basis, parts)) ** 2, axis=1)
    falls, sizes = parts[:, -1] ** 2, np.abs(parts[:, -1] / triangle[:, -1, -1])
    degrees_of_freedom = width - _DEGREE - 3
    # In a sparse log the blocks may span more than a cubic can follow.
    since = curve.times[centres] - np.where(curve.times[centres] > duration, duration, 0.0)
    smooth = (since < 0) | (np.ptp(x, axis=1) < _WIDEST_SPAN * np.maximum(since, delay))
    large = np.flatnonzero((sizes > _LEAST_JUMP * np.ptp(curve.temperatures)) & (falls > left) & smooth)
    found: list[int] = []
    for at in large[np.argsort(-falls[large] / np.maximum(left[large], degrees_of_freedom))]:
        test = compare_chi_squared(
            left[at] + falls[at], left[at], added=1, degrees_of_freedom=degrees_of_freedom, noise_known=True
        )
        # Every block is tried, so the threshold is divided among them (Bonferroni).
        if test.p_value < SIGNIFICANCE / count and all(abs(centres[at] - one) > _HALF_WIDTH for one in found):
            found.append(int(centres[at]))
    switchings = np.searchsorted(curve.times, [0.0, duration])
    return sorted(at for at in found if np.abs(at - switchings).min() > 2)
