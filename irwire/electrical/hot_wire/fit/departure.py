"""Whether the residuals of a fit show a face of the sample.

A face is felt as an image source, E₁(delay/t) with a long delay. Searching for that shape finds it well
before the residuals look wrong, which matters because the fitted values absorb most of it.
"""

import math
from dataclasses import dataclass

import numpy as np

from irwire.core.stats.noise import correlation_length
from irwire.electrical.hot_wire.fit.curve import CurveFit
from irwire.electrical.hot_wire.model.rise import line_shape

_IMAGE_DELAYS = np.array([[1.0], [2.0], [4.0], [8.0]])
_SIGNIFICANT = 3.0
_HARMLESS_SHIFT = 0.001
_GROSS_SHIFT = 0.02
_MOST_GROWTH_OF_NOISE = 2.0


@dataclass(frozen=True)
class Departure:
    significance: float
    """Of the image source that fits the residuals best, in standard deviations."""
    shift: float
    """The share by which it would change the conductivity."""
    variance: float
    """Of the other residuals, widened by their correlation; about 1 for white noise."""

    @property
    def harmless(self) -> bool:
        return self.significance <= _SIGNIFICANT or self.shift <= _HARMLESS_SHIFT

    @property
    def gross(self) -> bool:
        return self.significance > 3 * _SIGNIFICANT and self.shift > _GROSS_SHIFT


def find_departure(found: CurveFit, earlier_variance: float) -> Departure:
    """`earlier_variance` is the least `variance` of the shorter windows."""
    curve, fit = found.curve, found.fit
    since_on = curve.times - found.values["switched_on"]
    since_off = curve.times - found.values.get("switched_off", math.inf)
    delays = _IMAGE_DELAYS * found.window[1]
    images = np.zeros((len(delays), len(fit.residuals)))
    images[:, : len(since_on)] = np.sqrt(curve.counts) * (
        line_shape(since_on, delays) - line_shape(since_off, delays)
    )
    absorbed = np.linalg.qr(fit.gain.T)[0]
    visible = images - images @ absorbed @ absorbed.T
    sizes = np.maximum(np.linalg.norm(visible, axis=1), 1e-100)
    seen = visible @ fit.residuals / sizes
    best = int(np.argmax(np.abs(seen)))
    rest = fit.residuals - seen[best] * visible[best] / sizes[best]
    variance = float(rest @ rest) / max(len(rest) - len(fit.values) - 1, 1) * correlation_length(rest)
    # Far past the limit, the misfit itself would pass for noise.
    noise = math.sqrt(min(variance, _MOST_GROWTH_OF_NOISE**2 * max(earlier_variance, 1.0))) or 1e-100
    slope = fit.gain[list(fit.values).index("conductivity")] @ images[best]
    shift = abs(slope * seen[best] / sizes[best]) / fit.values["conductivity"]
    return Departure(float(abs(seen[best])) / noise, float(shift), variance)
