"""The noise of each point of a sweep, and what in the residuals is not noise."""

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.stats.noise_model import RATIOS, fit_noise_model
from irwire.electrical.three_omega.fit.problem import Solution

_FEWEST_RESIDUALS = 10  # fewer cannot tell a floor from a share
_RESOLUTION = 1e-7  # of the largest signal: finer than any lock-in, and it gives exact data a noise
_MOST_LEVERAGE = 0.9  # so that a point which the fit must follow does not get a boundless noise
# White noise passes this lag-one correlation, times 1/√n, once in 160; a short sweep may reach the cap.
_CORRELATION_SIGMAS, _CORRELATION_CAP = 2.5, 0.6


def noise_levels(solution: Solution, *, robust: bool = False) -> Floats:
    """σ at each point. With `robust`, outliers do not set it."""
    signal, residuals, u = np.abs(solution.modelled), solution.residuals, solution.problem.sweep.u
    # The fit bends toward each point, so its residual understates its noise.
    variances = residuals.ravel() ** 2 / (1 - np.minimum(solution.fit.leverage, _MOST_LEVERAGE))
    floor = np.ones(len(signal)) if u is None else u
    return fit_noise_model(
        variances + (_RESOLUTION * signal.max()) ** 2,
        np.tile(signal, len(residuals)),
        floor_shape=np.tile(floor, len(residuals)),
        ratios=RATIOS if residuals.size >= _FEWEST_RESIDUALS else RATIOS[:1],
        robust=robust,
    ).sigma(signal, floor)


def relative_pattern(solution: Solution) -> float:
    """The rms of what neighbouring residuals share, over the rms signal; zero if chance can explain it."""
    problem, residuals = solution.problem, solution.residuals
    scaled = residuals / problem.sigma
    correlation = float((scaled[:, 1:] * scaled[:, :-1]).sum() / ((scaled**2).sum() or 1.0))
    if correlation < min(_CORRELATION_SIGMAS / scaled.size**0.5, _CORRELATION_CAP):
        return 0.0
    return float(np.sqrt(correlation) * np.linalg.norm(residuals) / np.linalg.norm(problem.sweep.voltage))
