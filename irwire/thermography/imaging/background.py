"""What the camera would see if the wires and the block were not there."""

import numpy as np

from irwire.core.arrays import Floats, Mask
from irwire.core.stats.noise import robust_sigma, white_noise
from irwire.thermography.imaging.frames.pixels import LEAST_NOISE

_SMOOTHING = 12.0
"""Pixels. Enough to bridge an ordinary wire, and far less than the reach of a camera's shading."""
MOST_RELIEF = 4.0
"""K. What lies farther from the dominant plane is a warm object, and no wall."""
_POWERS = ((0, 0), (0, 1), (1, 0), (0, 2), (1, 1), (2, 0))
"""Of row and column, in a surface of the second degree."""
_FEWEST_FOR_STRIPE = 12
"""Pixels. The mean of fewer is noisier than a stripe, which is about a third of the noise."""
_SPECTRUM_BAND = 15
"""Frequencies whose mean gives the power to a third."""


def dominant_plane(image: Floats, mask: Mask | None = None) -> Floats:
    """The plane that the largest share of the pixels (within `mask`) lies close to."""
    rows, columns = np.nonzero(mask if mask is not None and mask.sum() >= 30 else np.ones(image.shape))
    random = np.random.default_rng(0)
    some = random.integers(len(rows), size=3000)
    design = np.column_stack([np.ones(len(some)), rows[some], columns[some]])
    values = image[rows[some], columns[some]].astype(float)
    triples = random.integers(len(some), size=(200, 3))
    trials = (np.linalg.pinv(design[triples]) @ values[triples][..., None])[..., 0]
    # The lower quartile, since the wires and the block can fill more than half the picture.
    deviations = np.quantile(np.abs(trials @ design.T - values), 0.3, axis=1)
    plane, reach = trials[deviations.argmin()], 6 * deviations.min() + LEAST_NOISE
    for _ in range(4):
        near = np.abs(values - design @ plane) <= reach
        plane = np.linalg.lstsq(design[near], values[near])[0]
        reach = 3 * robust_sigma((values - design @ plane)[near]) + LEAST_NOISE
    return plane[0] + plane[1] * np.arange(image.shape[0])[:, None] + plane[2] * np.arange(image.shape[1])


def estimate_background(image: Floats, free: Mask, noise: float) -> tuple[Floats, Floats]:
    """The smooth background from the `free` pixels, and the sensor's row and column stripes."""
    plane = dominant_plane(image, free)
    if not free.any():
        return plane, np.zeros_like(plane)
    rest = image - plane
    near = np.abs(rest) < 6 * max(noise, robust_sigma(rest[free]))
    # A wall need not be flat: what lies off the plane still counts where it is smooth.
    mild = free & (np.abs(rest) < MOST_RELIEF)
    if (mild & ~near).sum() > 0.01 * free.sum():
        near |= mild & (np.abs(rest - _local_mean(rest, mild)) < 6 * noise + 0.1 * np.abs(rest))
    free = free & near
    # A local mean alone flattens a camera's shading at the edges of the picture.
    bowl = _quadratic(rest, free)
    local = bowl + _local_mean(rest - bowl, free)
    rest = np.where(free, rest - local, 0)
    stripes = _stripes(rest, free, noise)[None, :] + _stripes(rest.T, free.T, noise)[:, None]
    return plane + local, stripes


def _quadratic(image: Floats, mask: Mask) -> Floats:
    """The surface of second degree nearest to the pixels in `mask`; flat where they do not decide."""
    rows, columns = (np.linspace(-1, 1, size) for size in image.shape)
    down, right = (index[:: 1 + len(index) // 5000] for index in np.nonzero(mask))
    design = np.column_stack([rows[down] ** i * columns[right] ** j for i, j in _POWERS])
    sizes = np.linalg.solve(design.T @ design + np.eye(len(_POWERS)), design.T @ image[down, right])
    terms = [np.outer(rows**i, columns**j) for i, j in _POWERS]
    return np.tensordot(sizes, terms, 1)


def _local_mean(image: Floats, mask: Mask) -> Floats:
    """Of the pixels in `mask`; it fades to zero far from them."""
    import cv2

    weight = cv2.GaussianBlur(mask.astype(np.float32), (0, 0), _SMOOTHING)
    total = cv2.GaussianBlur(np.where(mask, image, 0).astype(np.float32), (0, 0), _SMOOTHING)
    return total / (weight + 0.01)


def _stripes(rest: Floats, free: Mask, noise: float) -> Floats:
    """Each column's offset, by a Wiener filter. Stripes are white across the columns; a scene is not."""
    from scipy import fft, ndimage

    counts = free.sum(axis=0)
    known = counts >= _FEWEST_FOR_STRIPE
    if known.sum() < _FEWEST_FOR_STRIPE:
        return np.zeros(len(counts))
    means = np.where(known, rest.sum(axis=0) / np.maximum(counts, 1), 0.0)
    white = white_noise(means[known]) ** 2
    of_stripes = max(white - noise**2 / float(np.median(counts[known])), 0.0)
    spectrum = fft.dct(means, norm="ortho")
    power = np.maximum(ndimage.uniform_filter1d(spectrum**2, _SPECTRUM_BAND), white + LEAST_NOISE**4)
    return known * fft.idct(spectrum * of_stripes / power, norm="ortho")
