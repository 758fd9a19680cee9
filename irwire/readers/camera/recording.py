"""A file or folder as frames in kelvin."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.notes import Notes
from irwire.readers.camera.folder import open_path
from irwire.readers.camera.scaling import ToKelvin, choose_scale
from irwire.readers.camera.settings import Camera, stated_radiometry
from irwire.readers.camera.stack import Stack, Surface
from irwire.readers.camera.stored_settings import question_settings, settings_of
from irwire.readers.frames import Frames

_SAME_INTERVAL = 0.05  # a camera's timer, or an interval as people round it, is this far off
_FLIR_ONLY = ("distance", "air_temperature", "humidity", "window_temperature", "window_transmission")


@dataclass(frozen=True)
class Recording(Frames):
    """Frames that know which emissivity they already allow for, so that none is applied twice."""

    surface: Surface | None = None


def read_frames(path: str | Path, camera: Camera | None = None, notes: Notes | None = None) -> Frames:
    """The frames of a camera file, or of a folder of them, in kelvin and read on demand.

    FLIR's radiometric files obey all of `camera`. Other files give the temperatures that they store.
    """
    camera, notes = camera or Camera(), notes or Notes()
    return as_recording(open_path(Path(path), camera, notes), camera, notes)


def as_recording(stack: Stack, camera: Camera, notes: Notes, curve: ToKelvin | None = None) -> Recording:
    """`stack` in kelvin; by `curve`, if its numbers are counts."""
    to_kelvin = curve or choose_scale(stack, camera, notes)
    if stack.review:
        stack.review(notes)
    if not stack.derived:
        question_settings(stack.settings or settings_of(stack.surface), stated_radiometry(camera), notes)
    unused = [
        key for key in (("unit", "scale", "offset") if stack.planck else _FLIR_ONLY) if getattr(camera, key)
    ]
    if camera.reader != "irwire" and camera.reader not in stack.format:
        unused.append("reader")
    if unused:
        notes.warn(
            "setting-unused",
            f"[camera] {', '.join(unused)} cannot apply to this format ({stack.format}) and had no effect. "
            "Remove it, or set it in the camera's software before exporting.",
        )
    return Recording(
        lambda index: to_kelvin(stack.read(index)),
        stack.count,
        stack.shape,
        frame_times(stack, camera, notes),
        stack.path,
        field_of_view=stack.field_of_view,
        surface=stack.surface,
    )


def frame_times(stack: Stack, camera: Camera, notes: Notes) -> Floats | None:
    """Seconds since the first frame: from the timestamps if they are sound, else from the interval."""
    interval = camera.frame_interval.value if camera.frame_interval else None
    if stack.clock is not None and stack.count > 1:
        times = stack.clock - stack.clock[0]
        steps = np.diff(times)
        if np.isfinite(times).all() and steps.min() >= 0 and np.median(steps) > 0:
            usual = float(np.median(steps))
            if interval and abs(usual / interval - 1) > _SAME_INTERVAL:
                notes.remark(
                    "frame-times",
                    f"The timestamps are {usual:.4g} s apart, and were used in place of frame_interval.",
                )
            return times
        notes.remark("frame-times", "The timestamps do not run steadily forward, so they were not used.")
    return np.arange(stack.count) * interval if interval else None
