"""Faults of single pixels."""

import numpy as np

from irwire.core.arrays import Floats, Mask
from irwire.core.stats.noise import robust_sigma

LEAST_NOISE = 1e-3
"""K. No camera is better, and thresholds need a scale even on noise-free images."""
_FEWEST_CLIPPED = 20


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
    nearest = ndimage.distance_transform_edt(missing, return_distances=False, return_indices=True)
    filled = image[tuple(nearest)]
    # Interpolate in the direction of least change, so that the edge of a wire stays where it is.
    padded = np.pad(filled, 1, mode="edge")
    rows, columns = np.array(np.nonzero(missing)) + 1
    steps = np.array([(0, 1), (1, 0), (1, 1), (1, -1)])[:, :, None]
    before = padded[rows - steps[:, 0], columns - steps[:, 1]]
    after = padded[rows + steps[:, 0], columns + steps[:, 1]]
    change = np.abs(after - before) + 1e3 * np.pad(missing, 1)[rows - steps[:, 0], columns - steps[:, 1]]
    filled[missing] = np.take_along_axis((before + after) / 2, change.argmin(axis=0)[None], axis=0)[0]
    return filled


def find_dead_pixels(image: Floats, noise: float) -> Mask:
    """Single pixels and pairs that lie far outside the range of their neighbours."""
    height, width = image.shape
    padded = np.pad(image, 1, mode="reflect")
    shifts = [(row, column) for row in range(3) for column in range(3) if (row, column) != (1, 1)]
    around = np.sort([padded[row : row + height, column : column + width] for row, column in shifts], axis=0)
    low, high = around[1], around[-2]
    margin = 6 * noise + 0.5 * (high - low)
    return (image > high + margin) | (image < low - margin)


def find_clipped_pixels(image: Floats) -> Mask:
    """The pixels at the top value, if far more share it than noise allows."""
    top = image == image.max()
    below = image[~top]
    if top.sum() < _FEWEST_CLIPPED or below.size == 0:
        return np.zeros_like(top)
    has_noise = np.mean(np.diff(image, 2, axis=0) == 0) < 0.5 and pixel_noise(image) > 2 * LEAST_NOISE
    return top & has_noise & (top.sum() > 5 * np.sum(below == below.max()))
