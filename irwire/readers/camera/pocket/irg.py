"""The .irg of InfiRay, Vevor, Topdon and others: a header, a grey picture, the temperatures, a photograph."""

import struct
from pathlib import Path

import numpy as np

from irwire.core.notes import Notes
from irwire.readers.camera.settings import Camera
from irwire.readers.camera.stack import Stack, damaged, packed_frames, read_bytes, stored_surface

_IN_SIXTEENTHS = b"\xca\xac"
_COLDEST_SIXTEENTHS = 16 * 223  # −50 °C. A room in tenths of a kelvin would read as −90 °C.


def open_stack(path: Path, camera: Camera, notes: Notes) -> Stack:
    header = struct.unpack("<2sHIHH18xII", read_bytes(path, 0, 38))
    mark, start, pixels, height, width, emissivity, reflected = header
    if pixels != height * width:
        raise damaged(path, f"The header declares {pixels} pixels, in a frame of {width} × {height}.")
    _, read = packed_frames(path, start + pixels, 1, (height, width), "<u2", notes)
    # Some drones write tenths under the mark of the cameras that write sixteenths.
    step = 1 / 16 if mark == _IN_SIXTEENTHS and np.median(read(0)) > _COLDEST_SIXTEENTHS else 0.1
    # Those cameras hold 273 K where the others have the reflected temperature.
    surface = stored_surface(emissivity / 1e4, None if mark == _IN_SIXTEENTHS else reflected / 1e4)
    return Stack(path, "InfiRay IRG", 1, (height, width), read, "K", surface=surface, scale=(step, 0.0))
