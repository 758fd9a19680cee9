"""Finding the calibrated surface: the pixels that follow the known temperature, and do so alike."""

import numpy as np

from irwire.core.arrays import Floats, Mask
from irwire.core.errors import IrwireError
from irwire.core.stats.noise import robust_sigma

Region = tuple[int, int, int, int]
"""Left, top, right and bottom, in pixels from 0; the right and bottom ones are not included."""

FEWEST_PIXELS = 9  # 3 × 3, the smallest spot that makers of cameras vouch for
_ALIKE = 0.04  # of the response: one coating varies by less, and a bare plate differs by more
_EDGE_PIXELS = 3.0  # blur mixes an edge with what lies beside it
_CLEAR_RESPONSE = 6.0  # times its noise, which no pixel of a large frame reaches by chance
_OUTLIER = 4.0  # robust σ; a stuck pixel lies much farther out


def response(images: Floats, signals: Floats) -> Floats:
    """Each pixel's slope against the known `signals`, for `images` of shape (points, rows, columns)."""
    centred = signals - signals.mean()
    return np.tensordot(centred / (centred @ centred), images, 1)


def find_surface(slopes: Floats) -> Mask:
    """The inside of the largest patch that responds strongly and evenly."""
    from scipy import ndimage

    noise = robust_sigma(np.diff(slopes)) / 2**0.5
    smooth = ndimage.median_filter(np.nan_to_num(slopes), 3)
    top = ndimage.minimum_filter(smooth, 3).max()
    if not top > _CLEAR_RESPONSE * noise / 3:
        raise IrwireError(
            "bad-calibration",
            "No part of the frames warms with the known temperatures.",
            "Check that each temperature belongs to its recording, and that they differ by 20 K or more.",
        )
    warm = _largest(smooth > top / 2)
    level = np.percentile(smooth[warm], 50, method="higher")
    alike = _largest(warm & (np.abs(smooth - level) <= max(_ALIKE * level, 3 * noise)))
    depth = ndimage.distance_transform_edt(np.pad(alike, 1))[1:-1, 1:-1]
    return (depth > min(_EDGE_PIXELS, depth.max() / 2)) & np.isfinite(slopes)


def rival_share(slopes: Floats, surface: Mask) -> float:
    """The area of other flat patches that respond strongly, such as a second coating, over the surface's."""
    from scipy import ndimage

    smooth = ndimage.median_filter(np.nan_to_num(slopes), 5)
    level = np.median(slopes[surface])
    flat = ndimage.morphological_gradient(smooth, 5) < 2 * _ALIKE * level
    rival = flat & (smooth > level / 2) & (np.abs(smooth - level) > 2 * _ALIKE * level)
    return float(rival.sum() / surface.sum())


def rectangle(region: Region, slopes: Floats) -> Mask:
    left, top, right, bottom = region
    height, width = slopes.shape
    if not (0 <= left < right <= width and 0 <= top < bottom <= height):
        cause = f"The region {region} does not lie within frames of {width} × {height} pixels."
        raise IrwireError("bad-calibration", cause, "Give its left, top, right and bottom, in pixels from 0.")
    mask = np.zeros(slopes.shape, bool)
    mask[top:bottom, left:right] = True
    return mask & np.isfinite(slopes)


def level_in(image: Floats, surface: Mask) -> tuple[float, float]:
    """The mean without stuck pixels, and its standard uncertainty from noise."""
    values = image[surface]
    spread = robust_sigma(values)
    kept = values[np.abs(values - np.median(values)) <= _OUTLIER * spread]
    return float(kept.mean()), spread / len(kept) ** 0.5


def unevenness(slopes: Floats, surface: Mask) -> float:
    """The relative scatter of the response among strips of the surface, across and down."""
    strips = [part for values in (slopes[surface], slopes.T[surface.T]) for part in np.array_split(values, 4)]
    levels = [np.median(strip) for strip in strips]
    return float(np.std(levels) / abs(np.mean(levels))) if np.mean(levels) else np.inf


def _largest(mask: Mask) -> Mask:
    from scipy import ndimage

    labels, _ = ndimage.label(mask)
    return labels == np.bincount(labels[mask]).argmax()
