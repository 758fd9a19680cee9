"""FLIR's FFF block: one frame of counts with the constants that turn them into temperatures."""

import math
import struct
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np

from irwire.readers.camera.planck import Planck, Radiometry
from irwire.readers.camera.stack import Pixels, damaged, label, require_size

_HEADER_BYTES, _SLOT_BYTES, _IMAGE_HEADER_BYTES, _CAMERA_BYTES = 64, 32, 32, 0x390
_MOST_SLOTS = 1024  # real files have up to 31
_IMAGE, _CAMERA = 0x01, 0x20
_PNG, _JPEG_LS = b"\x89PNG", b"\xff\xd8\xff\xf7"


@dataclass(frozen=True)
class Block:
    """Where the parts of one block lie in a file, and its camera record."""

    end: int
    image_start: int
    image_end: int
    camera: bytes

    @property
    def time(self) -> float:
        """Seconds since 1970."""
        seconds, milliseconds = struct.unpack_from(_order(self.camera) + "II", self.camera, 0x384)
        return seconds + (milliseconds & 0xFFFF) / 1000

    @property
    def model(self) -> str:
        return label(self.camera[0xD4:0xF4])

    @property
    def field_of_view(self) -> float | None:
        """In radians. Cameras that do not know their lens write zero."""
        (degrees,) = struct.unpack_from(_order(self.camera) + "f", self.camera, 0x1B4)
        return math.radians(degrees) if 0 < degrees < 180 else None

    @property
    def radiometry(self) -> Radiometry:
        order = _order(self.camera)

        def floats(offset: int, count: int) -> tuple[float, ...]:
            return struct.unpack_from(f"{order}{count}f", self.camera, offset)

        emissivity, distance, reflected, air, window, transmission, _, humidity = floats(0x20, 8)
        r1, b, f = floats(0x58, 3)
        offset, r2 = struct.unpack_from(order + "if", self.camera, 0x308)
        top, bottom, upper_clip, lower_clip = floats(0x90, 4)
        return Radiometry(
            *(emissivity, distance, reflected, air, window, transmission),
            humidity=humidity / 100 if humidity > 1.5 else humidity,
            planck=Planck(r1 / r2 if r2 else 0.0, b, f, offset),
            air=floats(0x70, 5),
            calibrated=(bottom, top),
            clip=(lower_clip, upper_clip),
        )


def _order(record: bytes) -> str:
    """Each record has a byte order of its own, in which it starts with a 2."""
    return ">" if record[:2] == b"\0\2" else "<"


def find_block(file: BinaryIO, start: int) -> Block | None:
    """The block at `start`, or None if no sound header, directory and camera record are there."""
    file.seek(start)
    header = file.read(_HEADER_BYTES)
    if len(header) < _HEADER_BYTES or not header.startswith(b"FFF\0"):
        return None
    order = "<" if 100 <= int.from_bytes(header[0x14:0x18], "little") < 200 else ">"
    version, directory, slots = struct.unpack_from(order + "III", header, 0x14)
    if not 100 <= version < 200 or slots > _MOST_SLOTS:
        return None
    file.seek(start + directory)
    listing = file.read(slots * _SLOT_BYTES)
    if len(listing) < slots * _SLOT_BYTES:
        return None
    records: dict[int, tuple[int, int]] = {}
    end = directory + len(listing)
    for kind, offset, length in struct.iter_unpack(order + "H10xII12x", listing):
        if kind and length:
            records.setdefault(kind, (start + offset, length))
            end = max(end, offset + length)
    if _IMAGE not in records or _CAMERA not in records or records[_CAMERA][1] < _CAMERA_BYTES:
        return None
    file.seek(records[_CAMERA][0])
    camera = file.read(_CAMERA_BYTES)
    image, length = records[_IMAGE]
    return Block(start + end, image, image + length, camera) if len(camera) == _CAMERA_BYTES else None


def read_shape(path: Path, file: BinaryIO, block: Block) -> tuple[int, int]:
    """Leaves `file` at the start of the pixels."""
    file.seek(block.image_start)
    header = file.read(_IMAGE_HEADER_BYTES)
    if len(header) < _IMAGE_HEADER_BYTES:
        raise damaged(path, "The file is cut short: it ends before a frame's pixels begin.")
    width, height = struct.unpack_from(_order(header) + "HH", header, 2)
    require_size(path, (height, width))
    return height, width


def _read_payload(path: Path, file: BinaryIO, block: Block) -> tuple[tuple[int, int], bytes]:
    shape = read_shape(path, file, block)
    declared = block.image_end - block.image_start - _IMAGE_HEADER_BYTES
    return shape, file.read(max(min(declared, 4 * shape[0] * shape[1] + 4096), 0))


def read_counts(path: Path, file: BinaryIO, block: Block) -> Pixels:
    """The frame's 16-bit counts, stored bare, as PNG or as JPEG-LS."""
    shape, payload = _read_payload(path, file, block)
    if payload.startswith((_PNG, _JPEG_LS)):
        return _decompress(path, payload, shape)
    if len(payload) < 2 * shape[0] * shape[1]:
        raise damaged(path, f"A frame is cut short: it holds fewer than its {shape[1]} × {shape[0]} pixels.")
    file.seek(block.image_start)
    return np.frombuffer(payload, _order(file.read(2)) + "u2", shape[0] * shape[1]).reshape(shape)


def _decompress(path: Path, payload: bytes, shape: tuple[int, int]) -> Pixels:
    import imagecodecs

    from irwire.readers.camera.containers.png import decode_png

    # The decoders take memory by the inner header, so it must agree with the size already checked.
    if payload.startswith(_PNG):
        width, height, depth, colour = struct.unpack_from(">IIBB", payload, 16)
        grey = depth == 16 and colour == 0
    else:
        depth, height, width, components = struct.unpack_from(">BHHB", payload, 6)
        grey = depth > 8 and components == 1
    if (height, width) != shape or not grey:
        raise damaged(path, f"The thermal image is not the {shape[1]} × {shape[0]} counts that it declares.")
    if payload.startswith(_JPEG_LS):
        if b"\xff\xd9" not in payload:  # without this end marker, the decoder spins for many seconds
            raise damaged(path, "A frame is cut short.")
        return imagecodecs.jpegls_decode(payload)
    # Cameras write PNG samples low byte first, against the standard. The right order is the smoother.
    counts = decode_png(path, payload)
    rows = counts[:: height // 16 + 1]
    swapped, plain = (np.abs(np.diff(part.astype(np.int32))).sum() for part in (rows.byteswap(), rows))
    return counts.byteswap() if swapped <= plain else counts


def compression_error(path: Path, file: BinaryIO, block: Block) -> int:
    """The most that lossy JPEG-LS may have moved a pixel, in counts."""
    read_shape(path, file, block)
    head = file.read(256)
    scan = head.find(b"\xff\xda", 0, len(head) - 8) if head.startswith(_JPEG_LS) else -1
    return head[scan + 7] if scan >= 0 else 0
