"""FLIR's containers, built from temperatures: for tests, benchmarks, and trying a set-up without a camera."""

import math
import struct
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irwire.core.files import atomic_path
from irwire.readers.camera.planck import Planck, Radiometry

Payload = Literal["bare", "png", "standard png", "jpeg-ls"]

# Round numbers of the size that an uncooled long-wave camera has.
RADIOMETRY = Radiometry(
    emissivity=0.95,
    distance=0.5,
    reflected_temperature=295.15,
    air_temperature=294.15,
    window_temperature=293.15,
    window_transmission=1.0,
    humidity=0.5,
    planck=Planck(gain=1.25e6, b=1420.0, f=1.0, offset=-6000.0),
    air=(0.006569, 0.01262, -0.002276, -0.00667, 1.9),
    calibrated=(253.15, 393.15),
    clip=(233.15, 423.15),
)
_R2, _START, _SLOTS, _CAMERA_BYTES, _SEGMENT_BYTES = 1 / 64, 1_700_000_000, 4, 2476, 65_000


@dataclass(frozen=True)
class FlirCamera:
    """Writes counts as a FLIR camera does. The byte orders are "<" or ">"."""

    radiometry: Radiometry = RADIOMETRY
    payload: Payload = "bare"
    compression_error: int = 0
    header_order: str = "<"
    record_order: str = "<"
    serial_number: str = ""
    field_of_view: float = 0.0
    """In radians; zero for a camera that does not state it."""

    def counts(self, kelvin: ArrayLike) -> NDArray[np.uint16]:
        """What the detector gives for a surface at `kelvin`, seen through the air and the window."""
        r = self.radiometry
        signal = r.planck.signal(kelvin)
        for share, own in (
            (r.emissivity, r.reflected_temperature),
            (r.air_transmission(), r.air_temperature),
            (r.window_transmission, r.window_temperature),
        ):
            signal = share * signal + (1 - share) * r.planck.signal(own)
        return np.clip(np.round(signal), 0, 65535).astype(np.uint16)

    def block(self, counts: NDArray[np.uint16], seconds: float = 0.0) -> bytes:
        """One FFF block, which is also a whole .fff file."""
        image, camera = self._image_record(counts), self._camera_record(counts.shape, seconds)
        subtype = {"bare": 2 if self.record_order == "<" else 1, "jpeg-ls": 4}.get(self.payload, 3)
        start, slot = 64 + 32 * _SLOTS, struct.Struct(self.header_order + "HHIIII12x")
        header = struct.pack(self.header_order + "4s16sIII32x", b"FFF", b"irwire", 100, 64, _SLOTS)
        directory = slot.pack(0x20, 1, 100, 1, start, len(camera))
        directory += slot.pack(0x01, subtype, 100, 1, start + len(camera), len(image))
        return (header + directory).ljust(start, b"\0") + camera + image

    def jpeg(self, counts: NDArray[np.uint16], seconds: float = 0.0) -> bytes:
        """A radiometric JPEG, with a blank picture."""
        import imagecodecs

        block = self.block(counts, seconds)
        pieces = [block[start : start + _SEGMENT_BYTES] for start in range(0, len(block), _SEGMENT_BYTES)]
        bodies = [b"FLIR\0\1" + bytes([n, len(pieces) - 1]) + piece for n, piece in enumerate(pieces)]
        # Other programs know a FLIR file by the make and the model in its Exif segment.
        tags = struct.pack("<H" + "HHII" * 2 + "I", 2, 0x10F, 2, 5, 38, 0x110, 2, 5, 38, 0)
        exif = b"Exif\0\0II*\0\x08\0\0\0" + tags + b"FLIR\0\0"
        segments = b"".join(b"\xff\xe1" + (len(body) + 2).to_bytes(2) + body for body in [exif, *bodies])
        picture = bytes(imagecodecs.jpeg8_encode(np.zeros((8, 8, 3), np.uint8)))
        return picture[:2] + segments + picture[2:]

    def write_sequence(self, path: Path, frames: Iterable[NDArray[np.uint16]], interval: float = 1.0) -> None:
        """A .seq, or with the payload "jpeg-ls" a .csq."""
        with atomic_path(path) as scratch, scratch.open("wb") as file:
            for index, counts in enumerate(frames):
                file.write(self.block(counts, index * interval))

    def _image_record(self, counts: NDArray[np.uint16]) -> bytes:
        import imagecodecs

        if self.payload == "bare":
            pixels = counts.astype(self.record_order + "u2").tobytes()
        elif self.payload == "jpeg-ls":
            encoded = bytes(imagecodecs.jpegls_encode(counts, level=self.compression_error))
            pixels = encoded[:2] + encoded[encoded.index(b"\xff\xf7") :] + bytes(8)  # cameras write no SPIFF
        else:
            pixels = bytes(imagecodecs.png_encode(counts.byteswap() if self.payload == "png" else counts))
        return struct.pack(self.record_order + "3H26x", 2, *counts.shape[::-1]) + pixels

    def _camera_record(self, shape: tuple[int, ...], seconds: float) -> bytes:
        r, record = self.radiometry, bytearray(_CAMERA_BYTES)
        whole, milliseconds = divmod(round(seconds * 1000), 1000)
        fields: tuple[tuple[int, str, tuple[float | bytes, ...]], ...] = (
            (0x00, "3H", (2, *shape[::-1])),
            (0x20, "4f", (r.emissivity, r.distance, r.reflected_temperature, r.air_temperature)),
            (0x30, "4f", (r.window_temperature, r.window_transmission, 0, r.humidity)),
            (0x58, "3f", (r.planck.gain * _R2, r.planck.b, r.planck.f)),
            (0x70, "5f", r.air),
            (0x90, "4f", (*r.calibrated[::-1], *r.clip[::-1])),
            (0xD4, "32s", (b"FLIR (simulated)",)),
            (0x104, "16s", (self.serial_number.encode(),)),
            (0x1B4, "f", (math.degrees(self.field_of_view),)),
            (0x308, "if", (int(r.planck.offset), _R2)),
            (0x384, "II", (_START + whole, milliseconds)),
        )
        for offset, layout, values in fields:
            struct.pack_into(self.record_order + layout, record, offset, *values)
        return bytes(record)
