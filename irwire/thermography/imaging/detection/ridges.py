"""Places where something long and narrow stands out from both its sides, in any direction and of any width.

Ridges and valleys are found from the Hessian in a Gaussian pyramid, as by Steger (1998),
doi:10.1109/34.659930.
"""

from dataclasses import dataclass

import numpy as np

from irwire.core.arrays import Floats
from irwire.thermography.imaging.places import Places, sample

# Pixels. It widens the sharpest edge enough for it to be followed between pixels.
_SMOOTHING = 0.6
# Scales in pixels of a level, half an octave apart. The full image is also searched at a scale of 1.
_SCALES = (2**0.5, 2.0)
# A bar shows as one ridge from a scale of its width over √12 on.
_WIDTH_PER_SCALE = 3.0
# A level smaller than this cannot hold a ridge with its two sides.
_SMALLEST_LEVEL = 10


class Pyramid:
    """An image less its median, and copies of it, each half the size of the one before.

    Beyond its edges the image goes on as it ends. If `framed`, it has the level of its median there, which
    gives a second edge to a wire that the picture cuts off lengthwise.
    """

    def __init__(self, image: Floats, *, framed: bool = False) -> None:
        import cv2

        self.shape = image.shape
        margin = min(image.shape) // 4 if framed else 0
        self.origin = complex(margin, margin)
        levels = [np.pad(image - np.median(image), margin).astype(np.float32)]
        while min(levels[-1].shape) >= 2 * _SMALLEST_LEVEL:
            levels.append(np.asarray(cv2.pyrDown(levels[-1], borderType=cv2.BORDER_REPLICATE)))
        self.levels = [_blurred(level, _SMOOTHING) for level in levels]

    def level_for(self, width: float) -> int:
        """The level at which a bar is 6 to 12 pixels wide."""
        return int(np.clip(np.log2(width / 6), 0, len(self.levels) - 1))

    def at(self, places: Places, level: int = 0) -> Floats:
        return sample(self.levels[level], (places + self.origin) / 2**level)

    def holds(self, place: complex) -> bool:
        return 0 <= place.real <= self.shape[1] - 1 and 0 <= place.imag <= self.shape[0] - 1


@dataclass(frozen=True)
class Seeds:
    """Points on ridges and valleys, the strongest first."""

    places: Places
    directions: Places
    widths: Floats
    contrasts: Floats
    """With the side that is nearer in level; negative in a valley."""


def find_seeds(pyramid: Pyramid, least: float) -> Seeds:
    """Those with a contrast of at least `least`."""
    found = []
    for level, image in enumerate(pyramid.levels):
        for scale in _SCALES if level else (1.0, *_SCALES):
            places, directions, contrasts = _ridge_points(image, scale, least)
            widths = np.full(len(places), _WIDTH_PER_SCALE * scale * 2**level)
            found.append((places * 2**level - pyramid.origin, directions, widths, contrasts))
    columns = [np.concatenate(column) for column in zip(*found, strict=True)]
    order = np.argsort(-np.abs(columns[-1]), kind="stable")
    return Seeds(*(column[order] for column in columns))


def _blurred(image: Floats, sigma: float) -> Floats:
    import cv2

    return np.asarray(cv2.GaussianBlur(image, (0, 0), sigma, borderType=cv2.BORDER_REPLICATE))


def _ridge_points(image: Floats, scale: float, least: float) -> tuple[Places, Places, Floats]:
    """The strongest point of each stretch of ridge at one scale, with its direction and its contrast."""
    smooth = _blurred(image, abs(scale**2 - _SMOOTHING**2) ** 0.5)
    places, directions, signs = _crests(smooth, scale, least)
    width = _WIDTH_PER_SCALE * scale
    # A cut at the point and one a width to either side, for a spot or a corner is no ridge.
    offsets = width * (np.arange(-1, 2)[:, None] + 1j * np.arange(-1, 2)).ravel()
    grid = places[:, None] + directions[:, None] * offsets
    # OpenCV takes fewer than 2¹⁵ rows at a time.
    parts = [sample(smooth, grid[start : start + 30_000]) for start in range(0, len(grid), 30_000)]
    cuts = np.concatenate([np.empty((0, 9)), *parts]).reshape(-1, 3, 3) * signs[:, None, None]
    core = cuts[:, :, 1]
    peaked = np.maximum(2 * core[:, 1] - core[:, 0] - core[:, 2], 0)
    contrasts = (core - np.maximum(cuts[:, :, 0], cuts[:, :, 2])).min(axis=1) - peaked
    order = np.argsort(-contrasts)[: np.sum(contrasts >= least)]
    cells = np.round(places[order] / width) + 0.5 * (signs[order] > 0)
    best = order[np.unique(cells, return_index=True)[1]]
    return places[best], directions[best], (signs * contrasts)[best]


def _crests(smooth: Floats, scale: float, least: float) -> tuple[Places, Places, Floats]:
    """Where the slope vanishes in the direction of greatest curvature; +1 on a ridge and -1 in a valley."""
    middle = smooth[1:-1, 1:-1]
    xx = smooth[1:-1, 2:] + smooth[1:-1, :-2] - 2 * middle
    yy = smooth[2:, 1:-1] + smooth[:-2, 1:-1] - 2 * middle
    xy = (smooth[2:, 2:] + smooth[:-2, :-2] - smooth[2:, :-2] - smooth[:-2, 2:]) / 4
    # A bar curves by about half its contrast over the square of the scale; a quarter of that is let in.
    rows, columns = np.nonzero(np.abs(xx + yy) > least / (8 * scale**2))
    xx, yy, xy = xx[rows, columns], yy[rows, columns], xy[rows, columns]
    signs = -np.sign(xx + yy)
    spread = -signs * (xx - yy + 2j * xy)
    normals = np.exp(0.5j * np.angle(spread))
    curvature = (xx + yy - signs * np.abs(spread)) / 2
    slope = normals.real * (smooth[rows + 1, columns + 2] - smooth[rows + 1, columns]) / 2
    slope += normals.imag * (smooth[rows + 2, columns + 1] - smooth[rows, columns + 1]) / 2
    shifts = -slope / curvature
    near = np.abs(shifts) <= 0.6  # within this pixel
    places = columns + 1 + 1j * (rows + 1) + shifts * normals
    return places[near], 1j * normals[near].astype(complex), signs[near].astype(float)
