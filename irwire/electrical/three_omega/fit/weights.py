"""How the noise of a sweep depends on its signal, and what in the residuals is not noise.

A sweep spans decades. Its noise may be a fixed floor, a share of the signal, or both; weights that assume
the wrong one give a wrong uncertainty, and relative weights let a tail of pure noise rule the fit.
"""

import numpy as np

from irwire.core.arrays import Floats

_STUDENT_FREEDOM = 4
_FEWEST_RESIDUALS = 10
_RESOLUTION = 1e-7


def noise_levels(residuals: Floats, signal: Floats, floor: Floats, *, robust: bool = False) -> Floats:
    """The likeliest σ = a √(floor² + (b signal)²) at each point. `residuals` has shape (parts, points).

    `robust` takes Student's distribution for the normal one, so that outliers do not set the level.
    """
    relative = signal / signal.max()
    shares = np.geomspace(0.3, 300, 19) if residuals.size >= _FEWEST_RESIDUALS else np.empty(0)
    shapes = np.hypot(floor / floor.mean(), np.append(0.0, shares)[:, None] * relative)
    squares = (residuals[:, None] / shapes) ** 2 + (_RESOLUTION * signal.max() / shapes) ** 2
    variance = squares.mean(axis=(0, 2))[:, None]
    misfit = squares / variance
    if robust:
        for _ in range(30):
            weights = (_STUDENT_FREEDOM + 1) / (_STUDENT_FREEDOM + squares / variance)
            variance = (weights * squares).mean(axis=(0, 2))[:, None]
        misfit = (_STUDENT_FREEDOM + 1) * np.log1p(squares / variance / _STUDENT_FREEDOM)
    deviance = (misfit + np.log(variance * shapes**2)).sum(axis=(0, 2))
    # Averaging over the plausible shapes keeps chance from giving a few points all the weight.
    likelihood = np.exp((deviance.min() - deviance) / 2)
    return np.sqrt(likelihood @ (variance * shapes**2) / likelihood.sum())


def smooth_misfit(residuals: Floats, sigma: Floats) -> float:
    """The rms of what neighbouring residuals share; zero if chance can explain it."""
    scaled = residuals / sigma
    correlation = float((scaled[:, 1:] * scaled[:, :-1]).sum() / ((scaled**2).sum() or 1.0))
    if correlation < min(2.5 / scaled.size**0.5, 0.6):
        return 0.0
    return float(np.sqrt(correlation * (residuals**2).sum(axis=0).mean()))
