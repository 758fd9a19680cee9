"""A history averaged into few enough blocks to fit. Equal blocks obey the same equation as the readings."""

from dataclasses import dataclass

import numpy as np

from irwire.core.arrays import Floats, Integers, Mask
from irwire.core.signal.binning import block_means
from irwire.thermography.fin.transient.read.history import (
    FEWEST_TIMES,
    History,
    change_of,
    in_columns,
    reading_noise,
)

# Four to a decay length, over the six decay lengths in which a wire shows a change.
_COLUMNS = 24
# The change has died out where it is this share of the largest; half as far again shows the ambient.
_DIED_OUT, _REACH = 0.015, 1.5
# Blocks while the heated end crosses its range at its fastest. A sine then gets 31 to a period.
_BLOCKS_PER_SWING = 10
# Blocks in time, times the positions: enough to judge the residuals by, and few enough for a quick fit.
_FEWEST_POINTS, _MOST_POINTS = 1200, 12_000
# The speed of the change is judged on so many means, which is enough for a hundred periods.
_PROBES = 2000
# In usual steps. A pause longer than this is a gap, and is not bridged.
_GAP = 4.0
# An end with more gaps than this share gives way to its neighbour.
_MOST_MISSING = 0.2
# Of the change. A spline that may be off by more would bias the diffusivity by over 0.5 %.
_ROUGH = 0.004
# In noise. Noise alone gives a roughness of up to 2.
_ROUGH_NOISE = 3.0
# Each fresh start adds terms to the fit. Past these, the roughness goes into the uncertainty.
_MOST_STARTS = 12


@dataclass(frozen=True)
class Blocks:
    position: Floats
    times: Floats
    kelvin: Floats
    """Shape (positions, times). The first and last position have no gaps."""
    noise: Floats
    """Of each value of `kelvin`, as far as it is white."""
    far: Floats
    """The readings at the far end of the whole wire, which show what drifts or flickers everywhere."""
    filmed: bool
    starts: Integers
    """The times at which the model starts afresh from the readings: the first, and after jumps and gaps."""
    roughness: Floats
    """For each interval, how far the spline through the heated end may be off, in K."""

    @property
    def change(self) -> float:
        return float(change_of(self.kelvin).max())

    def part(self, positions: slice = slice(None), times: slice = slice(None)) -> "Blocks | None":
        """Some of the blocks; None if they are too few."""
        return _complete(
            self.position[positions],
            self.times[times],
            self.kelvin[positions, times],
            self.noise[positions, times],
            self.far[times],
            self.filmed,
        )


def in_blocks(history: History, positions: Mask | None, times: Mask) -> Blocks | None:
    """The readings at these positions and times; without `positions`, as far as the change reaches."""
    kelvin = history.kelvin[:, times]
    if positions is None:
        positions = _reached(history.position, kelvin) if history.filmed else np.ones(len(kelvin), dtype=bool)
    position, kelvin = history.position[positions], kelvin[positions].astype(float)
    if history.filmed:
        position, kelvin = (in_columns(values, _COLUMNS) for values in (position, kelvin))
    read = np.isfinite(kelvin).any(axis=0)
    time, kelvin = history.times[times][read], kelvin[:, read]
    if len(time) < FEWEST_TIMES or len(position) < 2:
        return None
    noise = np.array([reading_noise(series) for series in kelvin])
    if history.filmed:
        noise[:] = np.quantile(noise, 0.25)  # near the base, a fast change passes for noise
    kelvin = np.array([_bridged(time, series) for series in kelvin])
    far = next(
        series
        for series in (*in_columns(history.kelvin, _COLUMNS)[::-1, times][:, read], 0 * time)
        if np.isfinite(series).all()
    )
    counts, time, far, *means = block_means(_clock(time, kelvin, noise[0]), time, far.astype(float), *kelvin)
    return _complete(position, time, np.array(means), np.outer(noise, counts**-0.5), far, history.filmed)


