"""Faults of single pixels."""

import numpy as np

from irwire.core.arrays import Floats, Mask
from irwire.core.stats.noise import robust_sigma

LEAST_NOISE = 1e-3
"""K. No camera is better, and thresholds need a scale even on noise-free images."""
# In standard deviations: normal noise passes it in one pixel of 10⁹.
_DEAD = 6.0
# A sharp wire stands above its flanks by at most 2.5 times what they stand above the wall.
_SHARPEST = 3.0
# A faulty row or column runs through the whole sensor, but is hard to see where it crosses an edge.
_LINE_SHARE = 0.8
# Rounded readings of a warm block share their top value by chance, but only in a few pixels.
_FEWEST_CLIPPED = 20
# The count of noisy readings falls toward the top value. A pile this many times higher there is a limit.
_PILE_UP = 5
_NEIGHBOURS = np.array([(0, 1), (1, 0), (1, 1), (1, -1)])[:, :, None]


def pixel_noise(image: Floats) -> float:
    """The scatter of one pixel about its neighbours, fixed pattern and stripes included."""
    diagonal_steps = (image[1:, 1:] - image[:-1, :-1]).ravel()
    return max(robust_sigma(diagonal_steps[:: 1 + diagonal_steps.size // 50_000]) / 2**0.5, LEAST_NOISE)


def fill_gaps(image: Floats) -> Floats:
    """`image` with each pixel that is not finite taken from its neighbours."""
    from scipy import ndimage

    missing = ~np.isfinite(image)
    if not missing.any():
        return image
    filled = np.where(missing, np.nan, image)
    # Interpolate in the direction of least change, so that the edge of a wire stays where it is.
    before, after = _neighbours(filled, missing)
    change = np.nan_to_num(np.abs(after - before), nan=np.inf)
    filled[missing] = np.take_along_axis((before + after) / 2, change.argmin(axis=0)[None], axis=0)[0]
    if (wide := np.isnan(filled)).any():
        nearest = ndimage.distance_transform_edt(wide, return_distances=False, return_indices=True)
        return filled[tuple(nearest)]
    return filled


def find_dead_pixels(image: Floats) -> Mask:
    """Single pixels, pairs, rows and columns that lie far outside the range of their neighbours."""
    image = fill_gaps(image)
    noise = pixel_noise(image)
    dead = _find_standing_out(image, noise)
    if dead.any():  # one fault can hide another beside it
        dead |= _find_standing_out(fill_gaps(np.where(dead, np.nan, image)), noise)
    return dead


def find_clipped_pixels(image: Floats) -> Mask:
    """The pixels at the top value, if far more share it than noise allows."""
    top = image == image.max()
    if not _FEWEST_CLIPPED <= top.sum() < top.size:
        return np.zeros_like(top)
    below = image[~top]
    has_noise = np.mean(np.diff(image, 2, axis=0) == 0) < 0.5 and pixel_noise(image) > 2 * LEAST_NOISE
    return top & has_noise & (top.sum() > _PILE_UP * np.sum(below == below.max()))


def _find_standing_out(image: Floats, noise: float) -> Mask:
    import cv2

    dead = np.abs(image - cv2.medianBlur(image.astype(np.float32), 3)) > _DEAD * noise
    lines = _dead_columns(image, dead) | _dead_columns(image.T, dead.T)[:, None]
    around, values = np.sort(np.concatenate(_neighbours(image, dead)), axis=0), image[dead]
    low, high = around[1], around[-2]
    margin = _DEAD * noise + 0.5 * (high - low)
    dead[dead] = (values > high + margin) | (values < low - margin)
    return dead | lines


def _neighbours(image: Floats, chosen: Mask) -> tuple[Floats, Floats]:
    """Of the chosen pixels: the values on either side, in four directions."""
    padded = np.pad(image, 1, mode="reflect")
    rows, columns = np.array(np.nonzero(chosen)) + 1
    down, right = _NEIGHBOURS[:, 0], _NEIGHBOURS[:, 1]
    return padded[rows - down, columns - right], padded[rows + down, columns + right]


def _dead_columns(image: Floats, suspect: Mask) -> Mask:
    dead = suspect.mean(axis=0) > _LINE_SHARE
    columns = np.pad(np.arange(image.shape[1]), 2, mode="reflect")
    for column in np.flatnonzero(dead):
        far_left, left, own, right, far_right = image[:, columns[column : column + 5]].T
        flanks = (np.abs(left - far_left) + np.abs(right - far_right)) / 2
        dead[column] = np.mean(np.abs(own - (left + right) / 2) > _SHARPEST * flanks) > _LINE_SHARE
    return dead
