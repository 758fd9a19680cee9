"""NumPy's .npy: one frame, or a stack."""

from pathlib import Path

import numpy as np

from irwire.core.notes import Notes
from irwire.readers.camera.containers.arrays import arrange, bare_array
from irwire.readers.camera.settings import Camera
from irwire.readers.camera.stack import Stack


def open_stack(path: Path, camera: Camera, notes: Notes) -> Stack:
    with path.open("rb") as file:
        old = np.lib.format.read_magic(file) == (1, 0)
        read_header = np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
        shape, by_column, dtype = read_header(file)
        start = file.tell()
    if dtype == np.uint8 and len(shape) > 2 and shape[-1] == 2 and not by_column:
        shape, dtype = shape[:-1], np.dtype("<u2")  # OpenCV hands over a 16-bit USB frame as two channels
    layout = arrange(path, shape, dtype, camera.frame_axis or "first", notes)
    count, read = bare_array(path, start, layout, dtype, by_column, notes)
    return Stack(path, "NumPy array", count, layout.frame, read)
