"""HTI's JPEG: two whole pictures, then the temperatures, a grey picture, and a block of settings."""

import re
import struct
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from irwire.core.notes import Notes
from irwire.core.units import ZERO_CELSIUS
from irwire.readers.camera.jpeg import Jpeg, read_jpeg
from irwire.readers.camera.orientation import oriented
from irwire.readers.camera.settings import Camera
from irwire.readers.camera.stack import Stack, label, packed_frames, read_bytes, stored_surface

_LONGEST_PICTURE = 8 * 1024**2  # these cameras' pictures take under 1 MB
_SETTINGS = struct.Struct("<4x20s20x20s24xI")
_LARGEST_SIDE = 1024  # of any such sensor; a larger number is the start of something else


def measurement_start(jpeg: Jpeg) -> int | None:
    """Where the width and the height stand, if the file has this layout."""
    first = _end_of(jpeg)
    if first is None or read_bytes(jpeg.path, first, 2) != b"\xff\xd8":
        return None
    start = _end_of(read_jpeg(jpeg.path, first))
    if start is None or len(size := read_bytes(jpeg.path, start, 4)) < 4:
        return None
    return start if all(0 < side <= _LARGEST_SIDE for side in struct.unpack("<HH", size)) else None


def _end_of(jpeg: Jpeg) -> int | None:
    if jpeg.scan is None:
        return None
    end = read_bytes(jpeg.path, jpeg.scan, _LONGEST_PICTURE).find(b"\xff\xd9")
    return jpeg.scan + end + 2 if end >= 0 else None


def open_stack(path: Path, camera: Camera, notes: Notes) -> Stack:
    jpeg = read_jpeg(path)
    start = measurement_start(jpeg) or 0
    width, height = struct.unpack("<HH", read_bytes(path, start, 4))
    _, read = packed_frames(path, start + 4, 1, (height, width), "<i2", notes)
    settings = read_bytes(path, start + 8 + 3 * width * height, _SETTINGS.size)
    model, stamp, percent = _SETTINGS.unpack(settings.ljust(_SETTINGS.size, b"\0"))
    facts, clock = {"camera": label(model) or "not stated"}, None
    with suppress(ValueError, TypeError, OverflowError):
        year, month, day, hour, minute, second = map(int, re.findall(rb"[0-9]+", stamp))
        moment = datetime(year, month, day, hour, minute, second, tzinfo=UTC)
        facts["recorded"], clock = f"{moment:%Y-%m-%d %H:%M:%S} local time", np.array([moment.timestamp()])
    surface, scale = stored_surface(percent / 100), (0.1, ZERO_CELSIUS)
    stack = Stack(
        path, "HTI JPEG", 1, (height, width), read, "degC", clock, surface, facts=facts, scale=scale
    )
    return oriented(stack, jpeg.orientation)
