"""A JPEG is only a picture. Each maker hides the measurement in it in another way."""

import struct
from dataclasses import dataclass
from pathlib import Path

from irwire.core.errors import IrwireError
from irwire.core.limits import MAX_FRAME_PIXELS
from irwire.readers.camera.orientation import AS_STORED, exif_orientation
from irwire.readers.camera.stack import Pixels

APP1, APP2, APP3, APP4, APP5 = range(0xE1, 0xE6)
_FRAME_HEADERS, _START_OF_SCAN, _END = (0xC0, 0xC1, 0xC2), 0xDA, 0xD9
_MOST_SEGMENTS = 10_000  # the largest frame fills about a thousand


@dataclass(frozen=True)
class Jpeg:
    """The segments in front of a picture (ITU-T T.81, annex B)."""

    path: Path
    segments: list[tuple[int, bytes]]
    scan: int | None
    """Where the picture's own data start; None if the file breaks off before."""

    def bodies(self, marker: int, start: bytes = b"") -> list[bytes]:
        return [body for its, body in self.segments if its == marker and body.startswith(start)]

    @property
    def orientation(self) -> int:
        """How a viewer turns the picture."""
        return next((exif_orientation(body[6:]) for body in self.bodies(APP1, b"Exif\0")), AS_STORED)

    @property
    def shape(self) -> tuple[int, int]:
        """Of the picture as it is stored."""
        headers = (body for marker, body in self.segments if marker in _FRAME_HEADERS and len(body) > 4)
        return next((struct.unpack_from(">HH", body, 1) for body in headers), (0, 0))

    def picture(self) -> Pixels | None:
        """None where it cannot be decoded, which does the measurement no harm."""
        import imagecodecs

        if not 0 < self.shape[0] * self.shape[1] <= MAX_FRAME_PIXELS:
            return None
        try:
            return imagecodecs.jpeg8_decode(self.path.read_bytes())
        except (RuntimeError, ValueError):
            return None


def read_jpeg(path: Path, start: int = 0) -> Jpeg:
    segments: list[tuple[int, bytes]] = []
    with path.open("rb") as file:
        file.seek(start + 2)
        for _ in range(_MOST_SEGMENTS):
            head = file.read(4)
            if head[:2] == b"\xff\xff":  # a fill byte
                file.seek(1 - len(head), 1)
                continue
            if len(head) > 1 and head[1] in (_START_OF_SCAN, _END):
                return Jpeg(path, segments, file.tell() - len(head))
            length = int.from_bytes(head[2:]) - 2
            if len(head) < 4 or head[0] != 0xFF or length < 0 or len(body := file.read(length)) < length:
                break
            segments.append((head[1], body))
    return Jpeg(path, segments, None)


def no_measurement(jpeg: Jpeg) -> IrwireError:
    """Why a whole JPEG gives no temperatures."""
    if (jpeg.bodies(APP3) or jpeg.bodies(APP4)) and any(b"DJI" in body for body in jpeg.bodies(APP1)):
        return IrwireError(
            "unsupported-format",
            "This is a DJI radiometric JPEG, whose counts only DJI's own library can turn into temperatures.",
            "With DJI's Thermal SDK, export the temperatures as 32-bit TIFF.",
            jpeg.path,
        )
    return IrwireError(
        "false-colour",
        "This JPEG holds no radiometric data of FLIR, InfiRay or HTI. The colours of its picture are not "
        "temperatures.",
        "Use the camera's original file (editors and messengers strip the data). For another make of "
        "camera, export the temperatures as CSV or 32-bit TIFF.",
        jpeg.path,
    )
