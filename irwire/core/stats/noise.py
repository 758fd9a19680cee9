"""How large noise is, and how far it is correlated."""

import numpy as np

from irwire.core.arrays import Floats

# For a normal distribution: σ over the median, and over the mean, of the absolute deviations.
_MAD_TO_SIGMA, _MEAN_DEVIATION_TO_SIGMA = 1.4826, 1.2533


def robust_sigma(values: Floats) -> float:
    """The standard deviation of the bulk of `values`, unmoved by outliers and NaN."""
    finite = values[np.isfinite(values)]
    if finite.size == 0:
        return 0.0
    deviation = np.abs(finite - np.median(finite))
    moved = deviation[deviation > 1e-9 * deviation.max()]
    if 2 * moved.size > deviation.size or moved.size == 0:
        return float(_MAD_TO_SIGMA * np.median(deviation))
    # Most of these readings are rounded to one value, so count the steps, and outliers as no more than a few.
    return float(_MEAN_DEVIATION_TO_SIGMA * np.minimum(deviation, 3 * np.quantile(moved, 0.25)).mean())


def white_noise(values: Floats) -> float:
    """The noise on a smooth series, from its second differences."""
    return robust_sigma(np.diff(values, 2)) / 6**0.5


def correlation_length(residuals: Floats) -> float:
    """How many neighbouring residuals count as one independent sample; at least 1.

    This is the integrated autocorrelation, summed while adjacent pairs of lags stay positive (Geyer's rule).
    """
    count = len(residuals)
    if count < 8 or not np.ptp(residuals):
        return 1.0
    power = np.abs(np.fft.rfft(residuals - residuals.mean(), 2 * count)) ** 2
    covariance = np.fft.irfft(power)[: count - count % 2]
    pairs = (covariance[::2] + covariance[1::2]) / covariance[0]
    positive = np.logical_and.accumulate(pairs > 0)
    return float(max(1.0, 2 * pairs[positive].sum() - 1))
