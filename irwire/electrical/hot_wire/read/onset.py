"""What the temperature alone tells of the heating: when it began and ended, and a first line source."""

import math
from dataclasses import dataclass

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.stats.noise import white_noise
from irwire.electrical.hot_wire.model.rise import line_shape
from irwire.electrical.hot_wire.read.binning import Curve, average

# A fall by less than this share of the rise could be the oven's drift.
_COOLED_SHARE = 0.1
# Enough to draw the rise for a first guess.
_BLOCKS = 150
# Their median is five times quieter than one reading.
_LEVEL_READINGS = 30
# A heating curve only ever gets flatter, so one that steepens this much has a switch-on in it.
_LEAST_STEEPENING = 3.0


@dataclass(frozen=True)
class LineSource:
    """`amplitude` E₁(`delay`/(t − `switched_on`)), where the amplitude is φ/(4πk)."""

    switched_on: float
    delay: float
    amplitude: float


@dataclass(frozen=True)
class Rise:
    """The main rise of a log: its smoothed readings, and the index of their peak."""

    times: Floats
    smooth: Floats
    peak: int
    base: float

    @property
    def height(self) -> float:
        return float(self.smooth[self.peak] - self.base)

    @property
    def cools(self) -> bool:
        return bool(self.smooth[self.peak] - self.smooth[self.peak :].min() > _COOLED_SHARE * self.height)

    def reaches(self, share: float) -> int:
        """The last reading below a share of the height, on the way up."""
        below = np.flatnonzero(self.smooth[: self.peak] <= self.base + share * self.height)
        return int(below[-1]) if below.size else 0


def find_rise(times: Floats, temperatures: Floats) -> Rise:
    from scipy import ndimage

    smooth = ndimage.uniform_filter1d(temperatures, 1 + 2 * (len(times) // 600), mode="nearest")
    lowest = np.minimum.accumulate(smooth)
    peak = int(np.argmax(smooth - lowest))
    return Rise(times, smooth, peak, float(lowest[peak]))


def guess_line_source(
    times: Floats, temperatures: Floats, switched_on: float | None, switched_off: float = math.inf
) -> LineSource:
    """The best line source on a grid, over the first 70 % of the rise. It only has to start a fit."""
    rise = find_rise(times, temperatures)
    begun = times[rise.reaches(0.1)]
    end = times[min(max(rise.reaches(0.7), rise.reaches(0.1) + 8), len(times) - 1)]
    if switched_on is None:
        span = end - begun
        starts = begun - span * np.geomspace(0.02, 2.5, 24)
    else:
        span = max(end - switched_on, (times[-1] - switched_on) / 1000)
        end, starts = switched_on + span, np.array([switched_on])
    near = (times >= end - 4 * span) & (times <= end)
    curve = average(times[near], temperatures[near], times[near] * _BLOCKS / (4 * span))
    delays = span * np.geomspace(0.005, 5, 40)[:, None]
    trials = [_best_delay(curve, start, switched_off, delays) for start in starts]
    return max(trials, key=lambda trial: trial[0])[1]


def _best_delay(curve: Curve, on: float, off: float, delays: Floats) -> tuple[float, LineSource]:
    weights = np.sqrt(curve.counts)
    baseline = np.linalg.qr(np.column_stack([weights, weights * (curve.times - on)]))[0]
    shapes = weights * (line_shape(curve.times - on, delays) - line_shape(curve.times - off, delays))
    shapes -= shapes @ baseline @ baseline.T
    sizes = np.maximum(np.linalg.norm(shapes, axis=1), 1e-30)
    explained = shapes @ (weights * curve.temperatures) / sizes
    best = int(np.argmax(explained))
    amplitude = float(explained[best] / sizes[best])
    return explained[best], LineSource(float(on), float(delays[best, 0]), amplitude)


def guess_switch_off(rise: Rise, source: LineSource) -> float:
    """The switch-off that puts a line source's peak where the log has it."""
    top = np.flatnonzero(rise.smooth >= rise.smooth[rise.peak] - 0.001 * rise.height)
    peak = max(float(rise.times[top[-1]]) - source.switched_on, 1.01 * source.delay)
    # At the peak, the heating and the cooling step rise equally fast.
    lags = source.delay * np.geomspace(0.02, 1, 400)
    mismatch = source.delay / lags + np.log(lags) - source.delay / peak - math.log(peak)
    return source.switched_on + peak - float(lags[np.argmin(np.abs(mismatch))])


def find_switch_on(times: Floats, temperatures: Floats) -> tuple[float, float] | None:
    """When a heater's own temperature starts to rise, and the uncertainty; None if it rises throughout."""
    rise = find_rise(times, temperatures)
    time, u = _find_corner(times, temperatures, rise.reaches(0.1), rise.base + _margin(temperatures, rise))
    span = min(time - times[0], times[rise.peak] - time)
    before, level, after = np.interp([time - span, time, time + span], times, temperatures)
    steepens = after - level > _LEAST_STEEPENING * (max(level - before, 0.0) + 2 * white_noise(temperatures))
    return (time, u) if span > 0 and steepens else None


def find_switch_off(times: Floats, temperatures: Floats) -> tuple[float, float] | None:
    """When a heater's own temperature starts to fall, and the uncertainty; None if it does not."""
    rise = find_rise(times, temperatures)
    level = _margin(temperatures, rise) - rise.smooth[rise.peak]
    return _find_corner(times, -temperatures, rise.peak, level) if rise.cools else None


def starts_late(times: Floats, temperatures: Floats) -> bool:
    """Whether a log with no baseline is straighter in log time from its clock's zero than from its start."""
    heated = slice(1, find_rise(times, temperatures).peak + 1)
    if times[0] <= 0 or len(np.unique(times[heated])) < 4:
        return False
    tiny = 1e-9 * np.ptp(times)
    late, prompt = (
        np.corrcoef(np.log(times[heated] - origin + tiny), temperatures[heated])[0, 1]
        for origin in (0.0, times[0])
    )
    return bool(late > prompt)


def _margin(temperatures: Floats, rise: Rise) -> float:
    return max(0.1 * rise.height, 4 * white_noise(temperatures))


def _find_corner(times: Floats, temperatures: Floats, start: int, past_level: float) -> tuple[float, float]:
    """Walk back from the first reading above `past_level`, until one is level with those before it."""
    noise = white_noise(temperatures)
    at = past = start + int(np.argmax(temperatures[start:] > past_level))
    while True:
        level = np.median(temperatures[max(at - _LEVEL_READINGS, 0) : at + 1])
        if temperatures[at] <= level + 2 * noise:
            break
        at -= 1
    following = temperatures[at : past + 2] > level + 6 * noise
    clear = at + max(int(np.argmax(following)), 1)
    return float(times[at]), float(times[min(clear, len(times) - 1)] - times[at]) / 2
