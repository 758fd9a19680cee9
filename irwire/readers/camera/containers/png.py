"""16-bit grey PNG."""

import struct
import zlib
from pathlib import Path

import imagecodecs

from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.readers.camera.orientation import exif_orientation, oriented
from irwire.readers.camera.settings import Camera
from irwire.readers.camera.stack import Pixels, Stack, damaged, false_colour, read_bytes, require_size


def open_stack(path: Path, camera: Camera, notes: Notes) -> Stack:
    width, height, depth, colour = struct.unpack(">IIBB", read_bytes(path, 16, 10))
    if colour or depth < 8:
        raise false_colour(path, "a colour PNG")
    if depth == 8 and not camera.scale:
        raise false_colour(path, "an 8-bit grey PNG")
    require_size(path, (height, width))
    chunks = _chunks(path)
    if b"IEND" not in chunks:
        raise damaged(path, "The file is cut short.")
    if b"fdAT" in chunks:
        cause = "This is an animated PNG, of which irwire could read only the first frame."
        raise IrwireError("unsupported-format", cause, "Save one file for each frame, or a TIFF stack.", path)
    stack = Stack(path, f"{depth}-bit PNG", 1, (height, width), lambda _: decode_png(path, path.read_bytes()))
    return (
        oriented(stack, exif_orientation(read_bytes(path, *chunks[b"eXIf"]))) if b"eXIf" in chunks else stack
    )


def _chunks(path: Path) -> dict[bytes, tuple[int, int]]:
    """The start and the length of a chunk of each kind."""
    chunks: dict[bytes, tuple[int, int]] = {}
    with path.open("rb") as file:
        file.seek(8)
        while b"IEND" not in chunks and len(head := file.read(8)) == 8 and head[4:].isalpha():
            chunks[head[4:]] = file.tell(), int.from_bytes(head[:4])
            file.seek(int.from_bytes(head[:4]) + 4, 1)
    return chunks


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
    pixels = imagecodecs.png_decode(data)
    return pixels[..., 0] if pixels.ndim == 3 else pixels  # a transparent grey level adds a channel
