"""Which frames of a recording to average, and how far the wires were from steady in them."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import numpy as np

from irwire.core.arrays import Floats, Integers
from irwire.core.signal.steady import FEWEST_SAMPLES, Approach, Steady, find_steady, linear_drift
from irwire.core.stats.noise import robust_sigma
from irwire.thermography.imaging.frames.history import FrameHistory

MOST_REMAINING = 3e-3
"""The share of the rise that may still be to come in a steady recording. It biases a result about as much."""
# A drift this much below what may remain counts as steady, however quiet the camera.
_NEGLIGIBLE_DRIFT = MOST_REMAINING / 10
# A steady state with less than this share of the greatest rise is the room's: the heater is off.
_FADED = 0.1
# Unsteady frames with less than this share show the wires too poorly to be preferred to earlier ones.
_DIM = 0.5
# A plateau wanders by less than this, so a larger fall marks its end.
_FALL = 0.01
# A swing counts as a cycle if its standard deviation is this many times the noise.
_LEAST_SWING = 3.0
# Draughts make a rise waver by about 1 %. If it jumps by this share, finding no drift proves nothing.
_ERRATIC = 0.1
# The tail of a transient is slower than the part that was seen, so the wait is stretched by this much.
_WAIT_MARGIN = 1.5


@dataclass(frozen=True)
class Settling:
    """The rise of parts of the wires up to the last frame averaged, as a share of its last value."""

    frames: Integers
    times: Floats
    """In seconds, or in frames if `timed` is false."""
    timed: bool
    rises: Floats
    """Shape (bands, frames)."""
    bands: tuple[Steady, ...]
    start: int
    """The frames from this position on are averaged."""
    remaining: float
    """The largest share by which a band has still to change."""
    course: Literal["settling", "cycling", "cooling"] = "settling"

    @property
    def verifiable(self) -> bool:
        return bool(self.bands) and len(self.frames) >= FEWEST_SAMPLES

    @property
    def slowest(self) -> Approach | None:
        """The approach of the band that needs the longest to settle, if the wires are still on their way."""
        if self.course != "settling" or self.remaining <= MOST_REMAINING:
            return None
        approaches = [band.approach for band in self.bands if band.approach]
        return max(approaches, key=lambda approach: approach.wait(_NEGLIGIBLE_DRIFT), default=None)

    @property
    def wait(self) -> float:
        """How much longer the wires need to settle, in the unit of `times`; 0 if they are not settling."""
        return _WAIT_MARGIN * self.slowest.wait(_NEGLIGIBLE_DRIFT) if self.slowest else 0.0

    def rate(self) -> tuple[float, float]:
        """The relative change per unit time within the averaged frames, and its uncertainty."""
        times, level = self.times[self.start :], self.rises[:, self.start :].mean(axis=0)
        noise = float(np.linalg.norm([band.noise for band in self.bands])) / len(self.bands)
        drift, u = linear_drift(times, level, noise)
        if self.course == "cycling":  # only the heat stored between the two ends is left in the mean
            drift, u = float(level[-1] - level[0]), float(np.abs(np.diff(level)).max()) / 2
        duration = float(np.ptp(times)) or 1.0
        return drift / duration, u / duration


def find_settling(history: FrameHistory) -> Settling:
    """The steady end of a recording; or else its whole cycles, or its last frames before the wires cooled."""
    whole = _up_to(history, len(history.frames))
    if not whole.verifiable:
        return whole
    level = history.rises[0] / history.rises[0].max()
    cycles = None if all(band.settled for band in whole.bands) else _whole_cycles(history)
    if cycles and level[cycles.start : len(cycles.frames)].mean() > _DIM / 2:
        return cycles
    last = level[whole.start :].mean()
    if whole.remaining <= MOST_REMAINING and last > _FADED:
        return whole
    peak = int(np.flatnonzero(level >= 1 - _FALL)[-1])
    if peak == len(level) - 1 and last > _DIM:
        return whole
    while peak and level[peak - 1] > level[peak]:
        peak -= 1
    heated = _up_to(history, max(peak + 1, FEWEST_SAMPLES))
    if peak + 1 >= FEWEST_SAMPLES and heated.remaining <= MOST_REMAINING:
        return heated
    if last > _DIM:
        return whole
    if peak + 1 < FEWEST_SAMPLES:
        return replace(heated, course="cooling", remaining=float(1 - last))
    dim = np.flatnonzero(level[:peak] < _DIM)
    return replace(heated, start=max(heated.start, int(dim[-1]) + 1 if len(dim) else 0))


def _up_to(history: FrameHistory, count: int, since: int | None = None) -> Settling:
    """Of the first `count` frames. Their rises are shares of the mean `since` a position, or of the last."""
    times, rises = history.times[:count], history.rises[:, :count]
    last = rises[:, -max(count // 5, 1) if since is None else since :].mean(axis=1)
    scales = np.maximum(np.abs(last), _FADED)
    rises = rises / scales[:, None]
    bands = tuple(
        find_steady(times, rise, _NEGLIGIBLE_DRIFT, _noise(rise, floor))
        for rise, floor in zip(rises, history.floors / scales, strict=True)
    )
    start = max((band.start for band in bands), default=0)
    remaining = max((_remaining(times, *pair) for pair in zip(rises, bands, strict=True)), default=0.0)
    return Settling(history.frames[:count], times, history.timed, rises, bands, start, remaining)


def _noise(rise: Floats, floor: float) -> float:
    """Third differences feel draughts and flicker, but hardly a smooth approach."""
    later = rise[len(rise) // 2 :]
    return max(floor, robust_sigma(np.diff(later, 3)) / 20**0.5) if len(later) >= 8 else floor


def _remaining(times: Floats, rise: Floats, band: Steady) -> float:
    """By the exponential approach; or the swing about it, if the rise does not follow one."""
    if not (approach := band.approach):
        return band.noise if band.noise > _ERRATIC else 0.0
    later = slice(len(times) // 2, None)
    decay = np.exp((times[-1] - times[later]) / approach.time_constant)
    residuals = rise[later] - approach.final - approach.remaining * decay
    return max(abs(approach.remaining), float(np.sqrt(np.mean(residuals**2))) - 2 * band.noise)


def _whole_cycles(history: FrameHistory) -> Settling | None:
    """The last whole cycles, if there are two or more. Heat stored in a cycle is given back within it, so
    their mean is the steady state."""
    times, level = history.times, history.rises.mean(axis=0)
    later = level[len(level) // 2 :]
    middle, swing = later.mean(), later.std()
    if swing < _LEAST_SWING * _noise(level, float(history.floors.mean())):
        return None
    # A Schmitt trigger: a cycle begins at the last frame below the middle, on the way from low to high.
    decided = np.flatnonzero(np.abs(level - middle) > swing / 2)
    highs = decided[1:][np.diff(np.sign(level[decided] - middle)) > 0]
    begins = [int(np.flatnonzero(level[:high] <= middle)[-1]) for high in highs]
    begins = begins[-max(3, len(begins) // 2) :]
    if len(begins) < 3:
        return None
    settling = _up_to(history, begins[-1] + 1, begins[0] + 1)
    moments = [np.interp(middle, level[begin : begin + 2], times[begin : begin + 2]) for begin in begins]
    means = [
        [np.interp(np.linspace(*cycle, 1000), times, rise).mean() for rise in history.rises]
        for cycle in pairwise(moments)
    ]
    change = np.abs(np.subtract(means[-1], means[0])) / np.maximum(np.abs(means[-1]), _FADED)
    return replace(settling, start=begins[0] + 1, remaining=float(change.max()), course="cycling")
