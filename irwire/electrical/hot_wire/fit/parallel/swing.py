"""The cycle of the oven's thermostat, found in the whole log.

Within a fit's window such a swing passes for a part of the rise. The whole log shows it, because the rise
is smooth in log time: a few line sources follow it, whatever the wires and the faces do.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.stats.budget import Uncertain, fitted
from irwire.core.stats.comparison import SIGNIFICANCE, compare_chi_squared
from irwire.core.stats.least_squares import Parameter, least_squares
from irwire.electrical.hot_wire.model.rise import line_shape
from irwire.electrical.hot_wire.read.binning import Curve, average

OF_SWING = ("swing_sine", "swing_cosine", "swing_period")
# Over the log. Fewer cycles cannot be told from a drift, and more average out within any window.
_CYCLES = np.arange(1.5, 60, 0.2)
# These give the quickest cycle about 16 blocks. A sparse log needs four to show its phase.
_BLOCKS, _FEWEST_PER_CYCLE = 1000, 4
# Line sources whose delays differ by this factor follow finite elements to 1e-4 of the rise.
_DELAY_RATIO = 2.0
# Of the variance beyond the noise. A sinusoid that explains less has met a wander, and no cycle.
_LEAST_EXPLAINED = 0.75
# Of the rise. A smaller swing moves the conductivity by less than the model's own error.
_LEAST_SWING = 1e-4


def swing_at(times: Floats, values: Mapping[str, float]) -> Floats:
    angle = 2 * math.pi * times / values["swing_period"]
    return values["swing_sine"] * np.sin(angle) + values["swing_cosine"] * np.cos(angle)


def find_swing(
    times: Floats, temperatures: Floats, noise: float, duration: float, delay: float, jumps: Sequence[float]
) -> dict[str, Uncertain]:
    """The values of `OF_SWING`, by a periodogram of what the rise leaves; empty if there is no cycle."""
    curve = average(times, temperatures, times * _BLOCKS / np.ptp(times))
    # Loose shapes leave nothing of the rise to pass for a cycle. Tight ones leave more of a cycle to measure.
    loose = np.column_stack([_smooth_shapes(curve, duration, delay, jumps, _DELAY_RATIO**2), curve.times**2])
    if not _fit_swing(curve, noise, loose):
        return {}
    tight = _smooth_shapes(curve, duration, delay, jumps, _DELAY_RATIO)
    return _fit_swing(curve, noise, tight)


def _fit_swing(curve: Curve, noise: float, shapes: Floats) -> dict[str, Uncertain]:
    weights = np.sqrt(curve.counts) / noise
    smooth = np.linalg.qr(weights[:, None] * shapes)[0]

    def left_of(values: Floats) -> Floats:
        weighted = weights * values
        return weighted - weighted @ smooth @ smooth.T

    residuals = left_of(curve.temperatures)
    degrees_of_freedom = len(weights) - smooth.shape[1] - len(OF_SWING)
    periods = np.ptp(curve.times) / _CYCLES[len(weights) / _CYCLES >= _FEWEST_PER_CYCLE]
    if degrees_of_freedom < smooth.shape[1] or not periods.size:
        return {}
    angles = 2 * math.pi * curve.times / periods[:, None]
    waves = left_of(np.stack([np.sin(angles), np.cos(angles)], axis=1))
    overlaps = waves @ residuals
    sizes = np.linalg.solve(waves @ waves.mT, overlaps[..., None])[..., 0]
    best = int(np.argmax(np.sum(sizes * overlaps, axis=1)))
    start = {name: Parameter(size, scale=noise) for name, size in zip(OF_SWING, sizes[best], strict=False)}
    fit = least_squares(
        lambda values: left_of(swing_at(curve.times, values)) - residuals,
        start | {"swing_period": Parameter(periods[best], periods[best] / 2, periods[best] * 2)},
        noise="correlated",
    )
    before = float(residuals @ residuals)
    test = compare_chi_squared(
        before, fit.chi_squared, added=len(OF_SWING), degrees_of_freedom=degrees_of_freedom
    )
    is_cycle = before - fit.chi_squared > _LEAST_EXPLAINED * (before - degrees_of_freedom)
    is_large = np.ptp(swing_at(curve.times, fit.values)) / 2 > _LEAST_SWING * np.ptp(curve.temperatures)
    # Every period is tried, so the threshold is divided among them (Bonferroni).
    if test.p_value < SIGNIFICANCE / len(periods) and is_cycle and is_large:
        return fitted(fit, name="oven's swing")
    return {}


def _smooth_shapes(
    curve: Curve, duration: float, delay: float, jumps: Sequence[float], reach: float
) -> Floats:
    """Of shape (blocks, shapes): a drift, the steps, and line sources out to `reach` times the log."""
    times = curve.times
    quickest, slowest = delay / reach, max(times[-1], delay) * reach
    count = math.ceil(math.log(slowest / quickest, _DELAY_RATIO)) + 1
    delays = np.geomspace(quickest, slowest, count)[:, None]
    # A moist sample does not cool as it warmed, so each switching has sources of its own.
    sources = [line_shape(times - at, delays) for at in (0.0, duration) if at < times[-1]]
    steps = [times > at for at in (0.0, duration, *jumps) if times[0] < at < times[-1]]
    return np.vstack([np.ones_like(times), times, *steps, *sources]).T
