"""The bare USB frames of the Topdon TC001, the InfiRay P2 Pro and their kin, end to end in a file."""

import struct
from pathlib import Path

import numpy as np

from irwire.core.notes import Notes
from irwire.readers.camera.settings import Camera
from irwire.readers.camera.stack import Pixels, Stack, packed_frames, read_bytes

SENSOR_SHAPE = (192, 256)
SIXTY_FOURTHS_RANGE = (64 * 263, 64 * 333)
"""Where the cool part of a scene may lie in steps of 1/64 K: −10 to 60 °C, in which these cameras work."""
# One viewer writes the rows, the columns, OpenCV's type and the channels in front.
_HEADER = struct.pack("<4H", 384, 256, 8, 2)
_NO_COLOUR = 0x80


def is_picture(numbers: Pixels) -> bool:
    """Whether these are the camera's grey picture as YUYV, in which every second byte says "no colour"."""
    return bool(numbers.min() >= _NO_COLOUR * 256 and numbers.max() < (_NO_COLOUR + 1) * 256)


def bare_rows(head: bytes, size: int) -> int | None:
    """The rows of each frame in a file of `size` bytes that starts with `head`; None for other files."""
    height, width = SENSOR_SHAPE
    if head.startswith(_HEADER):
        return 2 * height
    if size % (2 * height * width):
        return None
    row = np.frombuffer(head, "<u2", width)
    if is_picture(row):
        return 2 * height
    is_lower_half = not (row % 4).any() and SIXTY_FOURTHS_RANGE[0] < row.min() < SIXTY_FOURTHS_RANGE[1]
    return height if is_lower_half else None


def open_stack(path: Path, camera: Camera, notes: Notes) -> Stack:
    head, size = read_bytes(path, 0, 2 * SENSOR_SHAPE[1]), path.stat().st_size
    shape = bare_rows(head, size) or 0, SENSOR_SHAPE[1]
    length = 2 * shape[0] * shape[1]
    start = len(_HEADER) if head.startswith(_HEADER) else 0
    # The header stands once, or before every frame.
    gap = start if read_bytes(path, start + length, len(_HEADER)) == _HEADER else 0
    declared = max(-(-(size - start + gap) // (length + gap)), 1)
    count, read = packed_frames(path, start - gap, declared, shape, "<u2", notes, gap)
    return Stack(path, "TC001 USB frames", count, shape, read)
