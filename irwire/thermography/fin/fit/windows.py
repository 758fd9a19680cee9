"""The part of each wire that the chosen model is fitted to."""

import numpy as np

from irwire.core.arrays import Mask
from irwire.core.errors import IrwireError
from irwire.core.stats.windows import Window, in_window
from irwire.thermography.fin.fit.cooling import loss_shape
from irwire.thermography.fin.fit.joint import JointFit

HIGHEST_RISE = 20.0
"""K. Above it, h and the conductivity vary too much along the wire (Salvi and Jain)."""
FEWEST_POINTS = 3
"""Two fix a line, and the third shows whether it is one."""
# In decay lengths 1/m. Farther from the end than this, the end adds under 0.2 % to the rise.
_END_REACH = 3.2
# In noise floors. The logarithm of a fainter sample is biased by over 0.3 %.
_FAINTEST = 12.0
# Below a hundredth of the highest rise, a sample tells more of the ambient than of m.
_MOST_DECAY = 100.0
# Of the slope. Still air bends a semilog plot by this much over a decay to a tenth.
_MOST_BEND = 0.15
# Of ln θ. Over less than one decay length, the whole profile fixes m better.
_LEAST_SPAN = 1.0
# Of the samples. A semilog window that is asked for on a short wire keeps this much, however near the end.
_ALWAYS_CLEAR = 0.3
# The share and the number of a wire's samples that must lie below the highest rise for a cut to pay.
_LEAST_SHARE_LEFT, _FEWEST_LEFT = 0.6, 20


def given_windows(fit: JointFit, window: Window) -> list[Mask]:
    if fit.samples[0].unit != "m":
        cause = "[stages.fit] window is a length, but the size of a pixel is not known."
        raise IrwireError("bad-settings", cause, "Give [camera] pixel_size.")
    try:
        return [in_window(wire.position, window) for wire in fit.samples]
    except IrwireError as empty:
        raise IrwireError("too-few-points", empty.cause, empty.remedy) from None


def below_highest_rise(fit: JointFit) -> list[Mask]:
    """The samples up to the paper's limit on the rise; all of them, if too little would be left."""
    masks = [rise <= HIGHEST_RISE for rise in fit.rises]
    enough = all(mask.mean() > _LEAST_SHARE_LEFT and mask.sum() >= _FEWEST_LEFT for mask in masks)
    return masks if enough else [np.ones_like(mask) for mask in masks]


def linear_windows(fit: JointFit, *, same_rise: bool) -> tuple[list[Mask], bool]:
    """For each wire, where its semilog plot is straight and clear of the noise; and whether that is enough.

    With `same_rise` all windows span one range of rise, so that whatever bends one plot bends the others
    alike and drops out of the ratio.
    """
    shape, allowed = loss_shape(fit.values, fit.equations.scales.rise), below_highest_rise(fit)
    ranges = []
    for i, (wire, rise) in enumerate(zip(fit.samples, fit.rises, strict=True)):
        high = float(rise[allowed[i] & wire.used].max(initial=rise[-1]))
        slopes = np.sqrt(shape.semi_infinite(rise) / shape.semi_infinite(high))
        straight = (np.abs(slopes - 1) <= _MOST_BEND) | (rise >= high / np.exp(2 * _LEAST_SPAN))
        clear = wire.position <= fit.end_position(i) - _END_REACH / fit.m(i)
        clear |= wire.position <= np.quantile(wire.position, _ALWAYS_CLEAR)
        low = float(rise[straight & clear].min(initial=high))
        ranges.append((max(low, _FAINTEST * wire.noise.floor, high / _MOST_DECAY), high))
    if same_rise:
        ranges = [(max(low for low, _ in ranges), min(high for _, high in ranges))] * len(ranges)
    masks = [(rise >= low) & (rise <= high) for rise, (low, high) in zip(fit.rises, ranges, strict=True)]
    wide = all(high >= low * np.exp(_LEAST_SPAN) for low, high in ranges)
    fewest = min(np.sum(mask & wire.used) for mask, wire in zip(masks, fit.samples, strict=True))
    return masks, bool(wide and fewest > FEWEST_POINTS)


def part_windows(used: list[Mask]) -> list[list[Mask]]:
    """The nearer and the farther two thirds of each window, if they hold enough points."""
    ranks = [(np.cumsum(use) - 0.5) / use.sum() for use in used]
    parts = [
        [use & (rank < 2 / 3) for use, rank in zip(used, ranks, strict=True)],
        [use & (rank > 1 / 3) for use, rank in zip(used, ranks, strict=True)],
    ]
    return [part for part in parts if min(window.sum() for window in part) >= FEWEST_POINTS]
