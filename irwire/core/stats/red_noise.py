"""Readings that wander: white noise plus red noise, whose correlation decays exponentially with time.

The mean of many readings is free of white noise, but not of wander. Generalised least squares weighs such
means rightly, and gives an uncertainty that holds the wander.
"""

from collections.abc import Iterable

import numpy as np

from irwire.core.arrays import Floats

# The wander over the white noise of one reading: from none, to so much that it is all.
_RATIOS = np.append(0.0, np.geomspace(0.01, 300, 24))


def red_noise_covariance(
    times: Floats, counts: Floats, residuals: Floats, columns: Floats, correlation_times: Iterable[float]
) -> Floats:
    """The covariance of means of `counts` readings at `times`, from their `residuals` after a fit.

    `columns`, of shape (points, parameters), span what that fit could take up. The restricted likelihood
    allows for this (Patterson and Thompson 1971, doi:10.1093/biomet/58.3.545), and the mixtures of white
    and red noise are averaged by it.
    """
    roots, lags = np.sqrt(counts), np.abs(times - times[:, None])
    contrasts = np.linalg.qr(roots[:, None] * columns, mode="complete")[0][:, columns.shape[1] :]
    weighted = roots[:, None] * contrasts
    correlations = [np.exp(-lags / time) for time in correlation_times]
    variances, deviances = [], []
    for correlation in correlations:
        sizes, axes = np.linalg.eigh(weighted.T @ correlation @ weighted)
        shapes = 1 + np.outer(_RATIOS**2, np.maximum(sizes, 0.0))
        white = np.maximum(np.mean((residuals @ weighted @ axes) ** 2 / shapes, axis=1), 1e-200)
        variances.append(white)
        deviances.append(np.log(white[:, None] * shapes).sum(axis=1))
    likelihood = np.exp((np.min(deviances) - np.array(deviances)) / 2)
    of_white = likelihood * variances / likelihood.sum()
    return np.diag(of_white.sum() / counts) + np.tensordot(of_white @ _RATIOS**2, correlations, axes=1)
