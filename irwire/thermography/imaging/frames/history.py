"""How the picture changes from frame to frame, apart from the camera's own drift and faults."""

from dataclasses import dataclass

import numpy as np

from irwire.core.arrays import Floats, Integers, Mask
from irwire.core.errors import IrwireError
from irwire.core.progress import track
from irwire.core.signal.spikes import find_spikes
from irwire.readers.frames import Frames
from irwire.thermography.imaging.background import dominant_plane
from irwire.thermography.imaging.frames.pixels import fill_gaps, pixel_noise
from irwire.thermography.imaging.frames.probes import choose_probes, clear_probes

# Bands of contrast, as shares of the largest. The faint ones lie farthest out and settle last.
_BANDS = ((0.45, 0.9), (0.2, 0.45), (0.06, 0.2))
# The mean of this many has a noise of under 1 mK.
_PIXELS_PER_BAND = 4000
# The median of this many frames is clean though a hand is in three of them.
_REFERENCE_FRAMES = 7
# The running median ignores four bad frames in a row, as from the shutter.
_OUTLIER_WINDOW = 9
# In standard deviations, which normal noise never reaches. Under 0.2 % of the rise, a spike does no harm.
_SPIKE = 6.0
_LEAST_SPIKE_NOISE = 2e-3 / _SPIKE
# The background's scatter differs by a few percent between sound frames. Three times as much is a fault.
_MOST_SCATTER = 3.0
# Skin is 10 K above the room and a sleeve 3 K, beside a rise of 20 K.
_INTRUDER_CONTRAST = 0.15
# The share of the empty part of the picture that a fingertip covers.
_INTRUDER_AREA = 0.005


@dataclass(frozen=True)
class FrameHistory:
    """The sound frames of a whole view, whether steady or not."""

    frames: Integers
    offsets: Floats
    """The camera's drift in each, in kelvin: less this, a frame has the background of the steady image."""
    times: Floats
    """In seconds, or in frames if `timed` is false."""
    timed: bool
    rises: Floats
    """Of parts of the wires, as shares of those in a clear frame. Shape (bands, frames)."""
    floors: Floats
    """The least noise of each band."""
    outliers: int
    repeated: int


def follow_frames(frames: Frames, chosen: Integers, noise: float = 0.0) -> FrameHistory:
    """Compare the `chosen` frames with a clear picture. `noise` is what movement adds to the rises."""
    reference = _clear_picture(frames, chosen)
    sets, contrasts, peak = _pixel_sets(reference)
    table, repeated = _compare(frames, chosen, reference, sets, _INTRUDER_CONTRAST * abs(peak))
    (offsets, scatter, covered), rises = table[:3], 1 + table[3:] / contrasts[:, None]
    sound = ~repeated & np.isfinite(table).all(axis=0)
    if not sound.any():
        cause = "Every frame lacks readings over much of the picture."
        raise IrwireError("bad-frames", cause, "Check the export and the camera's range.", frames.source)
    shares = np.sqrt([1 / len(band) + 1 / len(sets[1]) for band in sets[2:]])
    floors = np.hypot(np.median(scatter[sound]) * shares / np.abs(contrasts), noise)
    sound &= covered <= np.quantile(covered[sound], 0.25) + _INTRUDER_AREA
    sound[sound] = ~_find_outliers(scatter[sound], rises[:, sound], floors)
    kept = chosen[sound]
    times = np.zeros(len(kept)) if frames.times is None else frames.times[kept]
    timed = bool(np.ptp(times) > 0 and np.all(np.diff(times) >= 0))
    if not timed:
        times = kept.astype(float)
    outliers, repeats = int(np.sum(~sound & ~repeated)), int(repeated.sum())
    return FrameHistory(kept, offsets[sound], times, timed, rises[:, sound], floors, outliers, repeats)


def _compare(
    frames: Frames, chosen: Integers, reference: Floats, sets: list[Integers], intruding: float
) -> tuple[Floats, Mask]:
    """A column of `_summarise` for each frame, and which frames repeat the one before."""
    pixels, edges = np.concatenate(sets), np.cumsum(list(map(len, sets)))[:-1]
    expected, previous = reference.ravel()[pixels], np.empty(0)
    columns, repeated = [], []
    for index in track(chosen, "Finding the steady state"):
        sample = frames[int(index)].ravel()[pixels]
        repeated.append(np.isfinite(sample).any() and np.array_equal(sample, previous, equal_nan=True))
        columns.append(_summarise(np.split(sample - expected, edges), intruding))
        previous = sample
    return np.column_stack(columns), np.array(repeated)


