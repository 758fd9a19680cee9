"""A wire's contrast with the background, free of its neighbours and of the pixel grid."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from irwire.core.arrays import Floats
from irwire.thermography.imaging.background import estimate_background
from irwire.thermography.imaging.detection.centreline import (
    ACROSS_STEP,
    INTERPOLATION_VARIANCE,
    Centreline,
    blurred_bar,
)

_BINS_PER_PIXEL = 8
_FLAT_CORE = 0.75
"""The least half-width, in pixels, of a core that the blurred edges do not reach."""


@dataclass(frozen=True)
class Scene:
    background: Floats
    alone: tuple[Floats, ...]
    """For each wire, the image less the background, the stripes and the other wires."""


def is_thin(line: Centreline) -> bool:
    return _core(line) < _FLAT_CORE


def sampled_half_width(line: Centreline) -> float:
    """How far from the axis `contrast_along` looks."""
    return line.reach if is_thin(line) else _core(line)


def _core(line: Centreline) -> float:
    # A cylinder also darkens toward its edges.
    return min(line.width / 2 - 2.5 * line.blur, 0.35 * line.width)


def contrast_along(image: Floats, line: Centreline) -> Floats:
    """The wire's level in `image` at each point, as if the camera were sharp; NaN at the image's edge.

    A wide wire gives the mean of its core. The peak of a thin one beats against the pixel grid, but the
    sum across it does not.
    """
    across, strip = line.strip(image, sampled_half_width(line))
    return strip.sum(axis=1) / blurred_bar(across, line.width, line.blur).sum()


def contrast_noise(line: Centreline, pixel_noise: float) -> float:
    """The noise of one value of `contrast_along`, from independent pixels."""
    pixels = 2 * sampled_half_width(line) + ACROSS_STEP
    return pixel_noise * pixels**0.5 / min(pixels, line.width)


def smoothest_contrast(image: Floats, line: Centreline, pixel_noise: float) -> tuple[Floats, float]:
    """`contrast_along` and its noise, unless a thin wire's apparent width changes along it.

    The sum across a wire ignores focus but follows width, as with drops of paint or gaps between detector
    cells. Fitting the width at every point does the reverse. The one with fewer jumps is right.
    """
    summed, noise = contrast_along(image, line), contrast_noise(line, pixel_noise)
    if not is_thin(line):
        return summed, noise
    fitted, gain = _contrast_at_free_width(image, line)
    fitted_noise = pixel_noise * gain
    first = int(3 * line.blur) + 2
    jumps = [_jumps(levels[first:], max(noise, fitted_noise)) for levels in (summed, fitted)]
    return (fitted, fitted_noise) if jumps[1] < jumps[0] - 1 else (summed, noise)


def _contrast_at_free_width(image: Floats, line: Centreline) -> tuple[Floats, float]:
    """The height of a bar whose width and place are fitted at each point, and its noise over a pixel's."""
    across = line.coordinates(image.shape)[1]
    bar, wider, narrower, left, right = (
        blurred_bar(across + shift, line.width + change, _pixel_blur(line))
        for shift, change in ((0, 0), (0, 0.1), (0, -0.1), (0.1, 0), (-0.1, 0))
    )
    # The shapes are drawn on the pixel grid and sampled as the image is, so that they beat as it does.
    shapes = np.stack(
        [line.strip(shape, line.reach)[1] for shape in (bar, wider - narrower, left - right)], axis=2
    )
    weights = np.linalg.pinv(np.nan_to_num(shapes))[:, 0]
    gain = float(np.median(np.linalg.norm(weights, axis=1))) / ACROSS_STEP**0.5
    return np.sum(weights * line.strip(image, line.reach)[1], axis=1), gain


def _pixel_blur(line: Centreline) -> float:
    return max(line.blur**2 - INTERPOLATION_VARIANCE, 0.05) ** 0.5


