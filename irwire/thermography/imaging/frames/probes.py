"""A first look at a recording: a few frames, and which of them show the scene clearly."""

import numpy as np

from irwire.core.arrays import Floats, Integers
from irwire.readers.frames import Frames

MOST_FRAMES = 400
"""The sensor's fixed pattern sets the precision long before this many frames are averaged."""
# Enough that a warm-up, a cool-down or a few cycles have some at full contrast.
_PROBES = 12
# The outline of a block and two wires takes up about 1 % of a picture.
_EDGE_QUANTILE = 0.995
# Well below 1, so that a hand, whose outline adds to the edges, does not make the other frames look faint.
_CLEAR = 0.5


def spread(first: int, last: int, count: int) -> Integers:
    """At most `count` indices, evenly from `first` to `last`."""
    return np.unique(np.linspace(first, last, count).round().astype(int))


def choose_probes(chosen: Integers) -> Integers:
    """A few of the `chosen` frames. The second is among them, for a cool-down may soon be over."""
    return np.union1d(chosen[spread(0, len(chosen) - 1, _PROBES)], chosen[:2])


def edge_strength(frame: Floats) -> float:
    """The height of the clearest edges in kelvin, unmoved by faulty pixels and by the camera's offset."""
    import cv2

    step = max(1, min(frame.shape) // 100)
    small = frame[::step, ::step].astype(np.float32)
    known = np.isfinite(small)
    if not known.any():
        return 0.0
    if not known.all():
        small = np.where(small == np.inf, small[known].max(), np.where(known, small, np.median(small[known])))
    heights = cv2.morphologyEx(cv2.medianBlur(small, 3), cv2.MORPH_GRADIENT, np.ones((5, 5), np.uint8))
    return float(np.quantile(heights, _EDGE_QUANTILE))


def clear_probes(frames: Frames, probes: Integers) -> dict[int, float]:
    """The probes that show the scene at about its full contrast, in order, with their edge strengths."""
    strengths = {index: edge_strength(frames[index]) for index in probes.tolist()}
    greatest = sorted(strengths.values())[-2:][0]  # the very greatest may be an outlier
    return {index: strength for index, strength in strengths.items() if strength >= _CLEAR * greatest > 0}
