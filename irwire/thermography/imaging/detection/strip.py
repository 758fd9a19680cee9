"""The image straightened along a centreline, a cut at each point."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from irwire.core.arrays import Floats
from irwire.thermography.imaging.detection.centreline import (
    ACROSS_STEP,
    INTERPOLATION_VARIANCE,
    Centreline,
    blurred_bar,
)
from irwire.thermography.imaging.detection.ridges import as_places, sample
from irwire.thermography.imaging.detection.section import Cuts, Section, half_span

# A cut across a wide wire needs no more samples than this to either side.
_MOST_STEPS = 60
# Blur that is added to find the centre, as a share of the width: it takes in a taper of a third.
_SOFTENING = 1 / 12
AVERAGED_CUTS = 15
"""Cuts averaged to tell whether a faint wire is there: it quarters the noise, and hardly bends a decay."""


@dataclass(frozen=True)
class Strip:
    values: Floats
    """Shape (points, samples across)."""
    section: Section
    cuts: Cuts
    blur: float
    noise: float

    @classmethod
    def along(cls, line: Centreline, image: Floats, noise: float, *, soft: bool = False) -> "Strip":
        """With `soft`, the edges are blurred more, so that a centre can be found from farther off."""
        from scipy import ndimage

        extra = _SOFTENING * line.width if soft else 0.0
        blur = float(np.hypot(line.blur, extra))
        half = half_span(line.width, blur)
        step = max(ACROSS_STEP, half / _MOST_STEPS)
        steps, margin = int(half / step), int(2 * extra / step) + 1
        across = step * np.arange(-steps - margin, steps + margin + 1)
        values = sample(image, as_places(line.points)[:, None] + as_places(line.normals())[:, None] * across)
        if soft:
            values = ndimage.gaussian_filter1d(values, extra / step, mode="nearest")
        values, section = values[:, margin:-margin], Section(across[margin:-margin], line.width, blur)
        return cls(values, section, section.measure(values, noise), blur, noise)

    def likeness(self) -> Floats:
        """Positive where the wire's edges show, and negative where something else does."""
        from scipy import ndimage

        means = ndimage.uniform_filter1d(self.values, AVERAGED_CUTS, axis=0, mode="nearest")
        return self.section.likeness(means, self.noise / AVERAGED_CUTS**0.5)


def without_neighbours(image: Floats, lines: Sequence[Centreline], noise: float) -> list[Floats]:
    """For each line, `image` less the others whose blurred edges reach its flanks."""
    crowding = [[other for other in lines if other is not line and _crowds(other, line)] for line in lines]
    layers = {id(line): np.zeros_like(image) for others in crowding for line in others}
    places = {id(line): line.coordinates(image.shape) for line in lines if id(line) in layers}

    def alone(others: list[Centreline]) -> Floats:
        return image - sum(layers[id(other)] for other in others)

    # The second pass measures each wire free of the first pass's neighbours.
    for _ in range(2):
        for line, others in zip(lines, crowding, strict=True):
            if id(line) in layers:
                contrast = Strip.along(line, alone(others), noise).cuts.contrast
                layers[id(line)] = _drawn(line, contrast, *places[id(line)])
    return [alone(others) for others in crowding]


def _crowds(other: Centreline, line: Centreline) -> bool:
    gaps = np.linalg.norm(line.points[::8, None] - other.points[::2], axis=2).min(axis=1)
    return bool(np.median(gaps) < other.reach + half_span(line.width, line.blur))


def _drawn(line: Centreline, contrast: Floats, arc: Floats, across: Floats) -> Floats:
    """The picture of a wire alone, on the pixel grid."""
    line = replace(line, blur=max(line.blur**2 - INTERPOLATION_VARIANCE, 0.05) ** 0.5)
    layer, near = np.zeros(arc.shape, np.float32), (np.abs(across) < line.reach + line.blur) & (arc > 0)
    along = np.interp(arc[near], np.arange(len(contrast)), contrast, right=0)
    layer[near] = along * blurred_bar(across[near], line.width, line.blur)
    return layer
