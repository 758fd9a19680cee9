"""How the picture changes from frame to frame, apart from the camera's own drift and faults."""

from dataclasses import dataclass

import numpy as np

from irwire.core.arrays import Floats, Integers, Mask
from irwire.core.errors import IrwireError
from irwire.core.progress import track
from irwire.core.signal.steady import FEWEST_SAMPLES, Steady, find_steady, linear_drift
from irwire.core.stats.noise import robust_sigma
from irwire.readers.frames import Frames
from irwire.thermography.imaging.background import dominant_plane
from irwire.thermography.imaging.frames.pixels import fill_gaps, pixel_noise

# Bands of contrast, as shares of the largest. The faint ones lie farthest out and settle last.
_BANDS = ((0.45, 0.9), (0.2, 0.45), (0.06, 0.2))
_PIXELS_PER_BAND = 4000
_WILD_WINDOW = 9
_NEGLIGIBLE_DRIFT = 3e-4


@dataclass(frozen=True)
class Settling:
    """The rise of parts of the wires in each sound frame, as a share of its last value."""

    frames: Integers
    times: Floats
    """In seconds, or in frames if `timed` is false."""
    timed: bool
    rises: Floats
    """Shape (bands, frames)."""
    bands: tuple[Steady, ...]
    wild: int
    frozen: int

    @property
    def start(self) -> int:
        return max((band.start for band in self.bands), default=0)

    @property
    def verifiable(self) -> bool:
        return bool(self.bands) and len(self.frames) >= FEWEST_SAMPLES

    @property
    def remaining(self) -> float:
        """The largest share by which a band has still to change, by its exponential approach."""
        return max((abs(band.approach.remaining) for band in self.bands if band.approach), default=0.0)

    def rate(self) -> tuple[float, float]:
        """The relative change per unit time within the averaged frames, and its uncertainty."""
        times, rises = self.times[self.start :], self.rises[:, self.start :]
        noise = float(np.linalg.norm([band.noise for band in self.bands])) / len(self.bands)
        drift, u = linear_drift(times, rises.mean(axis=0), noise)
        duration = float(np.ptp(times)) or 1.0
        return drift / duration, u / duration


def follow_frames(frames: Frames, chosen: Integers, reference: Floats) -> Settling:
    """Compare the `chosen` frames with `reference`, a picture of the last of them."""
    background, bands, contrasts = _pixel_sets(reference)
    pixels = np.concatenate([background, *bands])
    edges = np.cumsum([len(background), *map(len, bands)])[:-1]
    expected, previous = reference.ravel()[pixels], None
    rows, frozen = [], np.zeros(len(chosen), dtype=bool)
    for position, index in enumerate(track(chosen, "Finding the steady state")):
        sample = frames[int(index)].ravel()[pixels]
        frozen[position] = previous is not None and np.array_equal(sample, previous, equal_nan=True)
        previous = sample
        rows.append(_summarise(np.split(sample - expected, edges)))
    table = np.array(rows).T
    scatter, rises = table[0], 1 + table[1:] / contrasts[:, None]
    sound = ~frozen & np.isfinite(table).all(axis=0)
    if not sound.any():
        cause = "Every frame lacks readings over much of the picture."
        raise IrwireError("bad-frames", cause, "Check the export and the camera's range.", frames.source)
    shares = np.sqrt([1 / len(band) + 1 / len(background) for band in bands])
    floors = np.median(scatter[sound]) * shares / np.abs(contrasts)
    sound[sound] = ~_find_wild(scatter[sound], rises[:, sound], floors)
    kept, rises = chosen[sound], rises[:, sound]
    times = np.zeros(len(kept)) if frames.times is None else frames.times[kept]
    timed = bool(np.ptp(times) > 0 and np.all(np.diff(times) >= 0))
    times = times if timed else kept.astype(float)
    steadies = tuple(
        find_steady(times, rise, _NEGLIGIBLE_DRIFT, _noise(rise, floor))
        for rise, floor in zip(rises, floors, strict=True)
    )
    return Settling(kept, times, timed, rises, steadies, int(np.sum(~sound & ~frozen)), int(frozen.sum()))


def _pixel_sets(reference: Floats) -> tuple[Integers, list[Integers], Floats]:
    """Flat indices of pixels of the background and of each band, and the bands' contrasts."""
    import cv2

    smooth = cv2.medianBlur(fill_gaps(reference).astype(np.float32), 3).astype(float)
    contrast = (smooth - dominant_plane(smooth)).ravel()
    low, high = np.quantile(contrast, [0.002, 0.998])
    peak = float(high if high > -low else low) or 1.0
    noise, known = pixel_noise(reference), np.isfinite(reference).ravel()

    def thinned(mask: Mask) -> Integers:
        indices = np.flatnonzero(mask & known)
        return indices[:: 1 + len(indices) // _PIXELS_PER_BAND]

    background = thinned(np.abs(contrast) <= max(2 * noise, np.quantile(np.abs(contrast[known]), 0.1)))
    bands = [
        thinned((contrast / peak > lower) & (contrast / peak <= upper))
        for lower, upper in _BANDS
        if abs(peak) * lower > noise
    ]
    bands = [band for band in bands if len(band) >= 5]
    return background, bands, np.array([contrast[band].mean() for band in bands])


def _summarise(changes: list[Floats]) -> list[float]:
    """The scatter of the background, and each band's change net of the background's."""
    finite = [change[np.isfinite(change)] for change in changes]
    if any(2 * len(kept) < len(change) for kept, change in zip(finite, changes, strict=True)):
        return [np.nan] * len(changes)
    offset, *bands = (_trimmed_mean(values) for values in finite)
    scatter = float(np.quantile(np.abs(finite[0] - offset), 0.955)) / 2
    return [scatter, *(band - offset for band in bands)]


def _trimmed_mean(values: Floats) -> float:
    cut = len(values) // 50
    return float(np.sort(values)[cut : len(values) - cut].mean(dtype=float))


def _noise(rise: Floats, floor: float) -> float:
    """Third differences feel draughts and flicker, but hardly a smooth approach."""
    later = rise[len(rise) // 2 :]
    return max(floor, robust_sigma(np.diff(later, 3)) / 20**0.5) if len(later) >= 8 else floor


def _find_wild(scatter: Floats, rises: Floats, floors: Floats) -> Mask:
    from scipy import ndimage

    count = len(scatter)
    if count < 5:
        return scatter > 3 * np.median(scatter) + 0.01
    window = min(_WILD_WINDOW, count - 1 + count % 2)
    usual = np.maximum(ndimage.median_filter(scatter, window, mode="mirror"), np.median(scatter))
    wild = scatter > 3 * usual + 0.01
    for rise, floor in zip(rises, floors, strict=True):
        # A running median leaves a monotonic approach as it is, except at the ends.
        departure = np.abs(rise - ndimage.median_filter(rise, window, mode="mirror"))
        # Mirrored, the jumps of wild frames near an end would pass for the usual step.
        calm = ndimage.median_filter(rise, 5, mode="nearest")
        step = ndimage.median_filter(np.abs(np.diff(calm, append=calm[-2])), window, mode="mirror")
        departure[0] *= not (np.all(np.diff(rise[:3]) > 0) or np.all(np.diff(rise[:3]) < 0))
        wild |= departure > 6 * (floor + step) + 2e-3
    return wild & (wild.sum() < count / 2)
