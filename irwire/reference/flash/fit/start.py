"""Where the rise lies in a record, by a matched filter: a grid of model curves is tried against it."""

from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np

from irwire.core.arrays import Floats, Mask
from irwire.core.signal.binning import block_means
from irwire.core.stats.noise import correlation_length, robust_sigma
from irwire.reference.flash.model import Disc, half_rise, pulse_response

# In half times. By then the cooling has shown the loss, and a longer record mostly adds the furnace's wander.
BEFORE, AFTER = 10.0, 20.0
# Averaging over such a block moves the diffusivity by about 0.01 %.
BLOCKS_PER_HALF_TIME = 25

_BIOTS = (0.0, 0.15, 0.5, 1.5, 4.0)  # the fit converges from the nearest of these
_SCAN_BLOCKS = 200  # about seven to a half time, once the scan has closed in
_GLARE_BLOCKS = 11  # a running median this long ignores glare of up to a third of a half time
_ZOOMS = 5  # each can shorten the half time threefold, which reaches a 10,000th of the record
# The scan discounts a straight line by this share. In full, a line and a wrong curve could mimic a shot.
_DRIFT_DISCOUNT = 0.8
# Noise alone reaches about half of this, with the best of the scan's few thousand curves.
_LEAST_DELTA_CHI_SQUARED = 30.0
_PAST_PEAK = 4.0  # in half times; from here on the curve is one exponential, to within 1 % of the rise
_CLEARLY_WORSE = 2.0  # a ratio of variances; chance gives about 1.05, and a wandering furnace somewhat more
# Of the rise. The smooth curve bends by under a quarter of this from block to block.
_ABRUPT = 0.03
_ABRUPT_SIGMAS = 6.0  # noise never reaches this in the few dozen blocks that are searched


@dataclass(frozen=True)
class Guess:
    """The best curve of the grid. Times are in s, and `height` is its peak, with the signal's sign."""

    start: float
    half_time: float
    biot: float
    height: float
    delta_chi_squared: float
    """Against a straight line."""

    @property
    def is_significant(self) -> bool:
        return self.delta_chi_squared > _LEAST_DELTA_CHI_SQUARED

    def elapsed(self, time: Floats) -> Floats:
        """In half times from the start."""
        return (time - self.start) / self.half_time

    def around(self, time: Floats) -> Mask:
        return (self.elapsed(time) >= -BEFORE) & (self.elapsed(time) <= AFTER)


def find_rise(time: Floats, signal: Floats, expected: float) -> Guess:
    """Anywhere in the record, and of either sign. `expected` is one more start to try."""
    span = float(np.ptp(time))
    starts = np.append(time[0] + span * np.linspace(0, 0.95, 39), expected)
    guess = _scan(time, signal, starts, span * np.geomspace(1 / 60, 2, 14))
    for _ in range(_ZOOMS):
        last = guess
        guess = refine(time, signal, last, last.start + last.half_time * np.linspace(-1, 1, 17))
        if abs(np.log(guess.half_time / last.half_time)) < 0.5:
            break
    return guess


def see_past_glare(time: Floats, signal: Floats, guess: Guess) -> tuple[Mask, Guess]:
    """Strong glare looks like a quick shot, with a slow one from the same instant in place of its cooling.

    This gives the readings of such glare, if there is any, and the guess that is left.
    """
    quick = guess
    for _ in range(2):  # the onset of glare and its fading can each pass for a shot
        after = quick.elapsed(time) > _PAST_PEAK
        if len(np.unique(time[after])) < _SCAN_BLOCKS / 2:
            break
        slow = find_rise(time[after], signal[after], guess.start)
        first, last = slow.elapsed(time[after])[[0, -1]]
        if abs(slow.start - guess.start) > slow.half_time or slow.half_time < 2 * quick.half_time:
            break
        near = after & slow.around(time)
        is_whole = slow.is_significant and first < 1 and last > _PAST_PEAK
        if is_whole and not _is_cooling(time[near], signal[near], slow):
            return ~after & (guess.elapsed(time) > -_PAST_PEAK), slow
        quick = slow
    return np.zeros(len(time), dtype=bool), guess


