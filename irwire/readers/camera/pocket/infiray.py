"""The JPEG of InfiRay's P2 Pro app: APP2 lists three planes, and the APP3 segments hold them."""

import struct
from pathlib import Path

import numpy as np

from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.units import ZERO_CELSIUS
from irwire.readers.camera.jpeg import APP2, APP3, APP5, Jpeg, read_jpeg
from irwire.readers.camera.orientation import TURNS, orientation_in, upright
from irwire.readers.camera.settings import Camera
from irwire.readers.camera.stack import SIXTY_FOURTHS, Pixels, Stack, damaged, require_size, stored_surface


def header_of(jpeg: Jpeg) -> bytes | None:
    return next((body for body in jpeg.bodies(APP2) if body[4:9] == b"IJPEG"), None)


def open_stack(path: Path, camera: Camera, notes: Notes) -> Stack:
    jpeg = read_jpeg(path)
    start, size, width = struct.unpack_from("<I12xI6xH", header_of(jpeg) or b"", 32)
    if not (size and width) or size % (2 * width):
        cause = "This InfiRay JPEG holds no plane of temperatures that irwire can read."
        raise IrwireError("unsupported-format", cause, "In the app, export the temperatures as CSV.", path)
    shape = size // (2 * width), width
    require_size(path, shape)
    if sum(map(len, jpeg.bodies(APP3))) < start + size:
        raise damaged(path, "The file is damaged or cut short: part of its measurement is missing.")

    def read(index: int) -> Pixels:
        return np.frombuffer(b"".join(read_jpeg(path).bodies(APP3)), "<u2", size // 2, start).reshape(shape)

    def way_up(notes: Notes) -> int:
        # The file's own field for rotation is zero where the picture is turned, so the picture must tell.
        jpeg, usual = read_jpeg(path), TURNS["right"]
        picture = jpeg.picture()
        found = (
            None if picture is None else orientation_in(upright(picture, jpeg.orientation), read(0), usual)
        )
        if found is None:
            (notes.remark if jpeg.shape[0] >= jpeg.shape[1] or camera.turn else notes.warn)(
                "picture-turned",
                "The JPEG's picture does not show which way up the measurement is, so it was turned as for "
                "a phone held upright. Check the wires' order, and set `turn` under [camera] if need be.",
            )
        return found or usual

    surface = None
    for settings in [body for body in jpeg.bodies(APP5) if len(body) >= 20][:1]:
        emissivity, reflected = struct.unpack_from("<8xf4xf", settings)
        surface = stored_surface(emissivity, reflected + ZERO_CELSIUS)
    return Stack(
        path, "InfiRay JPEG", 1, shape, read, "K", surface=surface, scale=SIXTY_FOURTHS, way_up=way_up
    )
