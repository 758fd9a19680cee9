"""Where a centreline starts and stops: the face of the block, the tip, or where the wire is lost."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from irwire.core.arrays import Floats, Integers
from irwire.thermography.imaging.detection.centreline import FEWEST_POINTS, Centreline, smooth_curve
from irwire.thermography.imaging.detection.edges import Edges
from irwire.thermography.imaging.detection.strip import AVERAGED_CUTS, Strip
from irwire.thermography.imaging.places import as_places, distances

# The face of a block is a step of at least this share of the wire's contrast, along the wire and beside it.
_LEAST_STEP = 0.1
# The likeness that a cut must have to count for the wire; noise alone stays below it.
_SHOWING = 0.35
# The most that one cut counts for the wire, and against it: a short stretch that shows outweighs a long
# one that is hidden, or as warm as the wall.
_MOST_FOR, _MOST_AGAINST = 1.0, 0.15
# In units of the noise: a change over the averaged cuts that neither noise nor a camera's shading makes.
_FEATURE = 5.0
# In standard uncertainties: no drop in a few hundred cuts reaches it by chance.
_CLEAR_DROP = 6.0
# As shares of the drop at a tip: the wire's own decay over as long a stretch, the contrast that is left
# beyond it, and the change of the flanks.
_MOST_DECAY, _MOST_LEFT, _MOST_OF_FLANKS = 0.7, 0.2, 0.3


def start_at_base(line: Centreline, image: Floats, contrast: float) -> Centreline:
    """Move the start to the face of the block: the sharpest step along the wire and beside it.

    Where there is none and the edge of the picture is near, the line starts there.
    """
    search, lag = int(6 + 4 * line.blur + line.width), int(np.ceil(line.blur))
    before = line.points[0] + np.arange(-search, 0)[:, None] * (line.points[1] - line.points[0])
    start = replace(line, points=np.vstack([before, line.points[:search]]))
    across, strip = start.strip(image, line.reach + 3)
    steps, places = np.abs(strip[2 * lag :] - strip[: -2 * lag]), np.arange(lag, len(strip) - lag) - search
    # The core and the sides count alike, however wide the wire is.
    zones = np.abs(across) < line.width / 2, np.abs(across) > line.width / 2 + line.blur
    strength = np.sum([np.ma.masked_invalid(steps[:, zone]).mean(axis=1).filled(0) for zone in zones], axis=0)
    # The wire's own decay is steep too, so only what stands out from it counts.
    excess = strength - 2 * np.quantile(strength[len(strength) // 2 :], 0.3)
    # The edges of other things make steps too, but the face is near where the bar starts.
    peak = np.argmax(excess * np.exp(-0.5 * (places / (line.reach + 2)) ** 2))
    if excess[peak] > _LEAST_STEP * contrast:
        # The centroid, since a face that is not square to the wire makes a step on each side.
        weights = (np.abs(places - places[peak]) <= line.reach) * np.maximum(excess - 0.2 * excess[peak], 0)
        face = float(np.average(places, weights=weights))
        return replace(_starting_at(line, face, image.shape), base_seen=True)
    inside = np.isfinite(strip[:, len(across) // 2])
    return line if inside[0] else _starting_at(line, int(inside.argmax()) - search, image.shape)


def _starting_at(line: Centreline, arc: float, shape: tuple[int, ...]) -> Centreline:
    u = np.full(len(line.points), 0.1)
    return replace(line, points=smooth_curve(line.points, u, line.width, -arc, shape))


def cut_at_end(line: Centreline, image: Floats, noise: float) -> Centreline:
    """Stop at the tip. A wire that fades from sight instead is taken to run on while nothing else shows.

    It fades at the change point where the cumulative sum of the evidence for it is greatest.
    """
    strip = Strip(line, image, noise)
    likeness = strip.likeness()
    end = int(np.cumsum(np.clip(likeness - _SHOWING, -_MOST_AGAINST, _MOST_FOR)).argmax()) + 1
    tip = _find_tip(strip.edges, line, end, noise)
    if tip is not None:
        return replace(line, points=line.points[: int(tip) + 1], tip=tip)
    # The cold tail fixes the ambient. But the wire may have ended, so any feature may be the background's.
    means = np.convolve(strip.edges.core, np.ones(AVERAGED_CUTS) / AVERAGED_CUTS, "valid")
    means = np.interp(np.arange(len(likeness)), np.arange(len(means)) + AVERAGED_CUTS // 2, means)
    uneven = np.abs(np.gradient(means)) * AVERAGED_CUTS > _FEATURE * noise
    end += int(np.argmax(np.r_[(uneven | (likeness < -2 * _SHOWING))[end:], True]))
    if end < len(line.points):
        end -= AVERAGED_CUTS // 2
    return replace(line, points=line.points[: max(end, FEWEST_POINTS)])


def _find_tip(edges: Edges, line: Centreline, end: int, noise: float) -> float | None:
    """The arc length near `end` at which the core steps to the level of the flanks."""
    gap, span = int(np.ceil(2.5 * line.blur)), 4
    first = max(3 * gap + 2 * span + int(line.width), end - AVERAGED_CUTS - gap - int(line.width / 2))
    places = np.arange(first, min(end + gap, len(line.points) - gap))
    if not len(places):
        return None

    def mean(values: Floats, starts: Integers) -> Floats:
        return values.take(starts[:, None] + np.arange(span), mode="clip").mean(axis=1)

    before, after = mean(edges.contrast, places - gap - span), mean(edges.contrast, places + gap)
    decay = mean(edges.contrast, places - 3 * gap - 2 * span) - before
    drop, size = before - after, np.abs(before - after)
    abrupt = (size > _CLEAR_DROP * noise / min(line.width, 9) ** 0.5) & (np.abs(decay) < _MOST_DECAY * size)
    # Behind a clamp, or before the edge of something warm, the contrast vanishes because the flanks change.
    of_flanks = mean(edges.core, places - gap - span) - mean(edges.core, places + gap) - drop
    abrupt &= (np.abs(after) < _MOST_LEFT * size) & (np.abs(of_flanks) < _MOST_OF_FLANKS * size)
    if not abrupt.any():
        return None
    best = int(np.argmax(np.where(abrupt, size, 0)))
    edge = edges.contrast[places[best] - gap : places[best] + gap + 1]
    return float(places[best] - gap - 0.5 + np.sum(np.clip((edge - after[best]) / drop[best], 0, 1)))


def cut_at_neighbours(line: Centreline, lines: Sequence[Centreline]) -> Centreline:
    """Stop before the line runs into another wire, unless they touch from the start."""
    for other in lines:
        apart = distances(as_places(line.points), as_places(other.points))
        touching = apart < (line.width + other.width) / 2 + line.blur
        if touching.any() and not touching[:FEWEST_POINTS].any():
            line = replace(line, points=line.points[: int(touching.argmax())], tip=None)
    return line
