"""The noise of the voltages: partly a floor and partly in proportion, in shares that the data suggests."""

import numpy as np

from irwire.core.arrays import Floats
from irwire.electrical.joule.read.readings import Readings

_FINEST = 1e-9
_POOL_WEIGHT = 20.0
_AS_IF_KNOWN = 1e6


def pooled_variance(voltage: Floats, squares: Floats, freedom: Floats) -> Floats:
    """The variance at each voltage, from a sum of `squares` with so many degrees of `freedom` at each.

    It is s² (knee² + U²), averaged over the knees by their likelihood.
    """
    size = np.abs(voltage) / np.abs(voltage).max()
    shapes = np.geomspace(0.02, 3, 12)[:, None] ** 2 + size**2
    scales = np.maximum((squares / shapes).sum(axis=1) / freedom.sum(), 1e-200)
    evidence = -(freedom.sum() * np.log(scales) + np.log(shapes) @ freedom) / 2
    weights = np.exp(evidence - evidence.max())
    return weights @ (scales[:, None] * shapes) / weights.sum()


def variance_floor(readings: Readings) -> Floats:
    """What no averaging removes: rounding that the noise does not dither, and the way still to settle."""
    rounding = np.where(readings.scatter < readings.resolution / 2, readings.resolution**2 / 12, 0.0)
    return rounding + (readings.unsettled / 2) ** 2 + (_FINEST * np.abs(readings.voltage).max()) ** 2


def repeat_variance(readings: Readings, stated_noise: float | None) -> tuple[Floats | None, float]:
    """The variance of each mean voltage as its repeats show it, and the degrees of freedom behind that."""
    freedom = np.maximum(readings.samples - 1, 0.0)
    if freedom.sum() < 1:
        return (np.full(len(freedom), stated_noise**2), _AS_IF_KNOWN) if stated_noise else (None, 0.0)
    squares = freedom * readings.scatter**2
    pooled = pooled_variance(readings.voltage, squares, freedom)
    return (_POOL_WEIGHT * pooled + squares) / (_POOL_WEIGHT + freedom) / readings.samples, float(
        freedom.sum()
    )
