"""The cross-section of a traced wire: its temperature, width and focus, told apart from what lies beside it.

Each cut is a blurred bar between two backgrounds, with any neighbours. Linearised about a smooth outline,
that is a linear regression, so the wire's temperature is a fixed weighted sum of pixels. The weights gather
in the core of a wide wire, and spread over the whole of a thin one.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from irwire.core.arrays import Floats, Mask
from irwire.thermography.imaging.detection.centreline import blurred_edge
from irwire.thermography.imaging.profiles.cuts import Cuts

CONTRAST, BACKGROUND, STEP, CENTRE, WIDTH, BLUR = range(6)
"""The columns of the regression. STEP is half the difference between the backgrounds of the two sides."""
_FREE = 1e4
"""In noise. A prior this wide only keeps a column that the cut does not show from being singular."""
_FLANK_START = 2.0
"""In blurs beyond the edge, where 98 % of a pixel's signal is background."""
CLOSE = 4.0
"""Pixels beyond that. The background changes as much over this distance as it does under the edge."""
_NEIGHBOURS_EDGE = 100.0
"""In noise: an edge that is misplaced by a fifth of a pixel, on a neighbour that is 10 K warm."""


class Outline(NamedTuple):
    """For each cut, in pixels: the wire's offset from the centreline, its width, and the optics' blur."""

    centre: Floats
    width: Floats
    blur: Floats

    @property
    def peak_share(self) -> float:
        """The share of the signal on the axis that comes from the wire, where that is least."""
        return float(2 * blurred_edge(self.width / 2, self.blur)[0].min() - 1)


@dataclass(frozen=True)
class Sections:
    """One wire's cuts, with what the image shows in them."""

    cuts: Cuts
    values: Floats
    """Shape (cuts, points), linear in radiance."""
    readable: Mask
    """The points that lie in the image, and on no dead or saturated pixel."""
    arc: Floats
    """Of each of the cuts' pixels: how far along the wire it lies; `distance` is how far from its axis."""
    distance: Floats
    neighbours: Sequence[Floats]
    """For each other wire near by, its shape on those pixels and then that of its edges."""
    noise: float


@dataclass(frozen=True)
class Regression:
    weights: Floats
    """Shape (cuts, columns, points)."""
    coefficients: Floats
    """Shape (cuts, columns)."""
    covariance: Floats
    """Of each cut's coefficients, over the variance of a pixel."""
    residuals: Floats
    """Shape (cuts, points)."""


def draw(sections: Sections, outline: Outline) -> Floats:
    """The columns of the regression, with the shape (cuts, points, columns)."""
    cuts = np.arange(len(outline.width))
    centre, width, blur = (np.interp(sections.arc, cuts, v) for v in outline)
    left, by_left, left_by_blur = blurred_edge(centre - width / 2 - sections.distance, blur)
    right, by_right, right_by_blur = blurred_edge(sections.distance - centre - width / 2, blur)
    columns = [
        1 - left - right,
        np.ones_like(left),
        right - left,
        by_right - by_left,
        (by_left + by_right) / 2,
        -left_by_blur - right_by_blur,
        *(shape * (left + right) for shape in sections.neighbours),
    ]
    return sections.cuts.interpolate(np.column_stack(columns))


def regress(sections: Sections, design: Floats, trust: Floats, priors: dict[int, float]) -> Regression:
    """Ridge regression of every cut. `trust` weighs its points; `priors` are σ of columns, in pixel noise."""
    sigmas = np.array([priors.get(column, _FREE) for column in range(design.shape[2])])
    sigmas[BLUR + 2 :: 2] = _NEIGHBOURS_EDGE
    sigmas[BACKGROUND] = np.inf  # so that an offset of the whole frame passes through unchanged
    weighted = (design * (trust * sections.readable * sections.cuts.step)[..., None]).transpose(0, 2, 1)
    normal = weighted @ design + np.diag(sigmas**-2.0)
    normal[~sections.readable.any(axis=1), BACKGROUND, BACKGROUND] = 1.0
    covariance = np.linalg.inv(normal)
    weights = covariance @ weighted
    coefficients = weights @ sections.values[..., None]
    residuals = (sections.values - (design @ coefficients)[..., 0]) * sections.readable
    return Regression(weights, coefficients[..., 0], covariance, residuals)


def trust_near_wire(sections: Sections, outline: Outline) -> Floats:
    """Weights for a first regression, which believes only the background next to the wire."""
    return np.exp(-(np.maximum(beyond_edge(sections, outline) - 1, 0) ** 2))


def trust_in_flanks(sections: Sections, outline: Outline, residuals: Floats) -> tuple[Floats, float]:
    """Weights that fall outward as fast as the background departs from what lies next to the wire; and the
    variance of that clutter close by, over the noise's.

    They are the same for all cuts, since weights that changed along the wire would change its gain.
    """
    beyond = beyond_edge(sections, outline)
    variance = np.mean(residuals**2, axis=0) / sections.noise**2
    # Noise alone can leave up to twice a pixel's variance in a residual that is extrapolated.
    excess = np.where(beyond > 0, np.maximum(variance - 2, 0), 0)
    middle = len(beyond) // 2
    outward = np.r_[np.maximum.accumulate(excess[middle::-1])[:0:-1], np.maximum.accumulate(excess[middle:])]
    return np.where(beyond < 1, 1.0, 1 / (1 + outward) ** 2), float(outward[beyond < CLOSE].max(initial=0))


def beyond_edge(sections: Sections, outline: Outline) -> Floats:
    """How many pixels each point of a cut lies outside the wire's blurred edge."""
    edge = np.median(outline.width / 2 + _FLANK_START * outline.blur)
    return np.abs(sections.cuts.across - np.median(outline.centre)) - edge
