"""Finding the specimens: among the bars in the picture, those that follow the fin equation."""

import numpy as np

from irwire.thermography.imaging.detection.detect import SegmentWires
from irwire.thermography.imaging.detection.evidence import DECISIVE, Departures
from irwire.thermography.imaging.detection.follow import Track
from irwire.thermography.imaging.detection.ridges import Pyramid

# Decay constants to try, over the length of the track: from a short wire's nearly straight line to a polymer.
_DECAYS = np.geomspace(0.3, 30, 40)
# Median departure from an exponential, as a share of the fall: uneven air, a prop, a tip, or a transient.
_FIN_RESIDUAL = 0.008


class FindSpecimens(SegmentWires):
    """Finds the wires as `SegmentWires` does, and also asks that they follow the fin equation."""

    def _departures(self, track: Track, pyramid: Pyramid, noise: float) -> Departures:
        # It is capped, so that what does not fade at all is told so, in plainer words.
        residual = min(fin_residual(track) / _FIN_RESIDUAL, DECISIVE)
        return {**super()._departures(track, pyramid, noise), "does not fade as a fin does": residual}


def fin_residual(track: Track) -> float:
    """The median departure of a track from the nearest θ = a + b exp(−m x), as a share of its fall."""
    warm = track.warm
    shapes = np.exp(-_DECAYS[:, None] * warm.arc / warm.arc[-1])
    weights = np.ones_like(shapes)
    # Least absolute deviations, by reweighting, so that bare spots count little.
    for _ in range(5):
        weights /= weights.sum(axis=1, keepdims=True)
        x, y = (part - np.sum(weights * part, axis=1, keepdims=True) for part in (shapes, warm.levels))
        slopes = np.sum(weights * x * y, axis=1) / np.sum(weights * x * x, axis=1)
        residuals = np.abs(y - slopes[:, None] * x)
        weights = 1 / (residuals + 0.003 * track.contrast)
    # Three parameters can pass through three points.
    return float(np.median(np.sort(residuals)[:, 3:], axis=1).min()) / max(track.fall, 1e-6)
