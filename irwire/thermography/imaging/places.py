"""Plane geometry in an image.

Pixel centres lie at whole numbers. A point is (column, row), and a place is the complex number
column + i row, which is turned by multiplying it with a direction.
"""

import numpy as np
from numpy.typing import NDArray

from irwire.core.arrays import Floats, Mask
from irwire.thermography.imaging.experiment import Region

Places = NDArray[np.complex128]


def as_points(places: Places) -> Floats:
    return np.column_stack([places.real, places.imag])


def as_places(points: Floats) -> Places:
    return np.asarray(points @ [1, 1j], complex)


def in_region(places: Places, region: Region) -> Mask:
    left, top, right, bottom = region
    return (places.real >= left) & (places.real <= right) & (places.imag >= top) & (places.imag <= bottom)


def perpendicular(vectors: Floats) -> Floats:
    """Turned by a right angle, from a tangent to its normal."""
    return vectors[..., ::-1] * [-1, 1]


def arc_lengths(path: Floats | Places) -> Floats:
    """From the first to each of the points or places of a path."""
    steps = np.diff(path.reshape(len(path), -1), axis=0)
    return np.r_[0, np.cumsum(np.linalg.norm(steps, axis=1))]


def distances(places: Places, line: Places) -> Floats:
    """From each place to the nearest point of a line, which is taken as about 20 straight pieces."""
    line = np.r_[line[: -1 : 1 + len(line) // 20], line[-1]]
    offsets, pieces = places[:, None] - line[:-1], np.diff(line) + 1e-9
    return np.asarray(np.abs(offsets - np.clip((offsets / pieces).real, 0, 1) * pieces).min(axis=1))


def sample(image: Floats, places: Places) -> Floats:
    """Bilinear, at a 2-D array of places. Beyond its edge the image goes on as it ends."""
    import cv2

    pairs = places.astype(np.complex64, order="C")[..., None].view(np.float32)
    return np.asarray(cv2.remap(image, pairs, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE), float)
