"""Rows that a camera module sends along with its temperatures, and that scripts save in any format."""

from dataclasses import replace

import numpy as np

from irwire.core.notes import Notes
from irwire.readers.camera.pocket.lepton import with_telemetry
from irwire.readers.camera.pocket.tc001 import SENSOR_SHAPE, is_picture
from irwire.readers.camera.settings import Camera
from irwire.readers.camera.stack import SIXTY_FOURTHS, Pixels, Stack, false_colour

_ROWS_BY_WIDTH = {80: 60, 160: 120, 320: 256, 640: 512}  # Lepton 2 and 3, and the two Bosons
_MOST_TELEMETRY_ROWS = 3  # a Lepton 2 sends three, and the others two
_LEAST_DEPARTURE = 0.2  # of the scene's level: 60 K in centikelvin, which no row of an image averages
_LEAST_PICTURE_GAP = 4096  # a picture's numbers lie 14,000 above a room's; a warmer half of a scene less


def without_extra_rows(stack: Stack, camera: Camera, notes: Notes) -> Stack:
    """`stack` without a picture above its temperatures, or telemetry above or below them."""
    if stack.planck or stack.scale:
        return stack
    height, width = stack.shape
    frame, half = stack.read(0), height // 2
    if height % 2 == 0:
        for picture, rest in ((slice(half), slice(half, height)), (slice(half, height), slice(half))):
            if (
                is_picture(frame[picture])
                and np.median(frame[rest]) < frame[picture].min() - _LEAST_PICTURE_GAP
            ):
                notes.remark(
                    "rows-dropped", "Half of each frame is the camera's grey picture, and was dropped."
                )
                return replace(_rows_of(stack, rest), unit="K", scale=SIXTY_FOURTHS)
    if stack.shape == SENSOR_SHAPE and is_picture(frame) and not (camera.unit or stack.unit):
        raise false_colour(stack.path, "the upper half of a TC001's frame")
    extra = height - _ROWS_BY_WIDTH.get(width, height)
    if 0 < extra <= _MOST_TELEMETRY_ROWS:
        for telemetry, rest in ((slice(-extra, None), slice(-extra)), (slice(extra), slice(extra, None))):
            if _departs(frame[telemetry], frame[rest]):
                notes.remark("rows-dropped", f"{extra} of each frame's rows are telemetry, and were dropped.")
                return with_telemetry(_rows_of(stack, rest), frame[telemetry].ravel())
    return stack


def _departs(rows: Pixels, image: Pixels) -> bool:
    """Telemetry is mostly zeros, flags and counters, which lie far outside the numbers of the image."""
    low, high = float(np.fmin.reduce(image, axis=None)), float(np.fmax.reduce(image, axis=None))
    margin = _LEAST_DEPARTURE * abs(float(np.median(image)))
    is_outside_image = (rows < low - margin) | (rows > high + margin)
    return bool(is_outside_image.mean() > 0.5 or ((rows == 0).mean() > 0.25 > (image == 0).mean()))


def _rows_of(stack: Stack, rows: slice) -> Stack:
    height = len(range(stack.shape[0])[rows])
    return replace(stack, shape=(height, stack.shape[1]), read=lambda index: stack.read(index)[rows])
