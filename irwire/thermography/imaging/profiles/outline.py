"""How a wire's width and focus change along it."""

from dataclasses import dataclass

import numpy as np

from irwire.core.arrays import Floats, Mask
from irwire.core.stats.comparison import compare_chi_squared
from irwire.thermography.imaging.detection.centreline import (
    PIXEL_VARIANCE,
    SHARPEST,
    Centreline,
    optical_blur,
)
from irwire.thermography.imaging.profiles.section import (
    Outline,
    Sections,
    draw,
    regress,
    trust_in_flanks,
    trust_near_wire,
)
from irwire.thermography.imaging.profiles.widths import STRETCH, Readings, Widths, read_stretches

_MOST_ROUNDS = 6
"""Gauss–Newton steps. Two are enough from the tracer's outline, and six from one that is wrong by half."""
_SETTLED = 0.05
"""In blurs. The linearised model follows a step this small to a thousandth of a pixel."""
_NARROWEST = 1.7
"""In blurs: such a wire gives 60 % of the signal on its axis. A narrower and hotter one looks the same."""
_DISTINCT = 3.0
"""In blurs. The fit starts no narrower, for below this a wider bar and a softer one look nearly alike."""
_U_TRACED = 0.1
"""As a share. The tracer knows the width this well, so vaguer readings leave it alone."""
_FIRM = 10.0
"""Times the least uncertainty. A reading that is less sure has a hundredth of the weight."""


@dataclass(frozen=True)
class Measured:
    outline: Outline
    design: Floats
    """What `draw` gives for it."""
    trust: Floats
    """The weight of each point of a cut."""
    clutter: float
    """The variance of the background close to the wire, over that of the noise."""
    widths: Widths
    softening: float
    """As in `Readings`."""


def measure_outline(sections: Sections, line: Centreline, usable: Mask) -> Measured:
    """Fit the wire's centre, width and blur, each constant unless the `usable` cuts show a trend."""
    ones = np.ones(len(usable))
    outline = _resolvable(0 * ones, line.width * ones, optical_blur(line) ** 2 * ones, _DISTINCT)
    design, trust = draw(sections, outline), trust_near_wire(sections, outline)
    near = regress(sections, design, trust, {})
    for _ in range(_MOST_ROUNDS):
        trust, clutter = trust_in_flanks(sections, outline, near.residuals[usable])
        readings = read_stretches(sections, regress(sections, design, trust, {}), outline, usable, clutter)
        following = _follow(readings, outline, line.reach)
        step = max(np.abs(new - old).max() for new, old in zip(following, outline, strict=True))
        outline, design = following, draw(sections, following)
        if step < _SETTLED * np.median(outline.blur):
            break
        near = regress(sections, design, trust_near_wire(sections, outline), {})
    return Measured(outline, design, trust, clutter, readings.widths, readings.softening)


def _follow(readings: Readings, outline: Outline, reach: float) -> Outline:
    """The smooth outline through the readings, as far toward it as the linearised model can be trusted."""
    if np.sum(readings.widths.u**-2) < (_U_TRACED * np.median(outline.width)) ** -2:
        return outline
    arc, count = readings.widths.arc, len(outline.width)
    centre, width = (_trend(arc, readings.values[:, i], readings.u[:, i], count) for i in (0, 1))
    edge = outline.blur + 0.5
    width = np.clip(width, outline.width - edge, np.minimum(outline.width + edge, 2 * reach))
    given_width = readings.values[:, 2] + readings.softening * np.interp(arc, np.arange(count), width)
    variance = _trend(arc, given_width, readings.u[:, 2], count)
    return _resolvable(
        np.clip(centre, -reach / 2, reach / 2),
        width,
        np.clip(variance, outline.blur**2 / 3, np.minimum(3 * edge**2, reach**2 / 4)),
        _NARROWEST,
    )


def _resolvable(centre: Floats, width: Floats, variance: Floats, narrowest: float) -> Outline:
    """The outline of the same second moment that is at least `narrowest` blurs wide."""
    spread = width**2 / 12 + variance + PIXEL_VARIANCE
    width = np.maximum(width, np.sqrt(spread / (1 / 12 + narrowest**-2)))
    return Outline(centre, width, np.sqrt(np.maximum(spread - width**2 / 12 - PIXEL_VARIANCE, SHARPEST**2)))


def _trend(arc: Floats, values: Floats, u: Floats, count: int) -> Floats:
    """At each of `count` cuts, the polynomial of the lowest degree, up to 2, that the readings call for."""
    firm = arc[u < _FIRM * u.min()]
    # Far beyond the readings that carry weight a curve would run wild, so it is held level there.
    beyond = STRETCH + np.ptp(firm) / 2
    everywhere = np.clip(np.arange(count), firm.min() - beyond, firm.max() + beyond)
    powers = np.vander((arc - firm.mean()) / count, 3, increasing=True) / u[:, None]
    best, chi_squared = np.empty(0), np.inf
    for terms in range(1, min(3, max(len(firm) - 2, 1)) + 1):
        curve = np.linalg.lstsq(powers[:, :terms], values / u)[0]
        left = float(np.sum((values / u - powers[:, :terms] @ curve) ** 2))
        test = {"added": terms - len(best), "degrees_of_freedom": len(arc) - terms}
        if terms == 1 or compare_chi_squared(chi_squared, left, **test, noise_known=True).significant:
            best, chi_squared = curve, left
    return np.polyval(best[::-1], (everywhere - firm.mean()) / count)