def _reached(position: Floats, kelvin: Floats) -> Mask:
    """The positions up to well past the last whose change stands out from that of the far end.

    Under periodic heating the mean rise reaches farther, and shows m, so up to twice as far is taken for it.
    """
    places, coarse = in_columns(position, 2 * _COLUMNS) - position[0], in_columns(kelvin, 2 * _COLUMNS)
    change, peak = change_of(coarse), np.fmax.reduce(coarse, axis=1)
    rise = np.nan_to_num(np.abs(peak - peak[np.isfinite(peak)][-1:].sum()))
    moving, warm = (
        places[np.flatnonzero(v >= _DIED_OUT * v.max())[-1]] for v in (change - change.min(), rise)
    )
    reach = _REACH * np.clip(warm, moving, 2 * moving)
    return (position - position[0] <= reach) | (np.arange(len(position)) < _COLUMNS)


def _bridged(times: Floats, series: Floats) -> Floats:
    """`series` with its short gaps interpolated, as those of a scanning logger or of a removed glitch."""
    known = np.isfinite(series)
    if known.all() or known.sum() < FEWEST_TIMES:
        return series
    from scipy.interpolate import PchipInterpolator

    pauses = np.diff(times[known])
    short = np.r_[False, pauses <= _GAP * np.median(pauses), False][np.cumsum(known)]
    return np.where(known | ~short, series, PchipInterpolator(times[known], series[known])(times))


def _clock(times: Floats, kelvin: Floats, noise: float) -> Floats:
    """Rises by one over each block. Blocks are short while the heated end moves fast, and span no gap."""
    from scipy import ndimage

    count, stride = len(times), -(-len(times) // _PROBES)
    heated = in_columns(kelvin[np.argmax(change_of(kelvin))], _PROBES)
    moves = np.nan_to_num(np.abs(np.diff(heated, append=heated[-1]))) - 4 * noise / stride**0.5
    fastest = ndimage.maximum_filter1d(moves, len(moves) // 10 + 1) / (stride * change_of(heated) or 1.0)
    density = np.clip(_BLOCKS_PER_SWING * fastest, _FEWEST_POINTS / max(len(kelvin), 6) / count, 1.0)
    density = np.interp(np.arange(count), stride * np.arange(len(density)), density)
    density /= max(density.sum() * max(len(kelvin), 6) / _MOST_POINTS, 1.0)
    steps = np.diff(times, prepend=times[0])
    shares = 1 / np.maximum(np.round(1 / density), 1)
    return np.cumsum(shares + (steps > _GAP * np.median(steps[1:]))) - shares / 2


def _complete(
    position: Floats, times: Floats, kelvin: Floats, noise: Floats, far: Floats, filmed: bool
) -> Blocks | None:
    """Without the ends that have many gaps, and the times at which an end has one."""
    sound = np.flatnonzero(np.isnan(kelvin).mean(axis=1) <= _MOST_MISSING)
    inner = slice(sound[0], sound[-1] + 1) if len(sound) > 1 else slice(None)
    position, kelvin, noise = position[inner], kelvin[inner], noise[inner]
    read = np.isfinite(kelvin[[0, -1]]).all(axis=0)
    if read.sum() < FEWEST_TIMES or len(position) < (4 if filmed else 2):
        return None
    times, kelvin, noise = times[read], kelvin[:, read], noise[:, read]
    roughness = _roughness(times, kelvin[0])
    worst = np.argsort(roughness)[::-1][: min(_MOST_STARTS, len(times) // 4)]
    worst = worst[roughness[worst] > max(_ROUGH * np.ptp(kelvin[0]), _ROUGH_NOISE * noise[0].max())]
    roughness[worst] = 0
    return Blocks(position, times, kelvin, noise, far[read], filmed, np.r_[0, np.sort(worst) + 1], roughness)


def _roughness(times: Floats, series: Floats) -> Floats:
    """From the fourth divided differences that end and begin with each interval.

    The smaller counts, so that a jump marks its own interval and not its neighbours.
    """
    differences = series
    for order in range(1, 5):
        differences = np.diff(differences) / (times[order:] - times[:-order])
    unknown = np.full(3, np.inf)
    fourth = 24 * np.minimum(np.r_[unknown, np.abs(differences)], np.r_[np.abs(differences), unknown])
    # The error of a cubic between its points is Δ⁴/43 of the fourth derivative, and more at a kink.
    return fourth * np.diff(times) ** 4 / 16
