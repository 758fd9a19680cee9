"""An uneven background may be only the wall. The camera's shading, or layered air, reaches the wires too."""

from dataclasses import dataclass, replace

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.quantities import Quantity
from irwire.core.stats.budget import Uncertain
from irwire.thermography.fin.fit.joint import JointFit, compare_fits
from irwire.thermography.fin.fit.model_choice import hold_tips
from irwire.thermography.fin.fit.problem import Samples
from irwire.thermography.fin.fit.weights import weigh_samples

_LEAST_DELTA_CHI_SQUARED = 30.0
"""It is high because the correction costs precision, and most gradients are the wall's."""
_LEAST_RELIEF = 0.05
"""K. A good camera's fixed pattern is this large, and moves k by a few tenths of a per cent at most."""


@dataclass(frozen=True)
class Shading:
    levels: list[Floats]
    """Those of each wire, without the shading."""
    size: float
    """In K, from its lowest to its highest."""
    factors: list[Uncertain]
    """On each m, for what is unsure of it."""

    def taken_off(self, samples: tuple[Samples, ...]) -> tuple[Samples, ...]:
        return tuple(replace(wire, level=level) for wire, level in zip(samples, self.levels, strict=True))


def find_shading(samples: tuple[Samples, ...], ambient: Quantity) -> Shading | None:
    """None unless the samples prove that the background's pattern lies on the wires."""
    backdrops = [w.sign * w.profile.backdrop for w in samples if w.dense and w.profile.backdrop is not None]
    if len(backdrops) < len(samples) or _relief(backdrops) < _LEAST_RELIEF:
        return None
    free = weigh_samples(_with_patterns(samples, backdrops), ambient, robust=True)
    # A stated length may be wrong, and must not be excused by shading.
    flexible, _ = hold_tips(free, [wire.tip if wire.profile.tip else None for wire in samples])
    # Uneven air can mimic shading, so it is left free only where the shading does not explain the profiles.
    even = flexible.refit(terms=replace(flexible.terms, uneven_air=False))
    shaded = flexible if compare_fits(even, flexible).significant else even
    levels = [shaded.equations.unshaded(i, shaded.values) for i in range(len(samples))]
    size = _relief([wire.level - level for wire, level in zip(samples, levels, strict=True)])
    if size < _LEAST_RELIEF:
        return None
    unshaded = shaded.refit([replace(wire, patterns=()) for wire in shaded.samples])
    if compare_fits(unshaded, shaded).delta_chi_squared < _LEAST_DELTA_CHI_SQUARED:
        return None
    if shaded is even and unshaded.refit(terms=flexible.terms).aic < even.aic:
        return None
    return Shading(levels, size, _factors(shaded))


def _relief(parts: list[Floats]) -> float:
    return float(np.ptp(np.concatenate(parts)))


def _with_patterns(samples: tuple[Samples, ...], backdrops: list[Floats]) -> tuple[Samples, ...]:
    """A slope along the wires and one across them, as large as the background's; and the rest of it.

    Each has a share of its own, since a camera's shading is often a bowl in front of a wall's slope.
    """
    counts, backdrop = [len(part) for part in backdrops], np.concatenate(backdrops)
    position = np.concatenate([wire.position for wire in samples])
    along = (position - position.mean()) / np.ptp(position)
    across = np.repeat(np.linspace(-0.5, 0.5, len(samples)), counts)
    plane = np.column_stack([along, across, np.ones(len(along))])
    rest = backdrop - plane @ np.linalg.lstsq(plane, backdrop)[0]
    patterns = list(plane.T[:2] * np.ptp(backdrop) / 2)
    # The sensor's faint blotches always lie on the wires, and must not vouch for the slopes.
    if np.ptp(rest) >= _LEAST_RELIEF:
        patterns.append(rest)
    each = np.split(np.array(patterns), np.cumsum(counts)[:-1], axis=1)
    return tuple(replace(wire, patterns=tuple(own)) for wire, own in zip(samples, each, strict=True))


def _factors(shaded: JointFit) -> list[Uncertain]:
    """How each m moves with the fitted shares: its regression on them."""
    values, names = shaded.uncertain("shading of the image"), list(shaded.fit.values)
    shares = [names.index(name) for name in shaded.equations.shares]
    errors = np.array([values[names[index]] - values[names[index]].nominal_value for index in shares])
    covariance = shaded.fit.covariance
    slopes = np.linalg.solve(covariance[np.ix_(shares, shares)], covariance[shares])
    return [1 + errors @ slopes[:, names.index(f"m{i}")] / shaded.m(i) for i in range(len(shaded.samples))]
