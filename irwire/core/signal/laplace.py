"""The inverse Laplace transform, for all times at once.

The Bromwich integral is taken by the trapezoid rule along one hyperbola that serves every time, with the
step and scale of Weideman and Trefethen (2007). A whole curve so costs about 70 values of the transform.
The transform must be analytic away from the negative real axis, as those of heat conduction are.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from irwire.core.arrays import Complexes, Floats

Transform = Callable[[Complexes], Complexes]

_ANGLE = 1.0  # rad; within the range from π/4 to π/2 that Weideman and Trefethen allow, near their best
_LOG_ACCURACY = 24.0  # exp(−24) is 4e-11, which leaves room for rounding
_WIDEST_RATIO = 2.0**40  # of the last time to the first; a wider one only costs nodes
_BLOCK = 2048  # times at once, so that the cached kernels stay near 2 MB each


def invert_laplace(transform: Transform, times: ArrayLike) -> Floats:
    """The function of time whose transform is given, to about 1e-9 of its size; zero up to time zero."""
    at = np.asarray(times, dtype=float)
    values = np.zeros(at.shape)
    later = at[at > 0]
    if later.size:
        # Whole powers of two keep the contour still while a fit nudges the times.
        last = 2.0 ** math.ceil(math.log2(later.max()))
        first = max(2.0 ** math.floor(math.log2(later.min())), last / _WIDEST_RATIO)
        nodes, weights = _contour(first, last)
        terms = weights * transform(nodes)
        blocks = (later[start : start + _BLOCK].tobytes() for start in range(0, later.size, _BLOCK))
        values[at > 0] = np.concatenate([(_kernel(block, first, last) @ terms).real for block in blocks])
    return values


@lru_cache(maxsize=16)
def _contour(first: float, last: float) -> tuple[Complexes, Complexes]:
    """Nodes on the upper half of the hyperbola, and weights that count the lower half too."""
    excess = 4 * _ANGLE - math.pi
    reach = math.acosh(((math.pi - 2 * _ANGLE) * last / first + excess) / (excess * math.sin(_ANGLE)))
    count = math.ceil(_LOG_ACCURACY * reach / (math.pi * (math.pi - 2 * _ANGLE)))
    step, scale = reach / count, math.pi * excess * count / (reach * last)
    angles = 1j * step * (np.arange(count) + 0.5) - _ANGLE
    weights = step * scale / math.pi * np.cos(angles)
    return scale * (1 + np.sin(angles)), weights.astype(complex)


@lru_cache(maxsize=4)
def _kernel(times: bytes, first: float, last: float) -> Complexes:
    """exp(p t). A fit asks for the same times again and again, and this is the costly part."""
    return np.exp(np.outer(np.frombuffer(times), _contour(first, last)[0]))
