"""The temperature of each wire over position and time."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from irwire.core.arrays import Floats, Mask
from irwire.core.quantities import Quantity
from irwire.core.signal.spikes import WINDOW, find_spikes
from irwire.core.stats.noise import robust_sigma

FEWEST_TIMES = 8
"""A cubic through the ends needs five times to be checked, and the fit needs some to spare."""
# K. No thermometer or camera is better, and weights need a scale even for noise-free numbers.
_LEAST_NOISE = 2e-4
# In noise. Noise alone spans about 6; below this, the noise of the ends would pass for a slow wire.
_LEAST_CHANGE = 30.0
# K. Two thermometers of one kind differ by less than this.
_MOST_OFFSET = 1.5
# A leap is this many times the largest ordinary step, and at least `_MOST_OFFSET`.
_LEAP = 10.0
# A loose contact drops up to ten readings in a row, which a running median this long outvotes.
_LONG_WINDOW = 3 * WINDOW


@dataclass(frozen=True)
class History:
    """Positions rise from the heated end, in the unit of the `Profiles` that go with it."""

    position: Floats
    times: Floats
    kelvin: Floats
    """Shape (positions, times); NaN where there is no reading."""
    filmed: bool
    """Whether a camera saw all of the wire, and not thermometers a few places."""
    averaged: Floats
    """The times of the readings that the steady profile is the mean of."""
    position_errors: Mapping[str, Floats] = field(default_factory=dict)
    """As in `Profile`."""
    stated_positions: tuple[Quantity, ...] = ()
    """Those of the sensors, with their uncertainties."""


@dataclass(frozen=True)
class Histories:
    """It is empty if the recording has no time base, or does not change."""

    wires: tuple[History, ...] = ()


def in_columns(values: Floats, most: int) -> Floats:
    """Means over equally many neighbours along the first axis, so that at most `most` remain."""
    width = max(-(-len(values) // most), 1)
    return values[: len(values) // width * width].reshape(-1, width, *values.shape[1:]).mean(axis=1)


def reading_noise(series: Floats) -> float:
    """The noise of one reading, from third differences, which a smooth change hardly reaches."""
    return max(robust_sigma(np.diff(series[np.isfinite(series)], 3)) / 20**0.5, _LEAST_NOISE)


def change_of(kelvin: Floats) -> Floats:
    """How far the temperature at each position ranges over time."""
    return np.nan_to_num(np.fmax.reduce(kelvin, axis=-1) - np.fmin.reduce(kelvin, axis=-1))


def changes_enough(kelvin: Floats) -> bool:
    """Whether readings of shape (positions, times) change by so much that they can show a diffusivity."""
    noise = min(reading_noise(kelvin[index]) for index in (0, len(kelvin) // 2, -1))
    return bool(change_of(kelvin).max() > _LEAST_CHANGE * noise)


def warmest_first(kelvin: Floats) -> bool:
    """Whether the peaks fall clearly along the wire. If so, a near end that changes less had settled."""
    peaks = np.fmax.reduce(kelvin, axis=1)
    peaks = peaks[np.isfinite(peaks)]
    return bool(peaks[0] - peaks[-1] > _MOST_OFFSET and np.all(np.diff(peaks) < _MOST_OFFSET))


def without_glitches(series: Floats) -> Floats:
    """A sensor's readings, with NaN for spikes and for runs of false ones."""
    cleaned = np.where(np.isfinite(series) & (series > 0), series, np.nan)
    known = np.flatnonzero(np.isfinite(cleaned))
    cleaned[known[_stuck(cleaned[known])]] = np.nan
    for window in (_LONG_WINDOW, WINDOW):
        known = np.flatnonzero(np.isfinite(cleaned))
        if len(known) > 2 * window:
            cleaned[known[find_spikes(cleaned[known], noise=reading_noise(cleaned), window=window)]] = np.nan
    return cleaned


def _stuck(series: Floats) -> Mask:
    """Runs of one value that begin and end with a leap, such as the −127 °C of a sensor that has come off."""
    steps = np.abs(np.diff(series))
    if not steps.any():
        return np.zeros(len(series), dtype=bool)
    leaps = np.r_[True, steps[steps > 0] > max(_LEAP * np.quantile(steps, 0.9), _MOST_OFFSET), True]
    runs = np.r_[0, np.cumsum(steps > 0)]
    return (leaps[:-1] & leaps[1:] & (np.bincount(runs) > 1))[runs]
