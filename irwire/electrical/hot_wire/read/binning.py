"""Averaging a long log into a few hundred blocks, which a fit can use in its place."""

import math
from dataclasses import dataclass

import numpy as np

from irwire.core.arrays import Floats, Mask
from irwire.core.signal.binning import block_means

# A block 3 % long departs from its chord by 4e-5 of φ/(4πk).
_BLOCK_SHARE = 0.03
# Further back, the baseline says little about the drift during the window.
_BASELINE_OVER_WINDOW = 3.0


@dataclass(frozen=True)
class Curve:
    """Block means, each of `counts` readings."""

    times: Floats
    temperatures: Floats
    counts: Floats

    def where(self, mask: Mask) -> "Curve":
        return Curve(self.times[mask], self.temperatures[mask], self.counts[mask])

    def with_baseline(self, used: Mask, end: float) -> "Curve":
        """The `used` blocks of a window that ends at `end`, and those shortly before switch-on."""
        return self.where(used | ((self.times <= 0) & (self.times >= -_BASELINE_OVER_WINDOW * end)))


def average(times: Floats, temperatures: Floats, position: Floats) -> Curve:
    """The means of the readings whose `position`, which grows with time, has the same whole part."""
    counts, *means = block_means(position, times, temperatures)
    return Curve(means[0], means[1], counts)


def average_around_switching(
    times: Floats, temperatures: Floats, duration: float, delay: float, share: float = _BLOCK_SHARE
) -> Curve:
    """Blocks that grow with the time since switch-on, at time zero, and again since switch-off."""
    position = np.arcsinh(times / delay) / np.where(times < 0, 3, 1)
    if math.isfinite(duration):
        position += np.arcsinh(np.maximum(times - duration, 0) / delay) + (times > duration)
    return average(times, temperatures, position / share)
