"""InfraTec .irb: uncompressed images, each with a table from stored value to kelvin."""

import struct
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.readers.camera.settings import Camera
from irwire.readers.camera.stack import (
    Pixels,
    Stack,
    damaged,
    label,
    read_bytes,
    require_size,
    stored_surface,
)

_IMAGE, _PIXELS_AT, _SLOT_BYTES = 1, 1728, 32
_MOST_SLOTS = 100_000  # real files have a few; this bounds what a damaged one can ask for
_DAY = 86400.0
_EXPORT = "In IRBIS, export the frames as ASCII text."


def open_stack(path: Path, camera: Camera, notes: Notes) -> Stack:
    directory, slots = struct.unpack("<II", read_bytes(path, 25, 8))
    size = path.stat().st_size
    if slots > _MOST_SLOTS or directory + slots * _SLOT_BYTES > size:
        raise damaged(path, "The file is cut short or damaged: its directory lies beyond its end.")
    entries = list(struct.iter_unpack("<I8xII12x", read_bytes(path, directory, slots * _SLOT_BYTES)))
    starts = [start for kind, start, _ in entries if kind == _IMAGE]
    if not starts:
        raise IrwireError("unsupported-format", "This .irb file lists no image.", _EXPORT, path)
    header = read_bytes(path, starts[0], _PIXELS_AT)
    height, width = shape = _shape(path, header)
    require_size(path, shape, len(starts))
    if max(starts) + _PIXELS_AT + 2 * height * width > size:
        raise damaged(path, f"The file is cut short: it holds less than its {width} × {height} pixels.")
    if size - max(start + length for kind, start, length in entries if kind) > height * width:
        notes.warn(
            "recording-cut-off",
            f"{path.name} goes on past the images that it lists, as a sequence does, and irwire "
            f"cannot read the rest. {_EXPORT}",
        )

    def read(index: int) -> Pixels:
        own = read_bytes(path, starts[index], _PIXELS_AT)
        if _shape(path, own) != shape:
            raise damaged(path, f"Image {index + 1} differs in size from the first.")
        stored = np.fromfile(path, "<u2", height * width, offset=starts[index] + _PIXELS_AT).reshape(shape)
        table = np.frombuffer(own, "<f4", 256, 60)
        with np.errstate(all="ignore"):
            # The table's first entry can be junk, and nothing follows its last.
            return np.interp(stored / 256, np.arange(1, 256), table[1:], np.nan, np.inf)

    days = np.array([struct.unpack("<d", read_bytes(path, start + 1624, 8))[0] for start in starts])
    dated = bool(((days > 0) & (days < 1e5)).all())
    emissivity, _, surroundings = struct.unpack_from("<3f", header, 24)
    facts = {"camera": label(header[1226:1238]) or "not stated"}
    if dated:
        facts["recorded"] = f"{datetime(1899, 12, 30) + timedelta(days[0]):%Y-%m-%d %H:%M:%S} local time"
    surface = stored_surface(emissivity, surroundings)
    clock = days * _DAY if dated else None
    return Stack(path, "InfraTec IRB", len(starts), shape, read, "K", clock, surface, facts=facts)


def _shape(path: Path, header: bytes) -> tuple[int, int]:
    depth, compression, width, height = struct.unpack_from("<4H", header)
    if compression or depth != 2:
        raise IrwireError(
            "unsupported-format", "This .irb image is compressed, or not 16-bit.", _EXPORT, path
        )
    return height, width
