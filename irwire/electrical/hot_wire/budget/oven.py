"""How much an unsteady oven moves a fit, judged from the part of the log after the window.

Long after any switching the true temperature is very smooth in log time, so what a polynomial leaves is noise
and the oven's wander. Laying stretches of that over the window shows how far they would move each value.
"""

import numpy as np

from irwire.core.arrays import Floats
from irwire.electrical.hot_wire.fit.parallel.curve import CurveFit

# The lowest degree that follows the faces' effect to well below the noise.
_DEGREE = 6
# Enough to meet every phase of a swing.
_PLACEMENTS = 24
# In windows. With less room, the placements would all be the same stretch.
_LEAST_ROOM = 1.3
# So few independent placements overstate pure noise by up to this factor.
_NOISE_ALLOWANCE = 1.5


def wander_effect(found: CurveFit, times: Floats, temperatures: Floats) -> dict[str, float]:
    """The signed shift of each fitted value beyond its noise; empty if the log is too short to tell."""
    duration = found.problem.duration
    blocks = found.curve.times
    settled = found.window[1]
    heating = (times > settled) & (times < 0.95 * duration)
    cooling = times > 1.05 * duration + settled
    late, origin = (heating, 0.0) if heating.sum() >= cooling.sum() else (cooling, duration)
    if late.sum() < 10 * _DEGREE or np.ptp(times[late]) < _LEAST_ROOM * np.ptp(blocks):
        return {}
    at, log_time = times[late], np.log(times[late] - origin)
    left = temperatures[late] - np.polynomial.Chebyshev.fit(log_time, temperatures[late], _DEGREE)(log_time)
    edges = np.concatenate([[1.5 * blocks[0] - blocks[1] / 2], (blocks[1:] + blocks[:-1]) / 2, blocks[-1:]])
    edges = np.linspace(at[0], at[-1] - np.ptp(edges), _PLACEMENTS)[:, None] + edges - edges[0]
    summed = np.interp(edges, at, np.cumsum(left * np.gradient(at)))
    means = np.diff(summed) / np.diff(edges)
    moves = found.fit.gain @ (found.weights * means).T
    variances = np.mean(moves**2, axis=1) - _NOISE_ALLOWANCE**2 * np.diag(found.fit.covariance)
    shifts = np.copysign(np.sqrt(np.maximum(variances, 0.0)), moves @ moves[0])
    return dict(zip(found.fit.values, shifts.tolist(), strict=True))