def _is_cooling(time: Floats, signal: Floats, guess: Guess) -> bool:
    """Whether an exponential does about as well as the guess, each with a straight line."""
    _, elapsed, signal = _in_blocks(guess.elapsed(time), signal)

    def variance(curve: Floats) -> float:
        design = np.column_stack([np.ones_like(curve), elapsed, curve])
        return float(np.var(signal - design @ np.linalg.lstsq(design, signal)[0]))

    cooling = min(variance(np.exp((elapsed[0] - elapsed) / scale)) for scale in np.geomspace(0.2, 20, 40))
    rise = variance(np.interp(elapsed, *template(guess.biot)[:2]))
    return cooling < _CLEARLY_WORSE * rise


def refine(time: Floats, signal: Floats, guess: Guess, starts: Floats) -> Guess:
    """The best curve with one of `starts`, in the stretch around an earlier guess."""
    near = guess.around(time)
    if len(np.unique(time[near])) < _GLARE_BLOCKS:
        return guess
    return _scan(time[near], signal[near], starts, guess.half_time * np.geomspace(1 / 3, 3, 17))


def find_mark(time: Floats, signal: Floats, guess: Guess) -> float | None:
    """The first abrupt change before the rise: glare, or the jump of a translucent sample, marks the shot."""
    near = guess.around(time)
    scaled = guess.elapsed(time[near])
    _, centres, means = block_means(scaled * BLOCKS_PER_HALF_TIME, scaled, signal[near])
    bends = np.diff(means, 2)
    coarseness = np.maximum(np.diff(centres)[1:] * BLOCKS_PER_HALF_TIME, 1.0) ** 2
    limit = _ABRUPT_SIGMAS * robust_sigma(bends) + _ABRUPT * abs(guess.height) * coarseness
    abrupt = np.flatnonzero((np.abs(bends) > limit) & (centres[2:] > -1) & (centres[2:] < 1))
    if not abrupt.size or abrupt[0] == 0:
        return None
    return guess.start + guess.half_time * float(centres[abrupt[0] + 1 : abrupt[0] + 3].mean())


@cache
def template(biot: float) -> tuple[Floats, Floats, float]:
    """Times in half times, the rise over its peak, and the Fourier number of the half time."""
    fourier = np.append(0.0, np.geomspace(0.01, 100, 300))
    rise = pulse_response(fourier, Disc(biot))
    half = half_rise(fourier, rise)
    return fourier / half, rise / rise.max(), half


def _in_blocks(time: Floats, signal: Floats) -> tuple[Floats, ...]:
    return block_means(np.arange(len(time)) * min(_SCAN_BLOCKS / len(time), 1.0), time, signal)


def _scan(time: Floats, signal: Floats, starts: Floats, half_times: Floats) -> Guess:
    from scipy import ndimage

    _, time, signal = _in_blocks(time, signal)
    if len(time) >= _SCAN_BLOCKS / 2:
        smooth = ndimage.median_filter(signal, _GLARE_BLOCKS, mode="mirror")
        signal = np.clip(signal, smooth.min(), smooth.max())
    line = (time - time.mean()) / np.linalg.norm(time - time.mean())

    def levelled(values: Floats, discount: float) -> Floats:
        return values - values.mean(axis=-1, keepdims=True) - discount * (values @ line)[..., None] * line

    elapsed = ((time - starts[:, None, None]) / half_times[:, None]).reshape(-1, len(time))
    curves = np.concatenate([np.interp(elapsed, *template(biot)[:2]) for biot in _BIOTS])
    shapes = levelled(curves, _DRIFT_DISCOUNT)
    overlap, norms = shapes @ levelled(signal, _DRIFT_DISCOUNT), np.sum(shapes**2, axis=1) + 1e-12
    best = int(np.argmax(overlap**2 / norms))
    biot, start, half_time = list(product(_BIOTS, starts.tolist(), half_times.tolist()))[best]
    shape, rest = levelled(curves[best], 1.0), levelled(signal, 1.0)
    explained = shape * (shape @ rest) / (shape @ shape + 1e-12)
    variance = float(np.var(rest - explained)) * correlation_length(rest - explained)
    rounding = (1e-9 * np.ptp(signal)) ** 2 + 1e-300
    evidence = float(explained @ explained / (variance + rounding))
    return Guess(start, half_time, biot, float(overlap[best] / norms[best]), evidence)
