"""The noise of the voltages: partly a floor and partly in proportion, in shares that the data suggest."""

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.stats.noise_model import fit_noise_model
from irwire.electrical.joule.read.readings import Readings

# A voltmeter's specification has a share of the range, so a floor is never quite absent.
_RATIOS = np.geomspace(1 / 3, 50, 12)
_FINEST = 1e-9  # of the reading: finer than any voltmeter, and it keeps exact data from dividing by zero
# Degrees of freedom. A reading's own scatter counts as much as the pooled one only from this many repeats.
_POOL_WEIGHT = 20.0
_AS_IF_KNOWN = 1e6  # degrees of freedom of a stated noise


def pooled_variance(voltage: Floats, sums_of_squares: Floats, degrees_of_freedom: Floats) -> Floats:
    """The variance at each voltage."""
    model = fit_noise_model(sums_of_squares, voltage, degrees_of_freedom=degrees_of_freedom, ratios=_RATIOS)
    return model.sigma(voltage) ** 2


def variance_floor(readings: Readings) -> Floats:
    """What no averaging removes: rounding that the noise does not dither, and the way still to settle."""
    rounding = np.where(readings.scatter < readings.resolution / 2, readings.resolution**2 / 12, 0.0)
    return rounding + (readings.unsettled / 2) ** 2 + (_FINEST * np.abs(readings.voltage).max()) ** 2


def repeat_variance(readings: Readings, stated_noise: float | None) -> tuple[Floats | None, float]:
    """The variance of each mean voltage as its repeats show it, and the degrees of freedom behind that."""
    degrees = np.maximum(readings.samples - 1, 0.0)
    if degrees.sum() < 1:
        return (np.full(len(degrees), stated_noise**2), _AS_IF_KNOWN) if stated_noise else (None, 0.0)
    sums = degrees * readings.scatter**2
    pooled = pooled_variance(readings.voltage, sums, degrees)
    return (_POOL_WEIGHT * pooled + sums) / (_POOL_WEIGHT + degrees) / readings.samples, float(degrees.sum())
