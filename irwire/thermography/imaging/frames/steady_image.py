"""The mean of the steady frames."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from pydantic import Field

from irwire.core.arrays import Floats, Integers, Mask
from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.progress import track
from irwire.core.stage import Stage
from irwire.readers.frames import Frames
from irwire.thermography.imaging.frames.history import FrameHistory, follow_frames
from irwire.thermography.imaging.frames.pixels import (
    fill_gaps,
    find_clipped_pixels,
    find_dead_pixels,
    pixel_noise,
)
from irwire.thermography.imaging.frames.probes import MOST_FRAMES, spread
from irwire.thermography.imaging.frames.register import Movement, ViewMovement
from irwire.thermography.imaging.frames.settling import MOST_REMAINING, Settling, find_settling

__all__ = ["MOST_REMAINING", "AverageSteadyFrames", "SteadyImage", "SteadyImages"]

# Room for a wire of three pixels, its blur, and some wall on either side.
_SMALLEST_SIDE = 12


@dataclass(frozen=True)
class SteadyImage:
    kelvin: Floats
    """Dead pixels are filled in from their neighbours."""
    missing: Mask
    saturated: Mask
    noise: float
    settling: Settling
    source: Path | None
    history: FrameHistory | None = None
    """The sound frames of the whole recording, and the camera's drift in each."""


@dataclass(frozen=True)
class SteadyImages:
    """One image for each position of a sliding table; usually just one."""

    views: tuple[SteadyImage, ...]


class AverageSteadyFrames(Stage):
    """Finds the steady frames from drift against noise, averages them, and masks dead pixels."""

    frames: tuple[int, int] | None = None
    """The first and last frame to consider, counted from 1."""
    max_frames: int = Field(MOST_FRAMES, ge=3)
    """A longer recording is sampled evenly, for more frames would not lower the uncertainty."""

    def __call__(self, frames: Frames, notes: Notes, movement: Movement | None = None) -> SteadyImages:
        views, images = frames.views(), []
        for number, view in enumerate(views):
            moved = movement.views[number] if movement and len(movement.views) == len(views) else None
            history = follow_frames(view, self._chosen(view), moved.noise if moved else 0.0)
            images.append(_average(view, history, moved))
            prefix = f"View {number + 1}: " if len(views) > 1 else ""
            _report_frames(images[-1], history, notes, prefix)
            if not moved or moved.undone:  # or else its warning has said that this cannot be checked
                _check_steady(images[-1].settling, notes, prefix)
        return SteadyImages(tuple(images))

    def _chosen(self, frames: Frames) -> Integers:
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
        return spread(first - 1, last - 1, self.max_frames)


def _average(frames: Frames, history: FrameHistory, moved: ViewMovement | None) -> SteadyImage:
    settling = find_settling(history)
    if moved and not moved.undone:  # what changes from frame to frame may be the movement
        settling = replace(settling, bands=(), remaining=0.0)
    averaged = slice(settling.start, len(settling.frames))
    history = replace(history, offsets=history.offsets - history.offsets[averaged].mean())
    mean, over_range = _mean_frame(frames, history.frames[averaged], history.offsets[averaged])
    dead = find_dead_pixels(mean)
    kelvin = fill_gaps(np.where(dead, np.nan, mean))
    saturated = (over_range | find_clipped_pixels(kelvin)) & ~dead
    missing = dead | (np.isnan(mean) & ~over_range)
    return SteadyImage(kelvin, missing, saturated, pixel_noise(kelvin), settling, frames.source, history)


def _mean_frame(frames: Frames, indices: Integers, offsets: Floats) -> tuple[Floats, Mask]:
    """The mean, NaN where no frame has a reading; and where any frame was over range."""
    total, absent = np.zeros(frames.shape), np.zeros(frames.shape)
    over_range = np.zeros(frames.shape, dtype=bool)
    for position in track(range(len(indices)), "Averaging"):
        frame = frames[int(indices[position])]
        unread = ~np.isfinite(frame)
        if unread.any():
            over_range |= frame == np.inf
            absent += unread
            # The offsets sum to zero, so this takes the drift off a pixel that only some frames have read.
            frame = np.where(unread, offsets[position], frame)
        total += frame
    mean = np.where(absent < len(indices), total / np.maximum(len(indices) - absent, 1), np.nan)
    if np.isfinite(mean).mean() < 0.1:
        raise IrwireError(
            "bad-frames",
            "Nine pixels in ten have no reading within the camera's range.",
            "Check the camera's range, and the settings under [camera].",
            frames.source,
        )
    return mean, over_range


def _report_frames(image: SteadyImage, history: FrameHistory, notes: Notes, prefix: str) -> None:
    used = image.settling.frames[image.settling.start :] + 1
    message = f"{prefix}{len(used)} frame(s) from {used[0]} to {used[-1]} were averaged."
    if image.settling.course == "cycling":
        message += " The heating cycles, and they span whole cycles."
    elif used[-1] <= history.frames[-1]:
        notes.remark(
            "heater-off", f"{prefix}The wires cool after frame {used[-1]}; later frames are not averaged."
        )
    notes.remark("frames-averaged", message)
    if history.outliers or history.repeated:
        rejected = f"{history.outliers} outlying and {history.repeated} repeated frame(s)"
        notes.remark("frames-rejected", f"{prefix}{rejected} were left out.")
    if image.missing.any():
        notes.remark("dead-pixels", f"{prefix}{image.missing.sum()} dead or empty pixel(s) were masked.")


def _check_steady(settling: Settling, notes: Notes, prefix: str) -> None:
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
        warning=prefix + _why_unsteady(settling),
    )


def _why_unsteady(settling: Settling) -> str:
    if settling.course == "cooling":
        return (
            "The wires cool from the first frame on, so no frame is steady and the result is biased. "
            "Start recording while the heater is still on."
        )
    if settling.course == "cycling":
        return (
            f"The heating cycles, and the mean rise changes by {settling.remaining:.1%} from cycle to cycle, "
            "so the result may be biased. Record more cycles, or hold the base steady."
        )
    seen = (
        f"The wires were still changing when the recording ended, with about {settling.remaining:.1%} of the "
        "rise to come, so the result is biased."
    )
    if not (slowest := settling.slowest) or not settling.wait:
        return f"{seen} Hold the base steady, and record for longer."
    unit = "s" if settling.timed else "frames"
    amount = "about" if slowest.resolved else "at least"
    constant = f"{amount} {slowest.time_constant:.0f} {unit}"
    return f"{seen} The time constant is {constant}: wait {amount} {settling.wait:.0f} {unit} longer."
