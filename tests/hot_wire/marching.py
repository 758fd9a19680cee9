"""Time stepping for the solvers of the tests."""

import numpy as np
from scipy import sparse
from scipy.interpolate import CubicSpline
from scipy.sparse.linalg import splu

_GAMMA = 2 - 2**0.5


def step_responses(conductance, capacity, loads, probes, first, last):
    """A function of time: what each of the `probes` reads under each of the `loads`, held from time zero.

    The steps are TR-BDF2, and triple in length after every sixteen.
    """
    state, now, step = np.zeros(loads.shape), 0.0, first
    times, readings = [0.0], [probes @ state]
    while now < last:
        half = _GAMMA * step / 2
        solve = splu((sparse.diags_array(capacity) + half * conductance).tocsc(), "MMD_AT_PLUS_A").solve
        for _ in range(16):
            middle = solve(capacity[:, None] * state + half * (2 * loads - conductance @ state))
            mixed = (middle - (1 - _GAMMA) ** 2 * state) / (_GAMMA * (2 - _GAMMA))
            state, now = solve(capacity[:, None] * mixed + half * loads), now + step
            times.append(now)
            readings.append(probes @ state)
        step *= 3 if now >= 24 * step else 1
    spline = CubicSpline(np.log1p(np.array(times) / first), readings)
    return lambda at: spline(np.log1p(np.maximum(at, 0) / first))
