"""What the profiles say about the tips, and about h varying with temperature."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from irwire.core.arrays import Mask
from irwire.core.quantities import Quantity
from irwire.thermography.fin.fit.joint import JointFit, fit_jointly
from irwire.thermography.fin.fit.weights import Weighing

HIGHEST_RISE = 20.0
"""K. Above it, h and the conductivity vary too much along the wire (Salvi and Jain)."""
_PROOF = 12.0
"""The fall in χ² that earns a model its extra parameters."""
TIP_CONFLICT = 4 * _PROOF
_LONG = 6.0
"""m L from which a wire has room for a semilog window clear of its tip."""
_TIP_REACH = 3.2
"""In 1/m. Farther from the tip than this, it adds under 0.2 % to the rise."""
_FAINTEST = 12.0  # in noise
_MOST_DECAY = 100.0
_MOST_BEND = 0.15
_LEAST_SPAN = 1.0
"""Of ln θ in a window."""


@dataclass(frozen=True)
class Evidence:
    flexible: JointFit
    """With everything free that is not known."""
    supported: JointFit
    """With only what the data calls for."""
    variable_h: bool
    free_ends: bool
    tip_conflict: float
    """How far χ² falls if the tips that were seen or stated are left free."""

    @property
    def short(self) -> bool:
        fit = self.supported
        return any(
            fit.m(i) * (fit.tip_position(i) - s.position[0]) < _LONG for i, s in enumerate(fit.samples)
        )


def gain(simpler: JointFit, richer: JointFit) -> float:
    """The fall in χ², less what the richer model's own misfit makes of it."""
    points = sum(wire.used.sum() / wire.correlation for wire in richer.samples)
    return (simpler.misfit - richer.misfit) / max(
        richer.misfit / max(points - 3 * len(richer.samples), 1), 1.0
    )


def hold_tips(free: JointFit, tips: Sequence[Quantity | None], ambient: Quantity) -> tuple[JointFit, float]:
    """`free` with `tips` held, unless the data contradicts them; and how far χ² falls without them."""
    if not any(tips):
        return free, 0.0
    tipped = tuple(replace(wire, tip=tip) for wire, tip in zip(free.samples, tips, strict=True))
    held = fit_jointly(tipped, ambient, variable_h=True, free_ends=True, start=free)
    conflict = gain(held, free)
    return free if conflict > TIP_CONFLICT else held, conflict


def weigh_evidence(flexible: JointFit, tips: Sequence[Quantity | None], ambient: Quantity) -> Evidence:
    """Simplify `flexible`, which knows no tips, as far as the data allows."""
    flexible, conflict = hold_tips(flexible, tips, ambient)
    samples, supported = flexible.samples, flexible
    free_ends = any(wire.tip is None for wire in samples)
    if free_ends:
        endless = fit_jointly(samples, ambient, variable_h=True, free_ends=False, start=flexible)
        free_ends = gain(endless, flexible) > _PROOF
        supported = flexible if free_ends else endless
    uniform = fit_jointly(samples, ambient, variable_h=False, free_ends=free_ends, start=supported)
    variable_h = gain(uniform, supported) > _PROOF
    return Evidence(flexible, supported if variable_h else uniform, variable_h, free_ends, conflict)


def below_highest_rise(fit: JointFit) -> list[Mask]:
    """The samples up to the paper's limit on the rise; all of them, if too little would be left."""
    masks = [rise <= HIGHEST_RISE for rise in fit.rises]
    enough = all(mask.mean() > 0.6 and mask.sum() >= 20 for mask in masks)
    return masks if enough else [np.ones_like(mask) for mask in masks]


def linear_windows(fit: JointFit, weighing: Weighing, *, same_rise: bool) -> tuple[list[Mask], bool]:
    """For each wire, where its semilog plot is straight and clear of the noise; and whether that is enough.

    With `same_rise` all windows span one range of rise, so that whatever bends one plot bends the others
    alike and drops out of the ratio.
    """
    ranges = []
    for i, (wire, rise, allowed) in enumerate(
        zip(fit.samples, fit.rises, below_highest_rise(fit), strict=True)
    ):
        high = float(rise[allowed & wire.used].max(initial=rise[-1]))
        slopes = np.sqrt(fit.shape.endless(rise) / fit.shape.endless(high))
        straight = (np.abs(slopes - 1) <= _MOST_BEND) | (rise >= high / np.exp(2 * _LEAST_SPAN))
        clear = wire.position <= fit.tip_position(i) - _TIP_REACH / fit.m(i)
        clear |= wire.position <= np.quantile(wire.position, 0.3)
        low = float(rise[straight & clear].min(initial=high))
        ranges.append((max(low, _FAINTEST * weighing.floors[i], high / _MOST_DECAY), high))
    if same_rise:
        ranges = [(max(low for low, _ in ranges), min(high for _, high in ranges))] * len(ranges)
    masks = [(rise >= low) & (rise <= high) for rise, (low, high) in zip(fit.rises, ranges, strict=True)]
    wide = all(high >= low * np.exp(_LEAST_SPAN) for low, high in ranges)
    return masks, wide and all(
        np.sum(mask & wire.used) >= 4 for mask, wire in zip(masks, fit.samples, strict=True)
    )
