"""The image straightened along a centreline, a cut at each point."""

from collections.abc import Sequence

import numpy as np

from irwire.core.arrays import Floats
from irwire.thermography.imaging.detection.centreline import ACROSS_STEP, Centreline, cut_places, silhouette
from irwire.thermography.imaging.detection.edges import BarModel, half_span
from irwire.thermography.imaging.places import as_places, distances, sample

# A cut across a wide wire needs no more samples than this to either side.
_MOST_STEPS = 60
AVERAGED_CUTS = 15
"""Cuts averaged to tell whether a faint wire is there: it quarters the noise, and hardly bends a decay."""


class Strip:
    """`values` has a row for each point of the line, and a column for each distance in `across`."""

    def __init__(self, line: Centreline, image: Floats, noise: float) -> None:
        half = half_span(line.width, line.blur)
        self.across, places = cut_places(line, half, max(ACROSS_STEP, half / _MOST_STEPS))
        self.values = sample(image, places)
        self._model, self._noise = BarModel(self.across, line.width, line.blur), noise
        self.edges = self._model.measure(self.values, noise)

    def likeness(self) -> Floats:
        """Positive where the wire's edges show, and negative where something else does."""
        from scipy import ndimage

        means = ndimage.uniform_filter1d(self.values, AVERAGED_CUTS, axis=0, mode="nearest")
        return self._model.likeness(means, self._noise / AVERAGED_CUTS**0.5)


def without_neighbours(image: Floats, lines: Sequence[Centreline], noise: float) -> list[Floats]:
    """For each line, `image` less the others whose blurred edges reach its flanks."""
    crowding = [[index for index, other in enumerate(lines) if _crowds(other, line)] for line in lines]
    layers = np.zeros((len(lines), *image.shape), np.float32)
    coordinates = {index: lines[index].coordinates(image.shape) for index in sorted(set().union(*crowding))}
    # The second pass measures each wire free of the first pass's neighbours.
    for _ in range(2):
        for index, (arc, across) in coordinates.items():
            line = lines[index]
            contrast = Strip(line, image - layers[crowding[index]].sum(axis=0), noise).edges.contrast
            near = (np.abs(across) < line.reach + line.blur) & (arc > 0)
            along = np.interp(arc[near], np.arange(len(contrast)), contrast, right=0)
            layers[index, near] = along * silhouette(line, across[near])[0]
    return [image - layers[others].sum(axis=0) for others in crowding]


def _crowds(other: Centreline, line: Centreline) -> bool:
    gap = np.median(distances(as_places(line.points), as_places(other.points)))
    return other is not line and bool(gap < other.reach + half_span(line.width, line.blur))