def _clear_picture(frames: Frames, chosen: Integers) -> Floats:
    """The median of the last few probes that show the scene well."""
    probes = choose_probes(chosen)
    clear = list(clear_probes(frames, probes)) or probes.tolist()
    stack = np.array([frames[index] for index in clear[-_REFERENCE_FRAMES:]], dtype=np.float32)
    stack[~np.isfinite(stack)] = np.nan
    # Without its own level, a frame's offset cannot choose which frame the median takes.
    usable = [frame - np.nanmedian(frame[::3, ::3]) for frame in stack if np.isfinite(frame[::3, ::3]).any()]
    if not usable:
        cause = "The frames hold no readings."
        raise IrwireError("bad-frames", cause, "Check the export and [camera].", frames.source)
    # Where the heating swings about the room, warm and cold frames would cancel. The commoner kind is kept.
    samples = np.nan_to_num([frame[::3, ::3].ravel() for frame in usable])
    alike = samples @ samples.T >= 0
    usable = [usable[index] for index in np.flatnonzero(alike[alike.sum(axis=1).argmax()])]
    counts = np.isfinite(usable).sum(axis=0)
    median = np.take_along_axis(np.sort(usable, axis=0), (counts[None] - 1) // 2, axis=0)[0]
    return np.where(2 * counts > len(usable), median, np.nan)


def _pixel_sets(reference: Floats) -> tuple[list[Integers], Floats, float]:
    """Flat indices of the empty part, the background and each band; the bands' contrasts; and the largest."""
    import cv2

    smooth = cv2.medianBlur(fill_gaps(reference).astype(np.float32), 3).astype(float)
    contrast = smooth - dominant_plane(smooth)
    low, high = np.quantile(contrast, [0.002, 0.998])
    peak = float(high if high > -low else low) or 1.0
    share, noise, known = (contrast / peak).astype(np.float32), pixel_noise(reference), np.isfinite(reference)

    def thinned(mask: Mask) -> Integers:
        indices = np.flatnonzero(mask & known)
        return indices[:: 1 + len(indices) // _PIXELS_PER_BAND]

    def square(part: int) -> np.ndarray:
        return np.ones((min(reference.shape) // part | 1,) * 2, np.uint8)

    empty = thinned(cv2.dilate(np.abs(share), square(16)) < _BANDS[-1][0])
    background = thinned(np.abs(contrast) <= max(2 * noise, np.quantile(np.abs(contrast[known]), 0.1)))
    # A warm wall or motor would dilute the wires' change. A top-hat filter leaves out what is that broad.
    narrow = cv2.morphologyEx(share, cv2.MORPH_TOPHAT, square(4)) > share / 2
    bands = []
    for lower, upper in _BANDS:
        band = (share > lower) & (share <= upper)
        slender = thinned(band & narrow)
        pixels = slender if len(slender) >= _PIXELS_PER_BAND / 40 else thinned(band)
        if abs(peak) * lower > noise and len(pixels) >= 5:
            bands.append(pixels)
    return [empty, background, *bands], np.array([contrast.ravel()[band].mean() for band in bands]), peak


def _summarise(changes: list[Floats], intruding: float) -> list[float]:
    """The background's offset and scatter, the covered share of the empty part, and each band's change."""
    empty, *finite = (change[np.isfinite(change)] for change in changes)
    if any(2 * len(kept) < len(change) for kept, change in zip(finite, changes[1:], strict=True)):
        return [np.nan] * (len(changes) + 1)
    offset, *bands = (_trimmed_mean(values) for values in finite)
    scatter = float(np.quantile(np.abs(finite[0] - offset), 0.955)) / 2
    covered = np.sum(np.abs(empty - np.median(finite[0])) > intruding) / max(len(empty), _PIXELS_PER_BAND / 4)
    return [offset, scatter, float(covered), *(band - offset for band in bands)]


def _trimmed_mean(values: Floats) -> float:
    cut = len(values) // 50
    return float(np.sort(values)[cut : len(values) - cut].mean(dtype=float))


def _find_outliers(scatter: Floats, rises: Floats, floors: Floats) -> Mask:
    from scipy import ndimage

    usual = np.maximum(ndimage.median_filter(scatter, _OUTLIER_WINDOW, mode="mirror"), np.median(scatter))
    outliers = scatter > _MOST_SCATTER * usual + 0.01
    for rise, floor in zip(rises, floors, strict=True) if len(scatter) >= 5 else ():
        # The usual step is about the noise; and on a short cycle, the median cuts a few steps off the crests.
        noise = max(floor, _LEAST_SPIKE_NOISE, float(np.median(np.abs(np.diff(rise)))))
        # A steep warm-up is no spike, so its first value is held. The end is mirrored, or bad frames there
        # would pass for a step.
        first, second = np.diff(rise[:3])
        held = _OUTLIER_WINDOW if first * second > 0 and abs(second) > _SPIKE * noise else 0
        padded = np.concatenate([np.full(held, rise[0]), rise, rise[-2::-1]])
        outliers |= find_spikes(padded, _SPIKE, noise=noise, window=_OUTLIER_WINDOW)[held : held + len(rise)]
    return outliers if outliers.mean() < 0.5 else np.zeros_like(outliers)
