"""How much an unsteady oven moves a fit, judged from the part of the log after the window.

Long after any switching the true temperature is very smooth in log time, so what a polynomial leaves is noise
and the oven's wander. Laying stretches of that over the window shows how far they would move each value.
"""

import math

import numpy as np

from irwire.core.arrays import Floats
from irwire.electrical.hot_wire.fit.curve import CurveFit

_DEGREE = 6
_PLACEMENTS = 24
_LEAST_ROOM = 1.3
_NOISE_ALLOWANCE = 1.5


def wander_effect(found: CurveFit, times: Floats, temperatures: Floats, duration: float) -> dict[str, float]:
    """The standard uncertainty of each fitted value beyond its noise; empty if the log is too short to tell.

    `times` count from switch-on, and the heating lasts `duration`.
    """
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
    moves = found.fit.gain[:, : len(blocks)] @ (found.weights * means).T
    return {
        name: math.sqrt(max(float(np.mean(move**2)) - (_NOISE_ALLOWANCE * found.fit.u(name)) ** 2, 0.0))
        for name, move in zip(found.fit.values, moves, strict=True)
    }
