"""The mean of the steady frames."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from pydantic import Field

from irwire.core.arrays import Floats, Integers, Mask
from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.progress import track
from irwire.core.stage import Stage
from irwire.readers.frames import Frames
from irwire.thermography.imaging.frames.pixels import (
    fill_gaps,
    find_clipped_pixels,
    find_dead_pixels,
    pixel_noise,
)
from irwire.thermography.imaging.frames.settling import Settling, follow_frames

MOST_REMAINING = 3e-3
"""The share of the rise that may still be to come in a recording that counts as steady."""
_SMALLEST_SIDE = 12
_PROBES = 12


@dataclass(frozen=True)
class SteadyImage:
    kelvin: Floats
    """Dead pixels are filled in from their neighbours."""
    missing: Mask
    saturated: Mask
    noise: float
    settling: Settling
    source: Path | None


@dataclass(frozen=True)
class SteadyImages:
    """One image for each position of a sliding table; usually just one."""

    views: tuple[SteadyImage, ...]


class AverageSteadyFrames(Stage):
    """Finds the steady frames from drift against noise, averages them, and masks dead pixels."""

    frames: tuple[int, int] | None = None
    """The first and last frame to consider, counted from 1."""
    max_frames: int = Field(400, ge=3)
    """A longer recording is sampled evenly, for more frames would not lower the uncertainty."""

    def __call__(self, frames: Frames, notes: Notes) -> SteadyImages:
        views = tuple(self._average(view, notes) for view in frames.views())
        for view in views:
            _report(view, notes, f"{view.source.name}: " if len(views) > 1 and view.source else "")
        return SteadyImages(views)

    def _average(self, frames: Frames, notes: Notes) -> SteadyImage:
        first, last = self.frames or (1, len(frames))
        if not 1 <= first <= last <= len(frames):
            cause = f"[stages.steady] frames asks for {first} to {last}, of {len(frames)} frames."
            raise IrwireError("bad-settings", cause, "Count frames from 1.", frames.source)
        if min(frames.shape) < _SMALLEST_SIDE:
            raise IrwireError(
                "frame-size",
                f"A frame of {frames.shape[1]}x{frames.shape[0]} pixels is too small to show wires.",
                "Export whole frames. For a table of position and temperature, name the columns in "
                "[[wires]].",
                frames.source,
            )
        chosen = np.unique(np.linspace(first - 1, last - 1, self.max_frames).round().astype(int))
        settling = _follow(frames, chosen)
        heated, faded = _while_heated(frames, chosen)
        if (faded or settling.remaining > MOST_REMAINING) and len(heated) < len(chosen):
            earlier = _follow(frames, heated)
            if earlier.verifiable and (faded or earlier.remaining <= MOST_REMAINING):
                settling = earlier
                notes.remark(
                    "heater-off",
                    f"The wires cool after frame {earlier.frames[-1] + 1}; later frames are left out.",
                )
        mean, over_range = _mean_frame(frames, settling.frames[settling.start :])
        filled = fill_gaps(mean)
        dead = find_dead_pixels(filled, pixel_noise(filled))
        kelvin = fill_gaps(np.where(dead, np.nan, mean))
        saturated = (over_range | find_clipped_pixels(kelvin)) & ~dead
        missing = dead | (np.isnan(mean) & ~over_range)
        return SteadyImage(kelvin, missing, saturated, pixel_noise(kelvin), settling, frames.source)


def _follow(frames: Frames, chosen: Integers) -> Settling:
    last = chosen[-min(9, max(len(chosen) // 4, min(len(chosen), 3))) :]
    # Without its own level, a frame's offset cannot choose which frame the median takes.
    recent = np.array([frames[int(index)] for index in last], dtype=np.float32)
    recent[~np.isfinite(recent)] = np.nan
    usable = [frame - np.nanmedian(frame[::3, ::3]) for frame in recent if np.isfinite(frame[::3, ::3]).any()]
    if not usable:
        raise IrwireError(
            "bad-frames", "The last frames hold no readings.", "Check the export and [camera].", frames.source
        )
    ordered = np.sort(usable, axis=0)
    return follow_frames(frames, chosen, ordered[(len(usable) - 1) // 2])


def _while_heated(frames: Frames, chosen: Integers) -> tuple[Integers, bool]:
    """The frames up to the last probe of nearly full contrast; and whether it has faded by the end."""
    probes = np.unique(np.linspace(0, len(chosen) - 1, _PROBES).astype(int))
    samples = [frames[int(index)][::2, ::2] for index in chosen[probes]]
    contrasts = np.array(
        [np.ptp(np.quantile(s[np.isfinite(s)], [0.01, 0.99])) if np.isfinite(s).any() else 0 for s in samples]
    )
    greatest = np.sort(contrasts)[-2:][0]  # the very greatest may be a wild frame
    return chosen[: probes[contrasts >= 0.99 * greatest][-1] + 1], bool(contrasts[-2:].max() < 0.1 * greatest)


def _mean_frame(frames: Frames, indices: Integers) -> tuple[Floats, Mask]:
    """The mean, NaN where most frames have no reading; and where any frame was over range."""
    total, absent = np.zeros(frames.shape), np.zeros(frames.shape)
    over_range = np.zeros(frames.shape, dtype=bool)
    for index in track(indices, "Averaging"):
        frame = frames[int(index)]
        unread = ~np.isfinite(frame)
        if unread.any():
            over_range |= frame == np.inf
            absent += unread
            frame = np.where(unread, 0, frame)
        total += frame
    mean = np.where(2 * absent < len(indices), total / np.maximum(len(indices) - absent, 1), np.nan)
    if np.isfinite(mean).mean() < 0.1:
        raise IrwireError(
            "bad-frames",
            "Nine pixels in ten have no reading within the camera's range.",
            "Check the camera's range, and the settings under [camera].",
            frames.source,
        )
    return mean, over_range


def _report(image: SteadyImage, notes: Notes, prefix: str) -> None:
    settling = image.settling
    used = settling.frames[settling.start :] + 1
    notes.remark(
        "frames-averaged", f"{prefix}{len(used)} frame(s) from {used[0]} to {used[-1]} were averaged."
    )
    if settling.wild or settling.frozen:
        message = f"{prefix}{settling.wild} wild and {settling.frozen} repeated frame(s) were left out."
        notes.remark("frames-rejected", message)
    if image.missing.any():
        notes.remark("dead-pixels", f"{prefix}{image.missing.sum()} dead pixel(s) were masked.")
    if not settling.verifiable:
        notes.warn(
            "steady-unverified",
            f"{prefix}{len(settling.frames)} distinct frame(s) cannot show that the wires had stopped "
            "warming; if they had not, the result is wrong. Record a sequence over a minute or more.",
        )
        return
    notes.check(
        "not-steady",
        f"{prefix}share of the rise still to come",
        settling.remaining,
        at_most=MOST_REMAINING,
        warning=f"{prefix}The wires were still changing when the recording ended, with about "
        f"{settling.remaining:.1%} of the rise to come, so m is biased. {_waiting_advice(settling)}",
    )


def _waiting_advice(settling: Settling) -> str:
    approaches = [band.approach for band in settling.bands if band.approach]
    if not approaches:
        return ""
    slowest = max(approaches, key=lambda approach: approach.wait(MOST_REMAINING / 10))
    unit = "s" if settling.timed else "frames"
    # The tail of the transient is slower than the part that was seen.
    wait = 1.5 * slowest.wait(MOST_REMAINING / 10)
    amount = "about" if slowest.resolved else "at least"
    constant = f"{amount} {slowest.time_constant:.0f} {unit}"
    return f"The time constant is {constant}: wait {amount} {wait:.0f} {unit} longer."
