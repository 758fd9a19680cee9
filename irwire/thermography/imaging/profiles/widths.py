"""Readings of a wire's width in the image, each with its own uncertainty."""

from dataclasses import dataclass

import numpy as np

from irwire.core.arrays import Floats, Mask
from irwire.thermography.imaging.profiles.section import (
    BACKGROUND,
    BLUR,
    CENTRE,
    CLOSE,
    CONTRAST,
    STEP,
    Outline,
    Regression,
    Sections,
    beyond_edge,
)

_SHAPE = slice(CENTRE, BLUR + 1)
STRETCH = 10.0
"""Pixels of wire that make one reading: several times the reach of the blur."""
U_EDGES = 0.01
"""Pixels. Pixel gains that differ by a few tenths of a per cent leave no edge better known."""
_U_DRAWN = 1e-3
"""As a share. The diameter of a drawn and painted wire is no more even than this."""
_MOST_U = 0.2
"""As a share of the width. A reading that is less sure is past the reach of the linearised model."""
_LEAST_MARGIN = 2.5
"""Pixels between a wire and the edge of the picture. With less, its own edge cannot be placed."""
_UNSHARED = 0.1
"""Wires of one kind depart alike from a blurred bar. This share of its effect is taken to differ."""
WALL_FROM_AIR = 2.0
"""K. A wall is rarely farther from the air; a wire whose far end differs more from it is still warm."""


@dataclass(frozen=True)
class Widths:
    """The width in pixels, read from short stretches of a wire at the arc lengths `arc`."""

    arc: Floats
    width: Floats
    u: Floats
    centre: Floats
    """How far the wire lies to the side of its centreline."""
    u_centre: Floats
    u_shared: float
    """Of all the widths together, from a cross-section that is not quite a blurred bar."""
    roughness: float
    """How far the width comes and goes beyond noise, as it does under drops of paint."""
    contrast: Floats
    """Of the wire with its background, in kelvin."""
    backlight: Floats
    """The background's excess over the air, as a share of the contrast."""
    steepness: Floats
    """The change of the wire's temperature over one pixel, as a share of the contrast."""

    @property
    def middle(self) -> float:
        """The mean of the readings' arc lengths, by their weights."""
        return float(np.average(self.arc, weights=self.u**-2))

    @property
    def spread(self) -> float:
        """Their standard deviation, with that of a stretch's own length."""
        return float(np.average((self.arc - self.middle) ** 2 + STRETCH**2 / 12, weights=self.u**-2) ** 0.5)


@dataclass(frozen=True)
class Readings:
    values: Floats
    """Shape (stretches, 3): the centre, the width, and the squared blur less `softening` × the width."""
    u: Floats
    softening: float
    """A thin wire looks much the same one pixel wider, if its squared blur changes by this."""
    widths: Widths


def read_stretches(
    sections: Sections, fit: Regression, outline: Outline, usable: Mask, clutter: float
) -> Readings:
    """Combine the regressions of the `usable` cuts, stretch by stretch, each by its weight."""
    width, covariance = float(np.median(outline.width)), fit.covariance[:, _SHAPE, _SHAPE]
    softening = float(np.median((covariance[:, 1, 2] / covariance[:, 1, 1])[usable]))
    independent = np.array([[1, 0, 0], [0, 1, 0], [0, -softening, 1]])
    beyond, across = beyond_edge(sections, outline), sections.cuts.across
    edge = width / 2 + max(_LEAST_MARGIN, float(np.median(outline.blur)))
    flanks = [sections.readable[:, side * across > edge].any(axis=1) for side in (-1, 1)]
    contrast, departures = fit.coefficients[:, CONTRAST], fit.coefficients[:, _SHAPE] @ independent.T
    variances = sections.noise**2 * np.sum(independent @ covariance * independent, axis=2)
    # The regression gives each departure times the contrast; `mean` divides that out.
    stretches = _stretches(usable, max(STRETCH, width / 2)) * np.all(flanks, axis=0)
    mean = stretches * contrast / variances[:, 1]
    mean = mean[mean @ contrast > (_MOST_U * width) ** -2]
    mean /= (mean @ contrast)[:, None]
    mean = mean[np.abs(mean @ departures[:, 1]) < width / 2]
    present = np.column_stack([outline.centre, outline.width, outline.blur**2]) @ independent.T
    values = mean @ (departures + contrast[:, None] * present)
    own, shared = _misshape(mean @ fit.residuals[:, beyond < CLOSE], sections.noise**2 * np.sum(mean**2, 1))
    # What the model could not follow shows how much it may have followed by mistake, at worst.
    leverage = np.median(np.abs(independent @ fit.weights[usable, _SHAPE]).sum(axis=2), axis=0)
    roughness = _roughness(contrast[usable], departures[usable, 1], variances[usable, 1] * (1 + clutter))
    floor = U_EDGES**2 + (_U_DRAWN * width) ** 2 + roughness**2 / 2
    u = np.sqrt(mean**2 @ variances + np.outer(own, leverage) ** 2 + floor)
    behind, far = fit.coefficients[:, BACKGROUND], np.flatnonzero(usable)[-int(STRETCH) :]
    air = np.median(behind[far]) + np.clip(np.median(contrast[far]), -WALL_FROM_AIR, WALL_FROM_AIR)
    widths = Widths(
        arc=mean @ (contrast * np.arange(len(contrast))),
        width=values[:, 1],
        u=u[:, 1],
        centre=values[:, 0],
        # A background that slopes across the wire draws its centre aside.
        u_centre=np.hypot(u[:, 0], mean @ fit.coefficients[:, STEP] * width / 2),
        u_shared=_UNSHARED * shared * leverage[1],
        roughness=roughness,
        contrast=mean @ contrast**2,
        backlight=mean @ (behind - air),
        steepness=mean @ np.gradient(contrast + behind),
    )
    return Readings(values, u, softening, widths)


def _stretches(usable: Mask, length: float) -> Floats:
    """Shape (stretches, cuts): 1 where a cut belongs to a stretch."""
    cuts = np.flatnonzero(usable)
    members = np.zeros((max(int(len(cuts) / length), 1), len(usable)))
    members[np.arange(len(cuts)) * len(members) // len(cuts), cuts] = 1
    return members


def _misshape(residuals: Floats, variances: Floats) -> tuple[Floats, float]:
    """The rms residual beyond noise: what each stretch has of its own, and what all of them share."""
    if not len(variances):
        return variances, 0.0
    common = np.average(residuals, axis=0, weights=1 / variances)
    own = np.maximum(np.mean((residuals - common) ** 2, axis=1) - variances, 0)
    return np.sqrt(own), float(np.sqrt(np.mean(common**2)))


def _roughness(contrast: Floats, departures: Floats, variances: Floats) -> float:
    """The rms departure of the width from its trend, beyond noise, where the wire stands out most."""
    weights = contrast**2 / variances
    clear = np.flatnonzero(weights > np.quantile(weights, 0.95) / 10)
    if len(clear) < STRETCH:
        return 0.0
    changes = departures[clear] / contrast[clear]
    left = changes - np.polynomial.Polynomial.fit(clear, changes, 1)(clear)
    return float(np.sqrt(max(np.average(left**2 - 1 / weights[clear], weights=weights[clear]), 0.0)))
