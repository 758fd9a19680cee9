"""A pinhole camera with radial distortion, looking at the plane of the wires."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from irwire.core.arrays import Floats
from irwire.thermography.imaging.places import arc_lengths, perpendicular

_HORIZON = 0.05
"""The least inverse depth. It keeps a trial step of a fit from putting a wire behind the camera."""


class Sight(NamedTuple):
    of_round: Floats
    """What one pixel of its width in the image covers of a round wire."""
    of_flat: Floats
    """The same for a flat face that lies in the plane."""
    receding: Floats
    """The cosine between the line of sight and the wire, from its base on."""


@dataclass(frozen=True)
class CameraModel:
    """The optical axis passes through the middle of a frame of `shape` (rows, columns)."""

    shape: tuple[int, ...]
    field_of_view: float
    """Across the longer side, in radians."""
    slope_right: float = 0.0
    """The share by which the plane's inverse depth falls over half the longer side, toward the right."""
    slope_up: float = 0.0
    distortion: float = 0.0
    """The share by which the lens moves the corners outward, in the division model (Fitzgibbon 2001,
    doi:10.1109/CVPR.2001.990465)."""

    @property
    def pan(self) -> float:
        """The slope of the plane, in radians; positive if the right of the picture is farther away."""
        return float(np.arctan(self.slope_right / np.tan(self.field_of_view / 2)))

    @property
    def tilt(self) -> float:
        """Positive if the top of the picture is farther away."""
        return float(np.arctan(self.slope_up / np.tan(self.field_of_view / 2)))

    def place(self, points: Floats) -> Floats:
        """Where the pixels `points` (..., 2) lie in the plane, as (..., 3) from the pinhole.

        The unit is the width of a pixel in the middle of the picture.
        """
        size, half = np.array(self.shape[::-1]), max(self.shape) / 2
        seen = points - (size - 1) / 2
        ideal = seen / (1 + self.distortion * np.sum(seen**2, axis=-1, keepdims=True) * 4 / (size @ size))
        nearness = np.maximum(1 - ideal @ [self.slope_right / half, -self.slope_up / half], _HORIZON)
        focal_length = np.full((*nearness.shape, 1), half / np.tan(self.field_of_view / 2))
        return np.concatenate([ideal, focal_length], axis=-1) / nearness[..., None]

    def arc_lengths(self, points: Floats) -> Floats:
        """The length in the plane from the first of `points` (n, 2) to each."""
        return arc_lengths(self.place(points))

    def sight(self, points: Floats, normals: Floats) -> Sight:
        """How wires that pass through `points` (n, 2), with these `normals` in the image, are seen."""
        tangents = -perpendicular(normals)
        here, ahead, aside = self.place(np.array([points, points + tangents, points + normals]))
        along, ray = _unit(ahead - here), _unit(here)
        side, square_ray = (v - along * np.vecdot(v, along)[:, None] for v in (aside - here, ray))
        in_plane = np.sqrt(np.vecdot(side, side))
        hidden = np.vecdot(side, _unit(square_ray))
        return Sight(np.sqrt(in_plane**2 - hidden**2), in_plane, np.vecdot(along, ray))

    def sideways(self, points: Floats, origins: Floats, normal: Floats) -> Floats:
        """How far `points` (n, 2) lie, in the plane, to the side of parallel lines through their `origins`.

        The first line has this `normal` in the image. The unit is what a pixel covers at each origin.
        """
        placed, start, aside = self.place(np.array([points, origins, origins + normal]))
        ahead = _unit(self.place(origins[0] - perpendicular(normal)) - start[0])
        square = aside[0] - start[0] - ahead * ((aside[0] - start[0]) @ ahead)
        return (placed - start) @ square / ((aside - start) @ square)


def _unit(vectors: Floats) -> Floats:
    return vectors / np.sqrt(np.vecdot(vectors, vectors))[..., None]
