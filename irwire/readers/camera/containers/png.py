"""16-bit grey PNG."""

import struct
import zlib
from pathlib import Path

import imagecodecs

from irwire.core.notes import Notes
from irwire.readers.camera.settings import Camera
from irwire.readers.camera.stack import Pixels, Stack, damaged, false_colour, read_bytes, require_size

_TAIL_BYTES = 4096


def open_stack(path: Path, camera: Camera, notes: Notes) -> Stack:
    width, height, depth, colour = struct.unpack(">IIBB", read_bytes(path, 16, 10))
    if colour or depth < 8:
        raise false_colour(path, "a colour PNG")
    if depth == 8 and not camera.scale:
        raise false_colour(path, "an 8-bit grey PNG")
    require_size(path, (height, width))
    if b"IEND" not in read_bytes(path, max(path.stat().st_size - _TAIL_BYTES, 0), _TAIL_BYTES):
        raise damaged(path, "The file is cut short.")
    return Stack(path, f"{depth}-bit PNG", 1, (height, width), lambda _: decode_png(path, path.read_bytes()))


def decode_png(path: Path, data: bytes) -> Pixels:
    """The decoder skips the checksums, and would give wrong pixels for a damaged file."""
    position, kind, view = 8, b"", memoryview(data)
    while kind != b"IEND" and position < len(data):
        length, kind = struct.unpack_from(">I4s", data, position)
        end = position + 8 + length
        if (
            kind in (b"IHDR", b"IDAT")
            and zlib.crc32(view[position + 4 : end]).to_bytes(4) != data[end : end + 4]
        ):
            raise damaged(path, "The image is cut short, or fails its checksum.")
        position = end + 4
    return imagecodecs.png_decode(data)
