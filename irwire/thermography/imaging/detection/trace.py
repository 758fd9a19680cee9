"""Sub-pixel centrelines, from the face of the block to the tip or as far as the wire shows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.errors import IrwireError
from irwire.core.stage import Stage
from irwire.thermography.imaging.detection.bars import Bar
from irwire.thermography.imaging.detection.candidates import illustrated
from irwire.thermography.imaging.detection.centreline import Centreline, smooth_curve
from irwire.thermography.imaging.detection.detect import Segmentation, nearest_view
from irwire.thermography.imaging.detection.edges import BAR_RESIDUAL, fit_bar
from irwire.thermography.imaging.detection.ends import cut_at_end, cut_at_neighbours, start_at_base
from irwire.thermography.imaging.detection.strip import AVERAGED_CUTS, Strip, without_neighbours
from irwire.thermography.imaging.experiment import CameraExperiment
from irwire.thermography.imaging.frames.steady_image import SteadyImages
from irwire.thermography.imaging.linear_image import to_linear
from irwire.thermography.imaging.places import arc_lengths

# Each round believes the line farther by this share: a sag's error then stays within the blur of an edge.
_GROWTH = 0.4
# Pixels. No centre is known better, for the pixel grid and the coating move it.
_LEAST_U = 0.15
# A point with this uncertainty has no say in the curve.
_UNKNOWN = 1e3
# Δχ² that a cubic must gain over a line. Chance gives it to one straight wire in a thousand.
_CLEAR_BEND = 14.0
# Pixels past the blur of the base. Fewer give no profile.
_SHORTEST = 10


@dataclass(frozen=True)
class Centrelines:
    """For each view, each wire's centreline; None where a later view no longer shows it."""

    views: tuple[tuple[Centreline | None, ...], ...]
    set_aside: tuple[tuple[Centreline, ...], ...] = ()
    """For each view, the leads and reflections, whose signal may spread into the wires'."""


class TraceCentrelines(Stage):
    """Follows each wire through tilt and sag, and finds its width, its base and its tip."""

    def __call__(
        self, images: SteadyImages, segmentation: Segmentation, experiment: CameraExperiment | None = None
    ) -> Centrelines:
        views, set_aside = [], []
        lookalikes = segmentation.set_aside or [()] * len(images.views)
        for image, bars, others in zip(images.views, segmentation.views, lookalikes, strict=True):
            wires = [bar for bar in bars if bar]
            lines = iter(trace_wires(to_linear(image.kelvin), wires, image.noise, others))
            views.append(tuple(next(lines) if bar else None for bar in bars))
            set_aside.append(tuple(lines))
        nearest = nearest_view(experiment) if experiment else 0
        for number, line in enumerate(views[nearest], 1):
            if line and len(line.points) < _SHORTEST + 3 * line.blur:
                problem = IrwireError(
                    "too-few-points",
                    f"Candidate {number} can be traced for only {len(line.points)} pixels.",
                    "Move the camera closer, and keep the whole warm part of each wire in view.",
                )
                listed = experiment.wires if experiment else ()
                raise illustrated(problem, images.views[nearest], segmentation.candidates, listed)
        return Centrelines(tuple(views), tuple(set_aside))


def trace_wires(
    image: Floats, wires: Sequence[Bar], noise: float, others: Sequence[Bar] = ()
) -> list[Centreline]:
    """Refine rough bars in an image that is linear in radiance: first the `wires`, then the `others`."""
    image, bars = image.astype(np.float32), [*wires, *others]
    # How many points of its centreline each bar vouches for.
    lengths = [int(arc_lengths(bar.points)[-1] + bar.width) for bar in bars]
    lines = [_first_line(bar, image, length, noise) for bar, length in zip(bars, lengths, strict=True)]
    seen = [_up_to(line, 2 * length) for line, length in zip(lines, lengths, strict=True)]
    for index, alone in enumerate(without_neighbours(image, seen, noise)):
        lines[index] = cut_at_end(_grown(lines[index], alone, lengths[index], noise), alone, noise)
    return [cut_at_neighbours(line, lines[: len(wires)]) for line in lines]


def _up_to(line: Centreline, count: int) -> Centreline:
    return replace(line, points=line.points[:count])


def _first_line(bar: Bar, image: Floats, warm: int, noise: float) -> Centreline:
    """From the base to the edge of the picture."""
    rough = np.full(len(bar.points), 0.3 + 0.03 * bar.width)
    points = smooth_curve(bar.points, rough, bar.width, 0, image.shape)
    line = _resized(Centreline(points, bar.width, bar.blur, bar.sign), image, warm, noise)
    return start_at_base(line, image, bar.contrast)


def _grown(line: Centreline, image: Floats, warm: int, noise: float) -> Centreline:
    """Far from its base a line may lie on anything, so it is believed a stretch at a time."""
    trusted = warm // 2
    while trusted < (1 + _GROWTH) * len(line.points):
        line = _centred(line, image, trusted, noise)
        trusted += int(_GROWTH * trusted) + _SHORTEST
    return _resized(_centred(line, image, trusted, noise), image, warm, noise)


def _clear_of_base(line: Centreline) -> int:
    return min(int(3 * line.blur + 3 + 0.1 * line.width), len(line.points) // 2)


def _centred(line: Centreline, image: Floats, trusted: int, noise: float) -> Centreline:
    """The smooth curve through the centres of the first `trusted` cuts."""
    strip = Strip(line, image, noise)
    edges = strip.edges
    # Clutter beside the wire moves many cuts alike, so that it does not average out as noise does.
    u = edges.u_shift * np.minimum(edges.scatter / noise, AVERAGED_CUTS**0.5)
    # The linear step holds within the blur of an edge.
    known = (strip.likeness() > 0) & (np.maximum(u, np.abs(edges.shift)) < 2 * line.blur)
    known[: _clear_of_base(line)] = known[trusted:] = False
    if known.sum() < 3:
        return line
    shifts = np.where(known, edges.shift, 0)
    shifts[0] = shifts[known.argmax()]
    u = np.where(known, np.hypot(u, _LEAST_U), _UNKNOWN)
    moved = _straightened(line.points + shifts[:, None] * line.normals(), u)
    return replace(line, points=smooth_curve(moved, u, line.width, 0, image.shape))


def _straightened(points: Floats, u: Floats) -> Floats:
    """On a straight line, unless they show a bend. One of noise or backdrop leads a faint tail far astray."""
    arc = np.arange(len(points))
    straight, bent = (np.polyval(np.polyfit(arc, points, degree, w=1 / u), arc[:, None]) for degree in (1, 3))
    return straight if np.sum(((bent - straight) / u[:, None]) ** 2) < _CLEAR_BEND else points


def _resized(line: Centreline, image: Floats, warm: int, noise: float) -> Centreline:
    """With the width and blur of the mean of the first `warm` cuts. Each counts as its contrast does."""
    strip = Strip(_up_to(line, warm), image, noise)
    contrast = strip.edges.contrast
    weights = contrast / np.hypot(strip.edges.scatter, BAR_RESIDUAL * np.abs(contrast).max()) ** 2
    weights[: _clear_of_base(line)] = 0
    _, width, blur = fit_bar(strip.across, weights @ strip.values, line.width, line.blur)
    return replace(line, width=width, blur=blur)
