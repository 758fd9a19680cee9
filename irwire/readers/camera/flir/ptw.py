"""Cedip and FLIR .ptw: detector counts, with no calibration."""

import struct
from pathlib import Path

import numpy as np

from irwire.core.notes import Notes
from irwire.readers.camera.settings import COUNTS, Camera
from irwire.readers.camera.stack import Stack, label, packed_frames, read_bytes

_HEADER_BYTES, _CLOCK_AT, _DAY = 411, 80, 86400.0


def open_stack(path: Path, camera: Camera, notes: Notes) -> Stack:
    header = read_bytes(path, 0, _HEADER_BYTES)
    start, gap, declared = struct.unpack_from("<II8xI", header, 11)
    width, height = struct.unpack_from("<HH", header, 377)
    (exposure,) = struct.unpack_from("<f", header, 407)
    count, read = packed_frames(path, start, declared, (height, width), "<u2", notes, gap)
    clock = None
    if gap >= _CLOCK_AT + 4:
        # The stated frame period is not the real one, so time comes from each frame's own clock.
        seconds = []
        with path.open("rb", buffering=0) as file:
            for index in range(count):
                file.seek(start + index * (gap + 2 * width * height) + _CLOCK_AT)
                minute, hour, hundredths, second = file.read(4)
                seconds.append(3600 * hour + 60 * minute + second + hundredths / 100)
        clock = np.unwrap(seconds, period=_DAY)
    facts = {"camera": label(header[44:64]) or "not stated", "integration time": f"{exposure * 1e6:.4g} µs"}
    return Stack(path, "Cedip PTW", count, (height, width), read, COUNTS, clock, facts=facts)
