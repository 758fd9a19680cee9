"""Each wire's profile in every frame."""

from collections.abc import Sequence

import numpy as np
from pydantic import Field

from irwire.core.arrays import Floats, Integers
from irwire.core.progress import track
from irwire.core.stage import Stage
from irwire.readers.frames import Frames
from irwire.thermography.fin.read.profiles import Profiles
from irwire.thermography.fin.transient.read.history import (
    FEWEST_TIMES,
    Histories,
    History,
    changes_enough,
    in_columns,
    without_glitches,
)
from irwire.thermography.imaging.frames.history import FrameHistory
from irwire.thermography.imaging.frames.steady_image import SteadyImages
from irwire.thermography.imaging.profiles.frame_sampler import FrameSampler

# Of the rise. A smaller change leaves the steady fit sound, and is too small to show a diffusivity.
_LEAST_CHANGE = 0.02
# Neighbouring samples are averaged as they are read, so that a long recording takes little memory.
_MOST_POSITIONS = 144


class SampleHistories(Stage):
    """Samples each wire in every frame, if the recording has a time base and changes enough."""

    _dispensable = True

    max_frames: int = Field(3000, ge=FEWEST_TIMES)
    """A longer recording is sampled evenly."""

    def __call__(self, frames: Frames | None, images: SteadyImages | None, profiles: Profiles) -> Histories:
        samplers = [profile.sampler for profile in profiles.profiles if profile.sampler]
        if frames is None or frames.times is None or images is None or len(samplers) < len(profiles.profiles):
            return Histories()
        image = images.views[0]
        if len(images.views) > 1 or image.history is None or not _changes(image.history):
            return Histories()
        chosen, stacks = _sample(frames, _sound_frames(image.history.frames, self.max_frames), samplers)
        averaged = image.settling.times[image.settling.start :]
        histories = tuple(
            History(
                in_columns(profile.position, _MOST_POSITIONS),
                frames.times[chosen],
                kelvin,
                True,
                averaged,
                {name: in_columns(moved, _MOST_POSITIONS) for name, moved in profile.position_errors.items()},
            )
            for profile, kelvin in zip(profiles.profiles, stacks, strict=True)
        )
        return Histories(histories if all(changes_enough(history.kelvin) for history in histories) else ())


def _changes(history: FrameHistory) -> bool:
    """From what the search for the steady state has seen, so that a steady recording is not read again."""
    if not history.timed or len(history.frames) < FEWEST_TIMES:
        return False
    return bool(np.any(np.ptp(history.rises, axis=1) > _LEAST_CHANGE + 8 * history.floors))


def _sound_frames(probed: Integers, most: int) -> Integers:
    """The frames that were found sound, and those between two of them with no unsound one between."""
    gaps = np.diff(probed)
    every = np.arange(probed[0], probed[-1] + 1)
    between = np.r_[np.repeat(gaps < 2 * np.median(gaps), gaps), True]
    sound = every[between | np.isin(every, probed)]
    return sound[:: -(-len(sound) // most)]


def _sample(
    frames: Frames, chosen: Integers, samplers: Sequence[FrameSampler]
) -> tuple[Integers, list[Floats]]:
    """The frames that are kept, and each wire in them, of shape (positions, frames), without the drift."""
    assert frames.times is not None
    stacks: list[list[Floats]] = [[] for _ in samplers]
    kept: list[int] = []
    first: Floats | None = None
    previous = np.empty(0)
    for index in track(chosen.tolist(), "Following the wires"):
        if kept and frames.times[index] <= frames.times[kept[-1]]:
            continue
        frame = frames[index]
        wires, backdrops = zip(*(sampler(frame) for sampler in samplers), strict=True)
        # The wall near the block warms with it, so only the far half shows the camera's drift.
        wall = np.concatenate([backdrop[len(backdrop) // 2 :] for backdrop in backdrops])
        moved = wall - (wall if first is None else first)
        if np.isnan(moved).all() or np.array_equal(wall, previous, equal_nan=True):  # blank, or frozen
            continue
        if first is None:
            first = wall
        previous = wall
        kept.append(index)
        drift = np.median(moved[np.isfinite(moved)])
        for stack, kelvin in zip(stacks, wires, strict=True):
            stack.append(in_columns(kelvin - drift, _MOST_POSITIONS).astype(np.float32))
    histories = [np.array(stack).T for stack in stacks]
    for kelvin in histories:
        level = kelvin[np.isfinite(kelvin).all(axis=1)].sum(axis=0, dtype=float)
        kelvin[:, np.isnan(without_glitches(level + 1))] = np.nan
    return np.array(kept), histories