def _jumps(levels: Floats, noise: float) -> float:
    """How much of `levels` departs from a smooth decay. The loss is concave, so bare spots count little."""
    lag = 4
    before, middle, after = levels[: -2 * lag], levels[lag:-lag], levels[2 * lag :]
    departure = np.sqrt(np.abs(before * after)) - np.abs(middle)
    scores = departure / np.hypot(1.3 * noise, 0.002 * middle)
    return float(np.nansum(np.log(np.maximum((scores / 2.5) ** 2, 1))))


def separate_wires(image: Floats, lines: Sequence[Centreline], noise: float) -> Scene:
    """Split `image`, which must be linear in radiance, into the background and each wire."""
    coordinates = [line.coordinates(image.shape) for line in lines]
    clear = [
        np.abs(across) > line.reach + line.blur + 1
        for line, (_, across) in zip(lines, coordinates, strict=True)
    ]
    ahead = [arc > 4 * line.blur + 3 for line, (arc, _) in zip(lines, coordinates, strict=True)]
    background, stripes = estimate_background(image, np.all(clear, axis=0) & np.any(ahead, axis=0), noise)
    contrast = image - background - stripes
    layers = [np.zeros_like(contrast) for _ in lines]
    for _ in range(2):
        for index, (line, (arc, across)) in enumerate(zip(lines, coordinates, strict=True)):
            levels = np.nan_to_num(contrast_along(contrast - sum(layers) + layers[index], line))
            near = (np.abs(across) < line.reach + 2 * line.blur) & (arc > 0)
            along = np.interp(arc[near], np.arange(len(levels)), levels, right=0)
            layers[index][near] = along * blurred_bar(across[near], line.width, _pixel_blur(line))
    rest = contrast - sum(layers)
    return Scene(background, tuple(rest + layer for layer in layers))


def fit_cross_section(image: Floats, line: Centreline, levels: Floats) -> tuple[float, float]:
    """The width and blur of the mean cross-section, weighted by `levels` (zero leaves a point out)."""
    from scipy import optimize

    arc, across = line.coordinates(image.shape)
    near = np.abs(across) < line.reach + 2 + 0.1 * line.width
    weights = np.interp(arc[near], np.arange(len(levels)), levels, left=0, right=0)
    bins = np.round((across[near] - across[near].min()) * _BINS_PER_PIXEL).astype(int)
    terms = (weights, weights * across[near], image[near])
    total, place, height = (np.bincount(bins, weights * term).astype(float) for term in terms)
    seen = total > 0
    if seen.sum() < 6:
        return line.width, line.blur
    place, height, trust = (
        place[seen] / total[seen],
        height[seen] / total[seen],
        np.sqrt(total[seen] / total.max()),
    )
    found = optimize.least_squares(
        lambda p: trust * (p[0] * blurred_bar(place - p[3], p[1], p[2]) - height),
        [1.0, line.width, _pixel_blur(line), 0.0],
        bounds=([0, 0.5 * line.width, 0.2, -np.inf], [np.inf, 2 * line.width, 3 * line.blur, np.inf]),
        xtol=1e-4,
    )
    return float(found.x[1]), float(found.x[2] ** 2 + INTERPOLATION_VARIANCE) ** 0.5


def measure_centres(image: Floats, line: Centreline, levels: Floats, noise: float) -> tuple[Floats, Floats]:
    """How far the wire lies to the side of each point, and the uncertainty of that, from its two edges."""
    blur = max(line.blur, line.width / 12)
    across, strip = line.strip(image, line.width / 2 + 2.5 * blur)
    edges = -np.gradient(blurred_bar(across, line.width, blur), across)
    response = edges @ -np.gradient(blurred_bar(across, line.width, line.blur), across)
    with np.errstate(divide="ignore", invalid="ignore"):
        shifts = strip @ edges / (levels * response)
        u = noise * np.linalg.norm(edges) / ACROSS_STEP**0.5 / np.abs(levels * response)
    known = np.isfinite(shifts) & (u < 2 * blur)
    return np.where(known, np.clip(shifts, -3 * blur, 3 * blur), 0), np.where(known, np.hypot(u, 0.15), 1e3)
